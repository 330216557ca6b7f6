// A path in a string survives a move without a type error, and a package would lack its module.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

const RUNNER = new URL("../../../runner/", import.meta.url);
const matches = (path, pattern) =>
  [...readFileSync(new URL(path, RUNNER), "utf8").matchAll(pattern)].map((match) => match[1]);

Deno.test("every module that is loaded on first need is listed among the entries", () => {
  const listed = matches("main/entries.ts", /import\("(.+)\.ts"\)/g)
    .map((path) => posix.join("runner/main", path));
  const loaded = readdirSync(RUNNER, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts"))
    .flatMap((path) => matches(path, /\bloadOwn(?:<[^>]+>)?\(\s*"([^"]+)"/g));
  assert.ok(loaded.length > 0);
  assert.deepEqual(loaded.filter((path) => !listed.includes(path)), []);
});
