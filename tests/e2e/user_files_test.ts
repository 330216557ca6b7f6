// Whatever the dialect, what the user has stored outlasts a write that fails and a filtered update.
import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { commandFor, e2e, type Project, Running } from "./harness.ts";

// The second title is awkward on purpose, and LONG makes a value that passes the limit below.
const TESTS = String.raw`const value = process.env.LONG ? "x".repeat(3e6) : "short";
  for (const title of ["one", "two\nlines"])`;
const SUITES = {
  "own.test.js": `import test from "@avow/test"; ${TESTS} test(title, (t) => t.snapshot(value));`,
  "node.test.js": `import test from "node:test";
    ${TESTS} test(title, (t) => t.assert.snapshot(value));`,
  "vitest.test.js": `import { expect, test } from "vitest";
    ${TESTS} test(title, () => expect(value).toMatchSnapshot());`,
};
const DENO = { "deno.test.js": `${TESTS} Deno.test(title, (t) => t.assertSnapshot(value));` };
const INLINE = '\ufeffimport { expect, test } from "vitest";\r\ntest("inline", () => {\r\n' +
  '  expect([process.env.LONG ? "x".repeat(3e6) : 1]).toMatchInlineSnapshot();\r\n});\r\n';

const contentsOf = (project: Project) =>
  Object.fromEntries(
    readdirSync(project.root, { recursive: true, encoding: "utf8" })
      .filter((name) => statSync(join(project.root, name)).isFile())
      .map((name) => [name, project.read(name)]),
  );

e2e("snapshots outlast a filtered update and a write that fails", async (project) => {
  project.write({ ...SUITES, ...project.runtime === "deno" && DENO, "inline.test.js": INLINE });
  assert.equal((await project.cli(["-u"])).code, 0);
  assert.equal(
    project.read("inline.test.js"),
    INLINE.replace("Snapshot()", "Snapshot(`\r\n    [\r\n      1,\r\n    ]\r\n  `)"),
  );
  const stored = contentsOf(project);
  const snapshots = Object.keys(stored).filter((name) => name.includes("snap"));
  assert.equal(snapshots.length, project.runtime === "deno" ? 4 : 3);

  assert.equal((await project.cli(["-u", "-g", "one"])).code, 0);
  assert.deepEqual(contentsOf(project), stored);

  // With the signal ignored, a write past the limit fails half way, as on a full disk.
  const limited = ["bash", "-c", 'trap "" XFSZ; ulimit -f 2048; exec "$@"', "bash"];
  const full = await new Running(
    [...limited, ...commandFor(project.runtime), "-u", "--no-cache"],
    project.root,
    { ...Deno.env.toObject(), CI: "false", LONG: "1" },
  ).ended;
  assert.equal(full.code, 1);
  assert.equal(
    full.stdout.match(/could not be written/g)?.length,
    snapshots.length + 1,
    full.stdout,
  );
  assert.deepEqual(contentsOf(project), stored);
}, ["deno", "node24"]);
