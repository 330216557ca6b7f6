// Without a loader Node only strips types, and refuses much that a compiler or a bundler takes.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { installMocha, runNode } from "./support.ts";

const CASES = {
  "named-in-full": 'import { size, type Size } from "./lib.ts"; import fs from "fs";',
  "by-package": 'import "#lib"; import "shop"; import "dep/index.js";',
  "output-beside": 'import { size } from "./built.js"; assert(size === 2);',
  "fields-defined": 'import { Box } from "./lib.ts"; assert("size" in new Box());',
  "red-no-extension": 'import { size } from "./lib";',
  "red-js-for-ts": 'import { size } from "./lib.js";',
  "red-alias": 'import { size } from "@/lib.ts";',
  "red-type-as-value": 'import { Size } from "./lib.ts";',
  "red-enum": "enum Color { Red }",
  "red-parameter-property": "class Crate { constructor(private size: number) {} }",
};

function writeCases(project, test: string, head = "") {
  project.write({
    "package.json": JSON.stringify({
      name: "shop",
      type: "module",
      exports: "./lib.ts",
      imports: { "#lib": "./lib.ts" },
      scripts: { test },
    }),
    "tsconfig.json": JSON.stringify({
      compilerOptions: { target: "es2020", paths: { "@/*": ["./*"] } },
    }),
    "lib.ts": "export type Size = 1; export const size = 1; export class Box { size?: number }",
    "built.ts": "export const size = 1;",
    "built.js": "export const size = 2;",
    "node_modules/dep/package.json": "{}",
    "node_modules/dep/index.js": "",
    ...Object.fromEntries(
      Object.entries(CASES).map((
        [name, code],
      ) => [
        `${name}.test.ts`,
        `${head} import assert from "node:assert"; ${code} it("${name}", () => {});`,
      ]),
    ),
  });
}

const passedIn = ({ outcomes }) => Object.keys(outcomes).sort();
const GREEN = Object.keys(CASES).filter((name) => !name.startsWith("red")).sort();

e2e("`node --test` takes the TypeScript that Node takes, and names the remedy", async (project) => {
  writeCases(project, "node --test", 'import { it } from "node:test";');
  for (const name in CASES) {
    assert.equal(
      (await runNode(project, [`${name}.test.ts`])).code === 0,
      GREEN.includes(name),
      name,
    );
  }
  for (const _ of ["cold", "cached"]) {
    const result = await project.run();
    assert.deepEqual([result.code, passedIn(result)], [1, GREEN]);
    assert.match(result.stdout, /the path must name the file:\s+\S+lib\.ts/);
    assert.match(result.stdout, /enum is not supported in strip-only mode\. Write it without/);
  }
  const transformed = await project.run(["node", "--experimental-transform-types", "--test"]);
  assert.deepEqual(passedIn(transformed), [...GREEN, "red-enum", "red-parameter-property"]);
}, ["node24"]);

e2e("so does Mocha, unless it has a loader", async (project) => {
  writeCases(project, "mocha red-no-extension.test.ts");
  installMocha(project);
  assert.equal((await project.run()).code, 1);
  assert.equal((await project.run(["mocha", "--import=tsx", "red-no-extension.test.ts"])).code, 0);
  project.write({ "hooks.js": "" });
  const hooked = [
    "node",
    "--import=./hooks.js",
    "node_modules/mocha/bin/mocha.js",
    "red-enum.test.ts",
  ];
  assert.equal((await project.run(hooked)).code, 0);
  const manifest = { type: "module", devDependencies: { tsx: "4" } };
  project.write({ "package.json": JSON.stringify(manifest) });
  assert.equal((await project.run(["mocha", "red-no-extension.test.ts"])).code, 0);
}, ["node24"]);

e2e("JavaScript gets none of what a bundler would add", async (project) => {
  const cases = {
    "json.mjs": 'import data from "./data.json" with { type: "json" };',
    "folder.cjs": 'require("./lib"); require("./data");',
    "red-extension.mjs": 'import "./lib/index";',
    "red-alias.mjs": 'import "@/lib/index.js";',
    "red-json.mjs": 'import data from "./data.json";',
    "red-style.mjs": 'import "./style.css";',
    "red-alias.cjs": 'require("@/lib");',
    "red-style.cjs": 'require("./style.css");',
    "red-typescript.cjs": 'require("./typed");',
  };
  const compilerOptions = { module: "esnext", allowJs: true, paths: { "@/*": ["./*"] } };
  project.write({
    "package.json": JSON.stringify({ scripts: { test: "node --test test/*" } }),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "data.json": "{}",
    "lib/index.js": "",
    "style.css": ".price {}",
    "typed.ts": "",
  });
  for (const [name, code] of Object.entries(cases)) {
    const head = name.endsWith(".mjs")
      ? 'import { it } from "node:test";'
      : 'const { it } = require("node:test");';
    project.write({
      [`test/${name}`]: `${head} ${code.replaceAll('"./', '"../')} it("${name}", () => {});`,
    });
    assert.equal(
      (await runNode(project, [`test/${name}`])).code !== 0,
      name.startsWith("red"),
      name,
    );
  }
  assert.deepEqual(passedIn(await project.run()), ["folder.cjs", "json.mjs"]);
}, ["node20", "node24"]);
