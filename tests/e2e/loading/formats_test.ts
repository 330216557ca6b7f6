// Every kind of module, under each thing that a package.json can say of its type.
import { e2e } from "../harness.ts";
import { CJS, ESM, probeEachWay, type Probes } from "./probes.ts";

const SOURCES = {
  "src/named.cjs": 'exports.word = "ok"; exports["not a name"] = 1;',
  "src/typed.cts": 'const word: string = "ok"; export = { word };',
  "src/plain.mjs": 'import { word as inner } from "./inner.mjs"; export const word = inner;',
  "src/inner.mjs": 'export const word = "ok";',
  "src/leaf.ts": 'export enum Words { Ok = "ok" }',
  "src/typed.ts": 'import { Words } from "./leaf.ts"; export const word: string = Words.Ok;',
  "src/folder/index.ts": 'export { word } from "../typed.js";',
  "src/data.json": '{ "word": "ok" }',
  "src/where.mjs": "export const { url } = import.meta;",
  "src/where_typed.ts": "export const url: string = import.meta.url;",
  "_shared.ts": "export const seen: number[] = [];",
  "_helper.mjs": `import test from "ava"; import "node:os"; export { seen } from "./_shared.ts";
    export const word = test.meta.file && "ok";`,
  "src/real_require.cjs": 'exports.word = require.cache && require("./plain.mjs").word;',
};

const PLACES = `${ESM} import { pathToFileURL } from "node:url";
import { url as js } from "./src/where.mjs"; import { url as ts } from "./src/where_typed.ts";
const root = pathToFileURL(process.cwd()).href;
const wrong = [
  [import.meta.url, test.meta.file], [import.meta.dirname, process.cwd()],
  [import.meta.filename, process.argv[1]], [import.meta.resolve("./_shared.ts"), root + "/_shared.ts"],
  [js, root + "/src/where.mjs"], [ts, root + "/src/where_typed.ts"],
].filter(([actual, expected]) => actual !== expected);`;

const EVERYWHERE: Probes = {
  "esm.test.js": [`${ESM} import { word } from "./src/plain.mjs";`, "word"],
  "esm.test.mjs": [`${ESM} import { word } from "./src/named.cjs";`, "word"],
  "esm.test.ts": [`${ESM} import { word } from "./src/typed.ts";`, "word"],
  "esm.test.mts": [`${ESM} import all from "./src/typed.cts";`, "all.word"],
  "esm.test.cts": [`${ESM} import { word } from "./src/typed.ts";`, "__dirname && word"],
  "js_for_ts.test.ts": [`${ESM} import { word } from "./src/typed.js";`, "word"],
  "js_for_ts.test.js": [`${ESM} import { word } from "./src/typed.js";`, "word"],
  "bare.test.ts": [`${ESM} import { word } from "./src/folder"; import "./src/leaf";`, "word"],
  "dynamic.test.ts": [ESM, '(await import("./src/" + "typed.ts")).word'],
  "query.test.ts": [
    `${ESM} import { seen } from "./_shared.ts"; import * as same from "./_shared.js";`,
    'seen === same.seen && seen !== (await import("./_shared.ts?2")).seen && "ok"',
  ],
  "rewritten.test.ts": [
    `${ESM} import { writeFileSync } from "node:fs"; let word = "";
    for (const letter of "ok") {
      writeFileSync("_made.ts", \`export default "\${letter}";\`);
      word += (await import(\`./_made.ts?\${letter}\`)).default;
    }`,
    "word",
  ],
  "json.test.ts": [`${ESM} import data from "./src/data.json" with { type: "json" };`, "data.word"],
  "builtin.test.ts": [
    `${ESM} import { basename } from "node:path"; import path from "path";`,
    'basename(path.join("a", "ok"))',
  ],
  "places.test.ts": [PLACES, 'wrong.join() || "ok"'],
  "cjs.test.cjs": [CJS, 'require("./src/named.cjs").word'],
  "cjs.test.cts": ['import test = require("ava");', 'require("./src/typed.cts").word'],
  "named.test.cjs": ['const { test } = require("@avow/test");', 'require("./src/data.json").word'],
  "require_esm.test.cjs": [CJS, 'require("./src/plain.mjs").word'],
  "require_ts.test.cjs": [CJS, 'require("./src/typed.ts").word'],
  "require_js_for_ts.test.cts": [CJS, 'require("./src/leaf.js").Words.Ok'],
  "require_helper.test.cjs": [CJS, 'require("./_helper.mjs").word'],
  "real_require.test.ts": [`${ESM} import { word } from "./src/real_require.cjs";`, "word"],
  "import_from.test.cjs": [CJS, '(await import("./src/typed.ts")).word'],
  "create_require.test.ts": [
    `${ESM} import { createRequire } from "node:module"; const require = createRequire(import.meta.url);`,
    'require("./src/named.cjs").word',
  ],
};

