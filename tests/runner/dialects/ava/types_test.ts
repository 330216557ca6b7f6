import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";

Deno.test("the assertions narrow and infer, with no annotation on t", () => {
  const fixture = join(import.meta.dirname, "fixtures", "typings.ts");
  const check = spawnSync(Deno.execPath(), ["check", fixture], { encoding: "utf8" });
  assert.equal(check.status, 0, check.stderr);
});
