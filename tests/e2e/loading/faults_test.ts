// Files that are saved oddly or cannot be loaded.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { e2e } from "../harness.ts";
import { CJS, ESM, faultOf, ISOLATIONS } from "./probes.ts";

const SAVED: Record<string, (text: string) => string | Uint8Array> = {
  clean: (text) => text,
  bom: (text) => `\ufeff${text}`,
  crlf: (text) => text.replaceAll("\n", "\r\n"),
  shebang: (text) => text.replace("//", "#!/usr/bin/env "),
  "[id] #1/50%25 é? 50%": (text) => text,
};

for (const type of ["module", "commonjs"]) {
  e2e(`files as people save them give the same report, in type ${type}`, async (project) => {
    project.write({ "package.json": JSON.stringify({ type }) });
    const body = (title: string) =>
      `test(${JSON.stringify(title)}, () => {\n  check(\`\${word}\n\`);\n});\n`;
    const check = "(text) => {\n  ok(text.length\n    === 0);\n};\n";
    for (const [folder, save] of Object.entries(SAVED)) {
      const files = {
        "word.mjs": '//\nexport const word = "é";\n',
        "word.cjs": '//\nexports.word = "é";\n',
        "_check.ts": `//\nimport { ok } from "node:assert";\nexport const check = ${check}`,
        "_check.cjs": `//\nconst { ok } = require("node:assert");\nexports.check = ${check}`,
        "a.test.ts": `//\n${ESM} import { check } from "./_check.ts"; ` +
          `import { word } from "./word.mjs";\n${body(`${folder} ts`)}`,
        "a.test.cjs": `//\n${CJS} const { check } = require("./_check.cjs"), ` +
          `{ word } = require("./word.cjs");\n${body(`${folder} cjs`)}`,
      };
      for (const [name, text] of Object.entries(files)) {
        project.write({ [`${folder}/${name}`]: save(text) });
      }
    }
    const result = await project.run([`--isolate=${type === "module" ? "worker" : "reset"}`]);
    assert.deepEqual(result.faults, []);
    for (const folder of Object.keys(SAVED)) {
      for (const ending of ["ts", "cjs"]) {
        const [{ explanation, frames, excerpt }] = result.test(`${folder} ${ending}`).failures;
        assert.deepEqual(explanation?.values.map(({ text }) => text), ['"é\\n"', "2", "false"]);
        assert.deepEqual(frames.map(({ file, line, column }) => [file, line, column]), [
          [`${folder}/_check.${ending}`, 4, 3],
          [`${folder}/a.test.${ending}`, 4, 3],
        ]);
        assert.deepEqual(excerpt.lines.slice(1), ["  ok(text.length", "    === 0);"]);
      }
    }
    const odd = Object.keys(SAVED).at(-1);
    const selected = await project.run([`${odd}/a.test.ts:4`, `${odd}/a.test.cjs:4`]);
    assert.deepEqual(Object.keys(selected.outcomes).sort(), [`${odd} cjs`, `${odd} ts`]);
  });

  e2e(`a file that cannot load shows the place and fails alone, in ${type}`, async (project) => {
    const bad = "// One.\nconst a = ;\n";
    const broken = ["bad.mjs", "bad.cjs", "bad.ts", "worse.mts", "_bad.ts"];
    const importing = (line: string) => `${ESM}\n${line}\ntest("never", (t) => t.pass());`;
    const cases: Record<string, [source: string, place: string, message: RegExp]> = {
      "own.test.ts": [bad, "own.test.ts", /expected/],
      "own.test.cjs": [bad, "own.test.cjs", /expected/],
      "required.test.cjs": [`${CJS} require("./bad.cjs");`, "bad.cjs", /expected/],
      ...Object.fromEntries(broken.map((name, index) => [
        `${index}.test.ts`,
        [importing(`import "./${name}";`), name, /expected/],
      ])),
      "file.test.ts": [
        importing('import "./gone.ts";'),
        "file.test.ts",
        /^Cannot find module '.*gone.ts' imported from .*file.test.ts$/,
      ],
      "deep.test.ts": [importing('import "./deep.mjs";'), "deep.mjs", /^Cannot find module/],
      "package.test.ts": [
        importing('import "gone";'),
        "package.test.ts",
        /^Cannot find package 'gone' imported from .*package.test.ts$/,
      ],
      "name.test.ts": [
        importing('import { gone } from "./fine.mjs"; gone();'),
        "name.test.ts",
        /does not provide an export named 'gone'$/,
      ],
    };
    project.write({
      "package.json": JSON.stringify({ type }),
      ...Object.fromEntries(broken.map((name) => [name, bad])),
      ...Object.fromEntries(Object.entries(cases).map(([name, [source]]) => [name, source])),
      "deep.mjs": '// One.\nimport "./gone.mjs";',
      "fine.mjs": "export {};",
      "fine.test.ts": `${ESM} test("fine", (t) => t.pass());
        test("late", () => import("./_bad.ts"));`,
    });
    for (const isolate of type === "module" ? ISOLATIONS : ["worker"]) {
      const result = await project.run([`--isolate=${isolate}`]);
      assert.deepEqual([result.outcomes, result.code], [{ fine: "passed", late: "failed" }, 1]);
      const problems = Object.entries(cases).flatMap(([name, [, file, message]]) => {
        const fault = faultOf(result, name);
        const isRight = fault?.frames[0]?.file === file && fault.frames[0].line === 2 &&
          message.test(fault.message) &&
          fault.excerpt.lines[1] === project.read(file).split("\n")[1];
        return isRight ? [] : [`${name}: ${JSON.stringify(fault)}`];
      });
      assert.ok(problems.length === 0, `With ${isolate}\n${problems.join("\n")}`);
      const [{ name, frames }] = result.test("late").failures;
      assert.deepEqual([name, frames[0]], ["SyntaxError", {
        file: "_bad.ts",
        line: 2,
        column: 11,
      }]);
    }
  });
}

e2e("a file that is not UTF-8 is told so, and a package is read as it is", async (project) => {
  const latin = (text) => Buffer.from(`// Noël\n${text}`, "latin1");
  const passes = `${ESM} test("a", (t) => t.pass());`;
  project.write({
    "package.json": '{ "type": "module" }',
    "latin.test.ts": latin(passes),
    "wide.test.js": Buffer.from(`\ufeff${passes}`, "utf16le"),
    "package.test.js": `import "old"; ${passes}`,
    "node_modules/old/index.js": latin("module.exports = 1;"),
  });
  const result = await project.run();
  assert.deepEqual(result.outcomes, { a: "passed" });
  for (const file of ["latin.test.ts", "wide.test.js"]) {
    assert.match(JSON.stringify(faultOf(result, file)), /not UTF-8. Save it as UTF-8/);
  }
});
