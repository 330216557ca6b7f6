// Packages that load a project's TypeScript, where avow compiles in place of ts-node or tsx.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { install } from "../typescript/support.ts";
import { installMocha, runMocha, verdictsOf } from "./support.ts";

const PACKAGES = ["decache@4.6.2", "proxyquire@2.1.3", "require-dir@1.2.0"];

const FILES = {
  "tsconfig.json": JSON.stringify({
    "ts-node": { transpileOnly: true },
    compilerOptions: { module: "commonjs" },
  }),
  "src/rate.ts": "export const rate: number = 1;",
  "src/price.ts": 'import { rate } from "./rate"; export const price = (): number => rate * 10;',
};

const TESTS = `import { deepEqual, notEqual } from "assert";
it("stubs", () => {
  deepEqual(require("proxyquire")("./src/price", { "./rate": { rate: 2 } }).price(), 20);
});
it("forgets", () => {
  const before = require("./src/rate");
  require("decache")("./src/rate");
  notEqual(require("./src/rate"), before);
});
it("lists", () => deepEqual(Object.keys(require("require-dir")("./src")), ["price", "rate"]));
it("sees ts-node", () => notEqual(process[Symbol.for("ts-node.register.instance")], undefined));`;

const outcomesUnder = (hook: string) => ({
  "stubs": "passed",
  "forgets": "passed",
  "lists": "passed",
  "sees ts-node": hook.startsWith("tsx") ? "failed" : "passed",
});

e2e("under Mocha a package finds TypeScript files, as with the real hook", async (project) => {
  install(project, "tsx@4.20.6", "ts-node@10.9.2", "typescript@5.9.3", ...PACKAGES);
  installMocha(project);
  for (const hook of ["ts-node/register", "tsx/cjs"]) {
    project.write({
      ...FILES,
      "a.ts": TESTS,
      "package.json": JSON.stringify({
        scripts: { test: "mocha" },
        mocha: { "node-option": [`require=${hook}`], "spec": "a.ts" },
      }),
    });
    const result = await project.run();
    assert.deepEqual(result.outcomes, outcomesUnder(hook), hook);
    assert.deepEqual(verdictsOf(result), (await runMocha(project)).verdicts, hook);
  }
}, ["node20"]);

e2e("so it does in each file of `node --test`", async (project) => {
  install(project, ...PACKAGES);
  const text = `import { it } from "node:test";\n${TESTS}`;
  project.write({ ...FILES, "package.json": "{}", "a.ts": text, "b.ts": text });
  const result = await project.run(["-c1", "node", "--import=tsx", "--test", "a.ts", "b.ts"]);
  const expected = Object.entries(outcomesUnder("tsx"));
  const ends = result.events.filter(({ type }) => type === "test-end");
  assert.deepEqual(ends.map(({ title, outcome }) => [title, outcome]), [...expected, ...expected]);
}, ["node24"]);
