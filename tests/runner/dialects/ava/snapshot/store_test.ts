import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { snapshotLocation } from "../../../../../runner/host/project/snapshot_location.ts";
import { emptySnapshots } from "../../../../../runner/dialects/ava/worker/snapshot/store.ts";
import { QUIET, run, SKIP, testInFolder } from "./support.ts";

const read = ({ path }) => readFileSync(path, "utf8");
const headings = (location) => read(location).match(/(?<=^test ).*/gm);

Deno.test("snapshots live in the folder that AVA would choose", () => {
  const root = resolve("/test/project");
  for (
    const [file, snapshotDir, expected] of [
      ["a.test.js", undefined, "a.test.js"],
      ["tests/unit/a.ts", undefined, "tests/unit/snapshots/a.ts"],
      [join(root, "test/a.js"), undefined, "test/snapshots/a.js"],
      ["test/__tests__/a.js", undefined, "test/__tests__/__snapshots__/a.js"],
      ["test/a.js", "stored", "stored/test/a.js"],
    ]
  ) {
    const { path, avaPath } = snapshotLocation({ root, file, snapshotDir });
    assert.equal(avaPath, join(root, `${expected}.snap`));
    assert.equal(path, join(root, `${expected}.snap.txt`));
  }
});

testInFolder("a snapshot is recorded once, then compared", async (location) => {
  assert.deepEqual(await run(location, { a: [1, 2] }), { ...QUIET, written: 2 });
  assert.equal(
    read(location),
    'avow snapshots, version 2\n\ntest "a" #1\n  1\n\ntest "a" #2\n  2\n',
  );
  assert.deepEqual(await run(location, { a: [1, 2] }, { label: "only a label" }), QUIET);
  const { complaints } = await run(location, { a: [1, 3] });
  assert.deepEqual(complaints[0].comparedText, { actual: "3", expected: "2" });
  assert.deepEqual(readdirSync(location.directory), ["test.js.snap.txt"]);
});

testInFolder("line ends are exact, even after a CRLF checkout", async (location) => {
  await run(location, { "k\r": ["x\r\ny"] });
  const checkedOut = read(location).replaceAll("\n", "\r\n");
  writeFileSync(location.path, checkedOut);
  assert.deepEqual(await run(location, { "k\r": ["x\r\ny"] }, { ci: true }), QUIET);
  assert.deepEqual(await run(location, { "k\r": ["x\r\ny"] }, { update: true }), QUIET);
  assert.equal((await run(location, { "k\r": ["x\ny"] })).complaints.length, 1);
  assert.equal(read(location), checkedOut);
});

testInFolder("only what is recorded is saved, as it was, in declared order", (location) => {
  const snapshots = emptySnapshots({ location, update: false, ci: false });
  const value = [];
  const { record } = snapshots.compare({ title: "b", index: 0, value });
  value.push("later");
  record();
  snapshots.compare({ title: "discarded", index: 0, value });
  snapshots.compare({ title: "a", index: 1, value: 1 }).record();
  snapshots.save({ declared: ["a", "b", "discarded"], completed: new Map(), whole: false });
  assert.deepEqual(headings(location), ['"a" #2', '"b" #1']);
  assert.doesNotMatch(read(location), /later/);
});

testInFolder("a whole update drops the unused, and keeps the skipped", async (location) => {
  await run(location, { gone: [1], shorter: [1, 2], skipped: [1], partly: [1, 2] });
  const now = { shorter: [9], skipped: null, partly: [SKIP, 2] };
  assert.deepEqual(await run(location, now, { update: true }), {
    ...QUIET,
    written: 1,
    removed: 2,
  });
  assert.deepEqual(headings(location), [
    '"shorter" #1',
    '"skipped" #1',
    '"partly" #1',
    '"partly" #2',
  ]);
  assert.equal((await run(location, { other: [] }, { update: true })).removed, 4);
  assert.equal(existsSync(location.path), false);
});

testInFolder("no other run drops an entry", async (location) => {
  await run(location, { a: [1, 2], b: [1], gone: [1] });
  const before = read(location);
  for (const options of [{}, { update: true, partial: true }, { update: true, failing: ["b"] }]) {
    assert.deepEqual(await run(location, { a: [1], b: [] }, options), QUIET);
    assert.equal(read(location), before);
  }
});

