import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { isDeepEqual } from "../../../../../runner/dialects/ava/worker/expect/equality.ts";
import {
  parseSnapshots,
  printSnapshots,
} from "../../../../../runner/dialects/ava/worker/snapshot/format.ts";
import { serialize } from "../../../../../runner/dialects/ava/worker/snapshot/serialize.ts";
import { domPeers, jsdomWindow } from "../../../../support/doms.ts";
import { nodeBuild } from "../../../../support/node_build.ts";
import { nodeExecutable } from "../../../../support/peers.ts";
import { build, nearPair } from "../recipes.ts";
import { specimens } from "./fixtures/specimens.js";
import { allSpecimens, newSpecimens } from "./fixtures/specimens_2.js";
import { QUIET, run, testInFolder } from "./support.ts";

const FIXTURES = join(import.meta.dirname, "fixtures");
const frozen = (version) =>
  readFileSync(join(FIXTURES, `version_${version}.snap.txt`), "utf8").replaceAll("\r\n", "\n");
const testsOf = (values) =>
  Object.fromEntries(Object.entries(values).map(([title, value]) => [title, [value]]));

testInFolder("a file of version 1 still matches", async (location) => {
  writeFileSync(location.path, frozen(1));
  assert.deepEqual(await run(location, testsOf(specimens()), { ci: true }), QUIET);
});

testInFolder("version 1 keeps its own rules until an update", async (location) => {
  const tests = () => testsOf(newSpecimens(jsdomWindow().document));
  // The first release wrote this file.
  writeFileSync(location.path, frozen("1_of_2"));
  assert.deepEqual(await run(location, tests(), { ci: true }), QUIET);
  assert.match(readFileSync(location.path, "utf8"), /form: HTMLFormElement/);

  await run(location, { added: [new Error("a", { cause: 1 })] });
  assert.match(readFileSync(location.path, "utf8"), /^avow snapshots, version 2\n/);
  assert.deepEqual(await run(location, tests(), { ci: true }), QUIET);
  const { complaints } = await run(location, { added: [new Error("a", { cause: 2 })] });
  assert.equal(complaints.length, 1);

  await run(location, tests(), { update: true });
  assert.doesNotMatch(readFileSync(location.path, "utf8"), /version 1|form: HTMLFormElement/);
});

testInFolder("what cannot be read is refused, and nothing is stored", async (location) => {
  const { complaints, written } = await run(location, { a: [{ body: new Blob(["a"]) }] });
  assert.match(complaints[0].reason, /^What this Blob holds can be read only by awaiting it, so/);
  assert.equal(written, 0);
});

testInFolder("version 2 is still written byte for byte", async (location) => {
  await run(location, testsOf(allSpecimens(jsdomWindow().document)), { label: "a label" });
  assert.equal(readFileSync(location.path, "utf8"), frozen(2));
});

for (const major of [20, 22, 24]) {
  testInFolder(`Node ${major} writes the same file`, ({ path }) => {
    // Loading by require() also shows that the store has no top-level await.
    const script = `
      const [store, specimens, path] = process.argv.slice(1);
      const snapshots = require(store).emptySnapshots({ location: { path }, update: false, ci: false });
      const { document } = new (require("jsdom").JSDOM)("").window;
      for (const [title, value] of Object.entries(require(specimens).allSpecimens(document))) {
        snapshots.compare({ title, index: 0, value, label: "a label" }).record();
      }
      snapshots.save({ declared: [], completed: new Map(), whole: true });`;
    const store = join(nodeBuild(), "runner/dialects/ava/worker/snapshot/store.js");
    const args = ["-e", script, store, join(FIXTURES, "specimens_2.js"), path];
    const node = spawnSync(nodeExecutable(major), args, { cwd: domPeers(), encoding: "utf8" });
    assert.equal(node.status, 0, node.stderr);
    assert.equal(readFileSync(path, "utf8"), frozen(2));
  });
}

Deno.test("two values have the same text exactly when they are deeply equal", () => {
  fc.assert(
    fc.property(nearPair, ([left, right]) => {
      const same = serialize(build(left)) === serialize(build(right));
      assert.equal(same, isDeepEqual(build(left), build(right)));
    }),
    { seed: 3, numRuns: 10_000 },
  );
});

const awkward = fc.constantFrom(...'\n\r\t "\\|rn#1\xa0\u2028\ufeff\x1b', "\ud800", "=======");
const text = fc.oneof(fc.string({ unit: awkward }), fc.string({ unit: "binary" }));

Deno.test("any title, label and string survives the disk and a CRLF checkout", () => {
  fc.assert(
    fc.property(text, text, text, (title, label, value) => {
      const table = new Map([[title, new Map([[0, { label, text: serialize(value) }]])]]);
      const file = printSnapshots(table, []).toWellFormed();
      assert.doesNotMatch(file, /[^\P{Cc}\n\t]|[^\S\n]\n/u);
      assert.deepEqual(parseSnapshots(`\ufeff${file.replaceAll("\n", "\r\n")}`, "file"), table);
    }),
    { seed: 4, numRuns: 2000 },
  );
});

Deno.test("a string can be read back from its text, so no two share one", () => {
  function read(stored) {
    if (!stored.includes("\n")) return JSON.parse(stored);
    const lines = stored.split("\n").slice(1, -1).map((line) => line.slice(2));
    const unescape = (escape) => JSON.parse(`"${escape}"`);
    return lines.map((line) => line.replace(/\\(u.{4}|.)/g, unescape)).join("\n");
  }
  fc.assert(fc.property(text, (value) => read(serialize(value)) === value), {
    seed: 5,
    numRuns: 2000,
  });
});

Deno.test("nothing is cut from a long value", () => {
  const items = Array.from({ length: 20_000 }, (_, index) => index);
  assert.equal(serialize(items), `[\n${items.map((item) => `  ${item},\n`).join("")}]`);
});
