// Every `.snap` file here is written by the real AVA.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installPeers, nodeExecutable } from "../../../../support/peers.ts";
import { QUIET, run, SKIP, testInFolder } from "./support.ts";

const value = (last = 1) => ({ a: [new Map([[1n, /a/]]), new Date(0), Uint8Array.of(last)] });
const TESTS = { first: [value(), "x\r\ny"], second: [SKIP, 2] };
const made = new Map();

/** Puts the files that AVA writes for TESTS at a location. AVA runs once for each version. */
function recordWithAva(version, { directory }) {
  if (!made.has(version)) {
    const modules = join(installPeers(`ava@${version}`), "node_modules");
    symlinkSync(modules, join(directory, "node_modules"));
    writeFileSync(join(directory, "package.json"), '{ "type": "module" }');
    const asBlock = version.startsWith("8") ? ", { formatAsCodeBlock: true }" : "";
    const source = `
      import test from "ava";
      test("first", (t) => { t.snapshot((${value})()); t.snapshot("x\\r\\ny"${asBlock}); });
      test("second", (t) => { t.snapshot.skip(); t.snapshot(2, "label"); });`;
    writeFileSync(join(directory, "test.js"), source);
    const ava = spawnSync(nodeExecutable(24), [join(modules, ".bin", "ava")], {
      cwd: directory,
      env: { ...Deno.env.toObject(), AVA_FORCE_CI: "not-ci" },
      encoding: "utf8",
    });
    assert.equal(ava.status, 0, ava.stdout + ava.stderr);
    rmSync(join(directory, "node_modules"));
    const names = ["test.js.snap", "test.js.md"];
    made.set(version, names.map((name) => [name, readFileSync(join(directory, name))]));
  }
  for (const [name, bytes] of made.get(version)) writeFileSync(join(directory, name), bytes);
}

for (const [version, format] of [["7.0.0", 3], ["8.6.0", 4]]) {
  testInFolder(`AVA ${version}'s file is compared as it is`, async (location) => {
    recordWithAva(version, location);
    assert.ok(readFileSync(location.avaPath, "latin1").startsWith(`AVA Snapshot v${format}\n`));
    assert.deepEqual(await run(location, TESTS, { ci: true }), QUIET);
    assert.deepEqual(await run(location, TESTS), QUIET);
    for (const first of [[value(2)], [value(), "x\ny"]]) {
      const [{ comparedText }] = (await run(location, { first })).complaints;
      assert.notEqual(comparedText.actual, comparedText.expected);
    }
    assert.equal(existsSync(location.path), false);
  });

  testInFolder(`an update moves AVA ${version}'s file to our format`, async (location) => {
    recordWithAva(version, location);
    const { written, removed } = await run(location, { first: TESTS.first }, { update: true });
    assert.deepEqual({ written, removed }, { written: 2, removed: 1 });
    assert.equal(existsSync(location.avaPath), false);
    assert.equal(existsSync(join(location.directory, "test.js.md")), false);
    assert.deepEqual(await run(location, { first: TESTS.first }, { ci: true }), QUIET);
  });
}

for (
  const [name, tests, options] of [
    ["a skipped test", { first: [3, 4], second: null }, {}],
    ["a skipped snapshot", { first: [3, 4], second: [SKIP, SKIP] }, {}],
    ["a filter", { first: [3, 4] }, { partial: true }],
    ["a failure", { first: [3, 4], second: [SKIP, 5] }, { failing: ["second"] }],
  ]
) {
  testInFolder(`an update with ${name} keeps AVA's file in use`, async (location) => {
    recordWithAva("8.6.0", location);
    const { notices } = await run(location, tests, { ...options, update: true });
    assert.match(notices.at(-1), /Kept AVA's .* 1 snapshot not yet moved/);
    const both = { first: [3, 4], second: [SKIP, 2] };
    assert.deepEqual(await run(location, both, { ci: true }), QUIET);
    await run(location, { ...both, first: null }, { update: true });
    assert.equal(existsSync(location.avaPath), false);
    assert.deepEqual(await run(location, both, { ci: true }), QUIET);
  });
}

testInFolder("a new snapshot, or an update in CI, leaves AVA's file alone", async (location) => {
  recordWithAva("8.6.0", location);
  const before = readFileSync(location.avaPath);
  assert.deepEqual(await run(location, { ...TESTS, third: [1] }), { ...QUIET, written: 1 });
  await run(location, { other: [] }, { update: true, ci: true });
  assert.deepEqual(readFileSync(location.avaPath), before);
});

testInFolder("a damaged AVA file fails, and is never deleted", async (location) => {
  recordWithAva("8.6.0", location);
  const good = readFileSync(location.avaPath);
  for (
    const [bytes, pattern] of [
      [good.subarray(0, -1), /checksum/],
      [good.subarray(0, 17), /does not start/],
      [good.with(16, 5), /version 5/],
      [good.with(16, 2), /recorded by AVA 3 or older, and are too old/],
      ["", /does not start/],
    ]
  ) {
    writeFileSync(location.avaPath, bytes);
    assert.match((await run(location, TESTS)).complaints[0].reason, pattern);
  }
  assert.match((await run(location, TESTS, { update: true })).notices[0], /left as it is/);
  assert.equal(existsSync(location.avaPath), true);
});

testInFolder("other tools' files of the same names are left alone", async (location) => {
  const report = join(location.directory, "test.js.md");
  recordWithAva("8.6.0", location);
  writeFileSync(report, "# My notes");
  await run(location, TESTS, { update: true });
  assert.equal(existsSync(report), true);
  for (const content of ["export const snapshot = {};\n", "// Jest Snapshot v1\n"]) {
    writeFileSync(location.avaPath, content);
    assert.deepEqual(await run(location, TESTS, { update: true }), QUIET);
    assert.equal(readFileSync(location.avaPath, "utf8"), content);
  }
});
