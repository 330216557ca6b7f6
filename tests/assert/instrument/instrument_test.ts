// `./instrument` and `avow instrument`.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { instrument } from "../../../assert/instrument/mod.ts";
import { nodeBuild } from "../../support/node_build.ts";
import { nodeExecutable } from "../../support/peers.ts";
import { assertShows, ROOT, run, withProject } from "./support.ts";

const SOURCE = `import assert from "@avow/test/assert";
type Size = number;
const size: Size = 2;
assert(size > 3);
`;
const DIAGRAM = "# a.ts:4\n\nassert(size > 3)\n       |    |\n       2    false";

Deno.test("the output keeps its language and its lines, unless types are to go", () => {
  const { code, map } = instrument(SOURCE, { filename: "a.ts" });
  assert.deepEqual(code.split("\n").slice(0, 3), SOURCE.split("\n").slice(0, 3));
  assert.deepEqual([map.sources, map.sourcesContent], [["a.ts"], [SOURCE]]);
  assert.doesNotMatch(instrument(SOURCE, { filename: "a.ts", removeTypes: true }).code, /Size/);
});

Deno.test("the output runs by itself: as CommonJS, and in an import cycle", async () => {
  const files = Object.fromEntries(
    Object.entries({
      "a.cjs": `"use strict"; const assert = require("assert"), n = 1;
        try { assert(n > 1) } catch (error) { console.log(error.message, function () { return this }()) }`,
      "b.mjs": `import assert from "assert"; import "./c.mjs"; export function f(n) { assert(n) }`,
      "c.mjs": `import { f } from "./b.mjs"; f(1); console.log("ran")`,
    }).map(([filename, source]) => [filename, instrument(source, { filename }).code]),
  );
  await withProject(files, {}, (folder) => {
    assert.equal(
      run(folder, nodeExecutable(20), "a.cjs").output,
      "The expression evaluated to a falsy value:\n\n  assert(n > 1)\n undefined\n",
    );
    assert.equal(run(folder, nodeExecutable(20), "b.mjs").output, "ran\n");
  });
});

Deno.test("strip removes assertions and the imports that only they used", () => {
  const stripped = (source: string) =>
    instrument(source, { filename: "a.ts", strip: true, signatures: ["invariant(value)"] }).code;
  for (
    const [source, expected] of [
      ['import a from "node:assert";\nif (x) a(y,\n"m"); else z()', ";\nif (x) ;\n else z()"],
      ['const a = require("assert"), { ok } = a; ok(f(() => a(1))); b.a', "; ; b.a"],
      [
        'import a from "assert"; const { ok } = a; x && ok(y); await a.rejects(z)',
        "; ; x && undefined; ;",
      ],
      ['import { assertEquals as e } from "@std/assert"; f(() => e(1, 2))', "; f(() => undefined)"],
      [
        'import a from "assert"; a(1); x = a.AssertionError',
        'import a from "assert"; ; x = a.AssertionError',
      ],
      ["invariant(x); assert(y)", "; assert(y)"],
    ]
  ) assert.equal(stripped(source), expected);
  const needed = 'import { assertThrows } from "@std/assert"; const error = assertThrows(f);';
  assert.equal(stripped(needed), needed);
});

Deno.test("bad input is named", () => {
  const call = instrument as (...args: unknown[]) => unknown;
  assert.throws(() => call(new Uint8Array(), { filename: "a.js" }), /as a string/);
  assert.throws(() => call(""), /needs a file name/);
  assert.throws(() => call("", { filename: "a.js", signatures: "f(a)" }), /must be an array/);
  assert.throws(() => call("\nlet 1", { filename: "a.js" }), { name: "SyntaxError", line: 2 });
});

function command(folder: string, ...args: string[]) {
  const module = pathToFileURL(`${ROOT}assert/instrument/command.ts`);
  const entry = `import { instrumentCommand } from "${module}";
    Deno.exit(await instrumentCommand(Deno.args));`;
  writeFileSync(join(folder, "entry.js"), entry);
  return run(folder, Deno.execPath(), "run", "-qA", "-c", `${ROOT}deno.json`, "entry.js", ...args);
}

Deno.test("the command writes a file that draws diagrams and maps its stack", async () => {
  await withProject({ "a.ts": SOURCE, "out/keep": "" }, { "@avow/test": nodeBuild() }, (folder) => {
    assert.equal(command(folder, "a.ts", "-o", "out/a.mjs").status, 0);
    const { status, output } = run(folder, nodeExecutable(20), "--enable-source-maps", "out/a.mjs");
    assertShows(output, DIAGRAM);
    assert.ok(output.includes(`${join(folder, "a.ts")}:4:1`), output);
    assert.equal(status, 1);
    const printed = command(folder, "a.ts", "--strip", "--no-source-map").stdout;
    assert.equal(printed, ";\ntype Size = number;\nconst size: Size = 2;\n;\n");
  });
});

Deno.test("the command explains what it cannot do", async () => {
  const files = {
    "a.ts": SOURCE,
    "bad.js": "\n  let 1",
    "wide.js": new Uint8Array([255, 254, 49, 0]),
  };
  await withProject(files, {}, (folder) => {
    for (
      const [args, status, message] of [
        [[], 2, /exactly one file/],
        [["a.ts", "--wat"], 2, /--wat/],
        [["a.ts", "-o", "./a.ts"], 2, /would overwrite/],
        [["a.ts", "--signature", "f("], 1, /no signature/],
        [["missing.js"], 1, /missing\.js: ENOENT/],
        [["bad.js"], 1, /bad\.js:2:6: /],
        [["wide.js"], 1, /not UTF-8/],
      ] as const
    ) {
      const result = command(folder, ...args);
      assert.match(result.stderr, message);
      assert.deepEqual([result.status, result.stdout], [status, ""]);
    }
    assert.equal(readFileSync(join(folder, "a.ts"), "utf8"), SOURCE);
  });
});
