// Mocha says what is right.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { randomTrees, SEED } from "./random_trees.ts";
import {
  assertSameByFile,
  installMocha,
  runMocha,
  TWO,
  verdictsOf,
  writeProject,
} from "./support.ts";

const FAULTS = [
  "function () { $ throw new Error('thrown'); }",
  "async function () { $ await sleep(1); throw undefined; }",
  "function (done) { $ setTimeout(done, 1, 'no error'); }",
  "function (done) { $ this.timeout(5); }",
  "function (done) { $ setTimeout(() => { throw new Error('uncaught'); }, 1); }",
  "async function (done) { $ await sleep(1); done(); }",
  "function () { $ this.skip(); $ }",
  "async function () { $ await sleep(1); this.skip(); $ }",
  "function (done) { $ setTimeout(() => { this.skip(); $ }, 1); }",
];

e2e(`Mocha's order and verdicts, on the random trees of seed ${SEED}`, async (project) => {
  const trees = await randomTrees({
    passing: [
      "function () { $ }",
      "async function () { $ await sleep(1); $ }",
      "function (done) { $ setImmediate(done); }",
      "function () { mark('@ ' + [this.currentTest?.title, this.currentTest?.state, this.currentTest?.pending, this.n = (this.n ?? 0) + 1]); }",
    ],
    // In `afterEach`, Mocha's skip spoils the hook for all later tests.
    ofHooks: FAULTS.map((fault) =>
      fault.replace(
        "this.skip()",
        "/after each/.test(this.test.title) ? assert.fail() : this.skip()",
      )
    ),
    ofTests: [
      ...FAULTS,
      "function () { $ this.retries(2); assert(this.test.currentRetry() === 1); }",
      "function () { $ this.retries(1); assert.fail(); }",
      "function () { $ Promise.reject(new Error('unhandled')); }",
      "undefined",
    ],
    testOptions: [],
    suiteOptions: [],
    suiteEndings: ["this.retries(1);", "this.timeout('1m');"],
  }, true);
  writeProject(
    project,
    "mocha -t 20s",
    Object.fromEntries(trees.map((tree, at) => [`test/${at}.js`, `\n${tree}`])),
  );
  installMocha(project);
  const expected = await runMocha(project, "-t", "20s");
  const result = await project.run();
  assertSameByFile(trees, project.marks().slice(expected.marks.length), expected.marks);
  // Once a hook has ended a suite, Mocha lists neither its skipped tests nor one that awaits a retry.
  const isListed = (line) =>
    expected.verdicts.some((it) => it.startsWith(line.replace(/\w+$/, "")));
  const verdicts = verdictsOf(result).filter((line) => line.endsWith("passed") || isListed(line));
  assertSameByFile(trees, verdicts, expected.verdicts);
  const failedHooks = result.hooks.filter(({ failures }) => failures.length > 0);
  const kindOf = (title) => `${/f\d+\./.exec(title)} ${/"\w+ \w+" hook/.exec(title)}`;
  assertSameByFile(
    trees,
    failedHooks.map(({ title }) => kindOf(title)),
    expected.failedHooks.map(kindOf),
  );
  assert.deepEqual(result.faults, []);
  assert.ok(expected.verdicts.length > trees.length && failedHooks.length > 0);
}, TWO);
