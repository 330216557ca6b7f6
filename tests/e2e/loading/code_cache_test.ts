// V8's bytecode for packages is used when it can be, and never changes what their code does.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { e2e } from "../harness.ts";

const library = (word) =>
  `exports.place = () => new Error().stack.split("\\n")[1].match(/index.js:\\d+:\\d+/)[0];
exports.word = () => "${word}";
exports.later = () => import("node:os");
${"// Only a file of some size is kept.\n".repeat(100)}`;

e2e("a package's bytecode is kept, and a changed or damaged one is not run", async (project) => {
  project.write({
    "node_modules/large/package.json": "{}",
    "node_modules/large/index.js": library("first"),
    "a.test.cjs": `const test = require("ava");
      const large = require("large");
      test("one", async (t) => {
        t.is(large.place(), "index.js:1:23");
        t.is(typeof (await large.later()).EOL, "string");
        t.is(large.word(), process.env.WORD);
      });`,
  });
  const cache = join(project.outside, "cache");
  const run = async (WORD, ...args) => {
    const { code, stdout } = await project.cli(args, { env: { WORD, AVOW_CACHE_DIR: cache } });
    assert.equal(code, 0, stdout);
  };
  const entries = () =>
    (existsSync(cache) ? readdirSync(cache, { recursive: true }) : [])
      .filter((name) => /bytecode[\\/]\w+-\w+$/.test(name)).map((name) => join(cache, name));

  await run("first", "--coverage");
  assert.deepEqual(entries(), []);
  await run("first");
  if (project.runtime === "node20") return assert.deepEqual(entries(), []);
  const [entry] = entries();
  const { ino } = statSync(entry);
  await run("first");
  assert.equal(statSync(entry).ino, ino, "An entry that V8 took is not written again.");

  // V8 would take the old bytecode for a source of the same length.
  project.write({ "node_modules/large/index.js": library("ultra") });
  await run("ultra");
  const text = readFileSync(entry, "latin1");
  assert.ok(text.indexOf("ultra") < text.lastIndexOf("ultra"), "The bytecode has the function.");
  writeFileSync(entry, text.replace("ultra", "wrong"), "latin1");
  await run("ultra");
});
