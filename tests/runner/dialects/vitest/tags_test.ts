import assert from "node:assert/strict";
import { tagsFilterOf } from "../../../../runner/dialects/vitest/worker/tags.ts";

const tags = ["db", "slow", "ui/page", "ui/form"].map((name) => ({ name }));
const filterOf = (...tagsFilter: string[]) => tagsFilterOf({ tags, tagsFilter });

Deno.test("a tags filter has not, and, or, brackets and wildcards, in that order of strength", () => {
  const tests = [[], ["db"], ["db", "slow"], ["ui/form"]];
  const picked = (...filters: string[]) =>
    tests.filter(filterOf(...filters)).map((tags) => tags.join("+"));
  assert.deepEqual(picked(), ["", "db", "db+slow", "ui/form"]);
  assert.deepEqual(picked("db && !slow"), ["db"]);
  assert.deepEqual(picked("ui/* or db AND slow"), ["db+slow", "ui/form"]);
  assert.deepEqual(picked("not (db || ui/*)"), [""]);
  assert.deepEqual(picked("db", "slow"), ["db+slow"]);
});

Deno.test("a malformed filter, or one with an unknown tag, is an error", () => {
  assert.throws(() => filterOf("(db"), /lacks a "\)"/);
  assert.throws(() => filterOf("db and"), /ends too soon/);
  assert.throws(() => filterOf("db slow"), /goes on after its end/);
  assert.throws(() => filterOf("fast"), /"fast", which is not among/);
});