testInFolder("a test that fails replaces nothing, and the user is told", async (location) => {
  await run(location, { a: [1], b: [1] });
  const { notices } = await run(location, { a: [2], b: [2] }, { update: true, failing: ["b"] });
  assert.match(notices[0], /Did not update 1 snapshot /);
  assert.deepEqual(await run(location, { a: [2], b: [1] }), QUIET);
});

testInFolder("CI neither records nor updates nor deletes", async (location) => {
  assert.match((await run(location, { a: [1] }, { ci: true })).complaints[0].reason, /in CI/);
  assert.equal(existsSync(location.path), false);
  await run(location, { a: [1], b: [1] });
  const before = read(location);
  const options = { ci: true, update: true };
  assert.equal((await run(location, { a: [2] }, options)).complaints.length, 1);
  assert.match((await run(location, { a: [1] }, options)).notices[0], /never updated/);
  assert.equal(read(location), before);
});

const START = 'avow snapshots, version 1\n\ntest "a" #1\n  1\n';
for (
  const [name, content, pattern] of [
    ["a newer version", "avow snapshots, version 3\n???", /version 3.*Upgrade/],
    ["a merge conflict", `${START}<<<<<<< ours\n=======\n>>>>>>> theirs\n`, /conflict at line 5/],
    ["an empty file", "", /lacks its version/],
    ["stray text", `${START}stray\n`, /no snapshot at line 5/],
    ["a bad escape", `${START}test "\\q" #1\n  1\n`, /no snapshot at line 5/],
    ["a repeated entry", `${START}test "a" #1\n  2\n`, /repeats/],
    ["a cut entry", `${START}test "b" #1\n`, /without a value/],
    ["bad UTF-8", Uint8Array.of(...new TextEncoder().encode(`${START}  `), 0xff), /not UTF-8/],
  ]
) {
  testInFolder(`${name} is explained and left untouched`, async (location) => {
    writeFileSync(location.path, content);
    const before = readFileSync(location.path);
    for (const update of [false, true]) {
      const [{ reason, hint }] = (await run(location, { a: [1] }, { update })).complaints;
      assert.match(`${reason} ${hint}`, pattern);
      assert.ok(reason.includes(location.path));
    }
    assert.match((await run(location, { a: [] }, { update: true })).notices[0], pattern);
    assert.deepEqual(readFileSync(location.path), before);
  });
}

testInFolder("entries that arrive during the run are kept", async (location) => {
  const snapshots = emptySnapshots({ location, update: false, ci: false });
  snapshots.compare({ title: "a", index: 0, value: 1 }).record();
  await run(location, { b: [1] });
  snapshots.save({ declared: ["a"], completed: new Map([["a", 1]]), whole: true });
  assert.deepEqual(headings(location), ['"a" #1', '"b" #1']);
});

testInFolder("a file that cannot be written is an error", async ({ directory }) => {
  writeFileSync(join(directory, "taken"), "");
  const location = snapshotLocation({ root: directory, file: "test.js", snapshotDir: "taken" });
  await assert.rejects(run(location, { a: [1] }), /could not be written/);
});

testInFolder("a file that cannot be read is not taken for a missing one", async (location) => {
  mkdirSync(location.path);
  assert.match((await run(location, { a: [1] })).complaints[0].reason, /cannot be read/);
});

testInFolder("a getter that throws and an endless iterator are complaints", async (location) => {
  const hostile = {
    get a() {
      throw new Error("no");
    },
  };
  const endless = { [Symbol.iterator]: () => ({ next: () => ({ done: false, value: 0 }) }) };
  const { complaints, written } = await run(location, { a: [hostile], b: [endless] });
  assert.equal(complaints[0].values[0].value.message, "no");
  assert.match(complaints[1].values[0].value.message, /may not end/);
  assert.equal(written, 0);
});

testInFolder("git merges changes to neighbouring snapshots", async (location) => {
  const sides = {
    ours: { a: [9], b: [2] },
    base: { a: [1], b: [2] },
    theirs: { a: [1], b: [8, 7] },
  };
  for (const [name, tests] of Object.entries(sides)) {
    await run({ ...location, path: join(location.directory, name) }, tests);
  }
  const options = { cwd: location.directory, encoding: "utf8" };
  const merged = spawnSync("git", ["merge-file", "-p", ...Object.keys(sides)], options);
  writeFileSync(location.path, merged.stdout);
  assert.deepEqual(await run(location, { a: [9], b: [8, 7] }, { ci: true }), QUIET);
});
