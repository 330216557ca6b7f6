import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { readTsconfig } from "../../compiler/config/tsconfig.ts";
import { compilerOptionsFor, readProject } from "../../runner/host/project/project.ts";
import { parsedByTsc } from "./oracles.ts";
import { filesOf, tree, usage } from "../runner/host/config/tree.ts";

const factory = (jsxFactory, rest = {}) => ({ compilerOptions: { jsxFactory }, ...rest });

Deno.test("every form of extends leads where it does for tsc", () => {
  const forms = {
    "./plain": { "plain.json": factory("A") },
    "./plain.jsonc": {
      "plain.jsonc": '// A comment.\n{ "compilerOptions": { "jsxFactory": "A", } }',
    },
    "@t/base": { "node_modules/@t/base/tsconfig.json": factory("A") },
    "base/strict": { "node_modules/base/strict.json": factory("A") },
    "field": {
      "node_modules/field/package.json": { tsconfig: "own.json" },
      "node_modules/field/own.json": factory("A"),
    },
    "whole": {
      "node_modules/whole/package.json": { exports: { import: "./b.json", require: "./a.json" } },
      "node_modules/whole/a.json": factory("A"),
      "node_modules/whole/b.json": factory("B"),
    },
    "star/react": {
      "node_modules/star/package.json": { exports: { "./*": "./configs/*.json" } },
      "node_modules/star/react.json": factory("B"),
      "node_modules/star/configs/react.json": factory("A"),
    },
    "#base": { "package.json": { imports: { "#base": "./a.json" } }, "a.json": factory("A") },
    "linked": {
      "store/node_modules/linked/tsconfig.json": { extends: "beside" },
      "store/node_modules/beside/tsconfig.json": factory("A"),
      "node_modules/.keep": "",
    },
  };
  for (const [specifier, files] of Object.entries(forms)) {
    const root = tree({ ...files, "tsconfig.json": { extends: specifier } });
    if (specifier === "linked") {
      symlinkSync(
        join(root, "store/node_modules/linked"),
        join(root, "node_modules/linked"),
        "junction",
      );
    }
    const path = join(root, "tsconfig.json");
    const { options } = parsedByTsc(path);
    assert.equal(options.jsxFactory, "A", specifier);
    assert.equal(readTsconfig(path).options.jsxFactory, "A", specifier);
    assert.deepEqual(readTsconfig(path).sources, [path, ...options.configFile.extendedSourceFiles]);
  }
});

Deno.test("a later base wins, null unsets, and a path starts where it was written", () => {
  const root = tree({
    "app/tsconfig.json": { extends: ["../a", "../shared/b"], compilerOptions: { jsx: null } },
    "a.json": { compilerOptions: { jsx: "react", jsxFactory: "A", rootDir: "src" } },
    "shared/b.json": {
      compilerOptions: {
        jsxFactory: "B",
        outDir: "${configDir}/dist",
        paths: { "@/*": ["./x/*", "${configDir}/y/*"] },
      },
    },
  });
  const path = join(root, "app/tsconfig.json");
  const { paths, ...options } = readTsconfig(path).options;
  const expected = parsedByTsc(path).options;
  for (const key of ["jsx", "jsxFactory", "rootDir", "outDir"]) {
    assert.equal(options[key], expected[key], key);
  }
  assert.deepEqual(paths, { "@/*": [join(root, "shared/x/*"), join(root, "app/y/*")] });
});

Deno.test("a config includes the files that it does for tsc", () => {
  const names = ["a.ts", "src/b.ts", "src/b.spec.ts", "src/deep/c.tsx", "srcs/d.ts", "out/e.ts"];
  for (
    const config of [
      {},
      { compilerOptions: { outDir: "out" } },
      { include: ["src"], exclude: ["**/*.spec.ts"] },
      { include: ["./src/*"] },
      { include: ["src/**/*", "?.ts"], exclude: ["src/deep"] },
      { files: ["a.ts"] },
      { files: ["src/b.ts"], include: ["**/*.tsx"], exclude: ["src"] },
      { extends: "./src/base" },
    ]
  ) {
    const base = { include: ["deep", "${configDir}/srcs"] };
    const root = tree({ ...filesOf(names), "tsconfig.json": config, "src/base.json": base });
    const path = join(root, "tsconfig.json");
    assert.deepEqual(
      names.map((name) => join(root, name)).filter(readTsconfig(path).includes).sort(),
      parsedByTsc(path).fileNames.sort(),
      JSON.stringify(config),
    );
  }
});

Deno.test("a file has the options of the config that includes it, or else of the nearest", () => {
  const references = (...paths) => ({ references: paths.map((path) => ({ path })) });
  const root = tree({
    "package.json": {},
    "tsconfig.json": {
      files: [],
      ...references("./tsconfig.app.json", "./tsconfig.node.json", "ui"),
    },
    "tsconfig.app.json": factory("App", { include: ["src"] }),
    "tsconfig.node.json": factory("Node", { include: ["*.config.ts", "ui/scripts"] }),
    "ui/tsconfig.json": factory("Ui", { include: ["src"], ...references("..") }),
    "js/jsconfig.json": factory("Js"),
  });
  const project = readProject(root);
  const owners = {
    "src/a.tsx": "App",
    "vite.config.ts": "Node",
    "test/a.tsx": "App",
    "ui/src/a.tsx": "Ui",
    "ui/test/a.tsx": "Ui",
    "ui/scripts/a.ts": "Node",
    "js/a.jsx": "Js",
  };
  for (const [name, owner] of Object.entries(owners)) {
    assert.equal(compilerOptionsFor(project, join(root, name)).jsxFactory, owner, name);
  }
});

Deno.test("a config that cannot be read or extended is named", () => {
  for (
    const [config, message] of [
      [
        { extends: "@t/absent" },
        /tsconfig.json extends "@t\/absent", which was not found. Install/,
      ],
      [{ extends: "./.nuxt/tsconfig.json" }, /which was not found. Correct the path, or run/],
      [{ extends: 1 }, /"extends" in .*tsconfig.json must be a string/],
      [{ extends: "./broken" }, /broken.json:2 is not valid JSON/],
      [{ references: [{ path: "gone" }] }, /tsconfig.json refers to .*gone.tsconfig.json/],
      [
        { compilerOptions: { paths: { "@/*": "src/*" } } },
        /"paths" in .* must be an object of lists/,
      ],
    ]
  ) {
    const root = tree({ "tsconfig.json": config, "broken.json": '{\n"a" 1 }' });
    assert.throws(() => readProject(root), usage(message));
  }
});
