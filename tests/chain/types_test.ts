import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";

// The suite runs with --no-check, so the compiler is started by hand. An expected error that does
// not occur is itself an error.
Deno.test("the types accept what the files in types/ do, and refuse what they mark", () => {
  const cwd = fileURLToPath(new URL("types/", import.meta.url));
  const files = readdirSync(cwd);
  assert.ok(files.includes("phrasal.ts"));
  const check = spawnSync(Deno.execPath(), ["check", ...files], { cwd, encoding: "utf8" });
  assert.equal(check.status, 0, check.stderr);
});
