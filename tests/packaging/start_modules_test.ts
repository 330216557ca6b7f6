// Every run on Node starts with these three, so whatever they import is paid for each time.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { OWN_MODULES } from "../../runner/protocol/own_modules.ts";
import { nodeBuild } from "../support/node_build.ts";

Deno.test("the modules that start a run on Node import no module and no package", () => {
  for (const name of ["cli", "host", "nodeLane"]) {
    const code = readFileSync(join(nodeBuild(), `${OWN_MODULES[name]}.js`), "utf8");
    assert.deepEqual(code.match(/^import .*"(?!node:)[^"]+";$/gm), null, name);
  }
});