const OUTSIDE_MODULE_PACKAGES: Probes = {
  "cjs.test.js": [CJS, 'require("./src/old").word'],
  "cjs.test.ts": [CJS, '__filename === process.argv[1] && require("./src/old.js").word'],
  "from_cjs.test.mjs": [
    `${ESM} import "./_first.mjs"; import all, { word, late } from "./src/barrel.js";`,
    "all.word === word && late",
  ],
  "mixed.test.ts": [ESM, '__dirname === process.cwd() && require("./src/old.js").word'],
};

for (const type of ["module", "commonjs", undefined]) {
  e2e(`modules of every format load in a package of type ${type}`, async (project) => {
    project.write({
      ...SOURCES,
      "package.json": JSON.stringify({ type }),
      "_first.mjs": 'process.env.LATE = "ok";',
      "src/old.js": 'exports.word = "ok"; exports.late = process.env.LATE;',
      "src/barrel.js": 'module.exports = require("./old");',
    });
    await probeEachWay(project, { ...EVERYWHERE, ...type !== "module" && OUTSIDE_MODULE_PACKAGES });
  });
}

const element = (name: string) => `export const ${name} = (tag, props) => props.word;`;

e2e("JSX and decorators follow the compiler options", async (project) => {
  project.write({
    "tsconfig.json": JSON.stringify({
      compilerOptions: { jsx: "react-jsx", jsxImportSource: "view", experimentalDecorators: true },
    }),
    "package.json": '{ "type": "module", "dependencies": { "view": "1" } }',
    "node_modules/view/package.json":
      '{ "name": "view", "version": "1.0.0", "type": "module", "exports": { "./jsx-runtime": "./jsx.js" } }',
    "node_modules/view/jsx.js": element("jsx"),
    "src/view.tsx": 'export const word: string = <b word="ok" />;',
    "src/legacy.ts": `export let word = "";
      const note = (_: unknown, key: string) => { word = key; };
      class A { @note ok() {} }`,
  });
  await probeEachWay(project, {
    "own.test.tsx": [ESM, '<b word="ok" />'],
    "own.test.jsx": [ESM, '<b word="ok" />'],
    "source.test.ts": [`${ESM} import { word } from "./src/view.js";`, "word"],
    "legacy.test.ts": [`${ESM} import { word } from "./src/legacy.ts";`, "word"],
  });
});

e2e("JSX pragmas and standard decorators need no config", async (project) => {
  const decorated = `let word = "";
    const note = (_, { name }) => { word = name; };
    class A { @note ok() {} }`;
  project.write({ "src/standard.ts": `${decorated} export { word };`, "src/h.js": element("h") });
  await probeEachWay(project, {
    "pragma.test.tsx": [`/** @jsx h */\n${ESM} import { h } from "./src/h.js";`, '<b word="ok" />'],
    "own.test.ts": [`${ESM} ${decorated}`, "word"],
    "source.test.ts": [`${ESM} import { word } from "./src/standard.ts";`, "word"],
  });
});
