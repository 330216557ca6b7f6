import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { resolveSettings } from "../../../../runner/host/config/settings_of.ts";
import { HOST_DIALECTS } from "../../../../runner/main/host_dialects.ts";
import { classify } from "../../../../runner/host/discover/classify.ts";
import { discover } from "../../../../runner/host/discover/discover.ts";
import { shareOf } from "../../../../runner/host/discover/shard.ts";
import { installPeers, nodeExecutable } from "../../../support/peers.ts";
import { filesOf, tree, usage } from "../config/tree.ts";

const found = async (cwd, options = {}) =>
  discover((await resolveSettings({ cwd, ...options }, {}, HOST_DIALECTS)).settings);
const names = async (cwd, options) => (await found(cwd, options)).files.map(({ name }) => name);
const AVA = { "package.json": { devDependencies: { ava: "*" } } };

Deno.test("an AVA project runs the files that AVA finds", async () => {
  const folders = [
    "",
    "src",
    "lib",
    "test",
    "Tests/a",
    "test/helpers",
    "tests/a/fixture/b",
    "test/_a",
    "a/__tests__",
    "__tests__/__fixtures__",
    "__tests__/helpers",
    "coverage",
    "a/coverage",
    ".a",
    "a/node_modules",
    "fixtures",
  ];
  const files = [
    "test.js",
    "a.js",
    "a.test.mjs",
    "a.spec.cjs",
    "test-a.js",
    "_a.test.js",
    "_a_test.js",
    ".a.test.js",
    "a.test.json",
  ];
  const root = tree({
    ...AVA,
    ...filesOf(folders.flatMap((folder) => files.map((file) => join(folder, file))), ""),
  });
  const choices = [undefined, ["!test/a.js", "!Tests"], ["test/**/*", "!**/helpers/**"], [
    "./{src,lib}/*.js",
    ".a/a.js",
  ], ["lib"]];
  const script = `
    const { findTests, normalizeGlobs } = await import(process.argv[1]);
    for (const files of ${JSON.stringify(choices)}) {
      const globs = normalizeGlobs({ extensions: ["js", "mjs", "cjs"], files: files ?? undefined, providers: [] });
      console.log(JSON.stringify(await findTests({ cwd: process.cwd(), ...globs })));
    }`;
  const globs = join(installPeers("ava@7.0.0"), "node_modules/ava/lib/globs.js");
  const ava = spawnSync(nodeExecutable(20), ["--input-type=module", "-e", script, globs], {
    cwd: root,
    encoding: "utf8",
  });
  const expected = ava.stdout.trim().split("\n").map((line) => JSON.parse(line).sort());
  assert.ok(expected[0].length > 30, ava.stderr);
  // AVA finds nothing for a bare folder, so the last choice is a difference.
  for (const [index, files] of choices.slice(0, -1).entries()) {
    const paths = (await found(root, { files })).files.map(({ path }) => path);
    assert.deepEqual(paths.sort(), expected[index], String(files));
  }
  assert.deepEqual(expected.at(-1), []);
  assert.ok((await names(root, { files: choices.at(-1) })).includes("lib/a.js"));
});

Deno.test("a helper is no test, outside an AVA project", async () => {
  const files = {
    "src/test-utils.tsx": "export const render = () => {};",
    "src/test-setup.js": 'import "./polyfills.js";',
    "test/utils.js": "export const ok = /a/.test('a');",
    "test/script.js": "check();",
    "test-sum.js": 'require("assert").ok(1);',
  };
  assert.deepEqual(await names(tree(files)), ["test-sum.js", "test/script.js"]);
  assert.equal((await names(tree({ ...files, ...AVA }))).length, 4);
  const deno = { ...files, "deno.json": {}, "a_test.ts": "" };
  assert.deepEqual(await names(tree(deno)), ["a_test.ts"]);
});

Deno.test("where only Deno looks, its tests are found and AVA's fixtures are not", async () => {
  const files = {
    "tests/fixtures/a.test.ts": 'Deno.test("a", () => {});',
    "tests/fixtures/b.test.ts": 'import test from "@avow/test";',
    ".hidden/c.test.ts": 'import { it } from "jsr:@std/testing@1/bdd";',
    "tests/helpers/d.test.ts": "declareTests();",
  };
  const [a, , c, d] = Object.keys(files);
  assert.deepEqual(await names(tree(files)), [c, a]);
  const root = tree({ ...files, "deno.json": {} });
  assert.deepEqual(await names(root), [c, a, d]);
  assert.deepEqual(await names(root, { files: ["!tests/fixtures"] }), [c, d]);
});

Deno.test("a word picks the tests whose paths contain it, and case does not count", async () => {
  const root = tree(filesOf(["src/Cart.test.ts", "src/cart/sum.test.ts", "src/user.test.ts"]));
  const picked = (...paths) => names(root, { paths });
  assert.deepEqual(await picked("cart"), ["src/Cart.test.ts", "src/cart/sum.test.ts"]);
  assert.deepEqual(await picked("src/us", "cart/sum"), [
    "src/cart/sum.test.ts",
    "src/user.test.ts",
  ]);
  assert.deepEqual(await picked("SRC/cart.TEST.ts:1", "src/Cart.test.ts"), ["src/Cart.test.ts"]);
  assert.deepEqual(await picked(join(root, "src/user.test.ts").toUpperCase()), [
    "src/user.test.ts",
  ]);
  assert.deepEqual(await picked("!Src/CART", "!src/User.test.ts"), ["src/Cart.test.ts"]);
  await assert.rejects(picked("!user"), usage(/no file or folder/));
  const twins = tree(filesOf(["a.test.ts", "A.test.ts"]));
  // Where case counts, each is its own file.
  if ((await names(twins)).length === 2) {
    assert.deepEqual(await names(twins, { paths: ["A.test.ts"] }), ["A.test.ts"]);
  }
});

Deno.test("a git-ignored copy of a test is left out, outside an AVA project", async () => {
  const kept = ["dist/own.test.js", "p/kept/b.test.js", "p/src/b.test.js", "src/a.test.ts"];
  const files = {
    ...filesOf([...kept, "dist/a.test.js", "p/out/esm/b.test.js"]),
    ".gitignore": "# built\r\n/dist/\r\nkept\r\n",
    "p/.gitignore": "ou[t]/**\n!kept\n",
  };
  assert.deepEqual(await names(tree(files)), kept);
  assert.equal((await names(tree({ ...files, ...AVA }))).length, 6);
});

Deno.test("TypeScript is found, but no declarations, and in natural order", async () => {
  const wanted = ["_u_test.ts", "a2.test.mts", "A10.test.cts", "test/b.tsx", "test/c.jsx"];
  const root = tree(
    filesOf([...wanted, "test/a.d.ts", "test/a.d.mts", "test/_helper.ts", "lib/test.ts"]),
  );
  assert.deepEqual(await names(root), wanted);
  assert.deepEqual(await names(root, { extensions: { tsx: "module" } }), ["test/b.tsx"]);
  const sortTestFiles = (a, b) =>
    Number(b === join(root, wanted[4])) - Number(a === join(root, wanted[4]));
  assert.deepEqual(await names(root, { sortTestFiles }), [wanted[4], ...wanted.slice(0, 4)]);
});

Deno.test("paths pick files, folders and globs, and what exists is literal", async () => {
  const odd = "[id] #1/50%.test.ts";
  const root = tree(
    filesOf([
      odd,
      "i #1/50%.test.ts",
      "a/x.test.ts",
      "a/y.test.js",
      "a/z.ts",
      "a/_h.js",
      "b/x.test.ts",
    ]),
  );
  for (
    const [paths, expected] of [
      [[odd], [odd]],
      [["[id] #1"], [odd]],
      [["[id] #1/*.ts"], [odd]],
      [["a/", "a/x.test.ts"], ["a/x.test.ts", "a/y.test.js"]],
      [["a/z.ts", "a/_h.js"], ["a/z.ts"]],
      [["**/x.*"], ["a/x.test.ts", "b/x.test.ts"]],
      [["{a,b}", "!**/*.ts"], ["a/y.test.js"]],
      [["!a", "!*1"], ["b/x.test.ts"]],
    ]
  ) assert.deepEqual(await names(root, { paths }), expected, String(paths));
  const lines = async (...paths) => (await found(root, { paths })).files[0].lines;
  assert.deepEqual(await lines(`${odd}:9-8,3`, `${odd}:3,1`), [1, 3, 8, 9]);
  assert.deepEqual(await lines("b/*.ts:2"), [2]);
  assert.equal(await lines("b/x.test.ts:2", "b"), undefined);
  for (
    const [paths, message] of [
      [
        ["a/x.test.ts", "a/x.tset.ts"],
        /no file or folder at .*x\.tset\.ts\. Did you mean x\.test\.ts\?/,
      ],
      [["a/x.test.ts", "c/**"], /No test files were found in .*c\/\*\*/],
      [["a/_h.js"], /underscore marks a helper/],
      [["a", "!a"], /No test file is left/],
      [["a/z.ts:0"], /no list of lines/],
      [["a/z.ts:1-99999999999"], /no list of lines/],
    ]
  ) await assert.rejects(found(root, { paths }), usage(message));
});

Deno.test("finding nothing says where it looked", async () => {
  const root = tree({});
  await assert.rejects(
    found(root, { files: ["spec/*.ts"] }),
    ({ message }) => message.includes(root) && message.includes("spec/*.ts"),
  );
});

Deno.test("links are followed, loops end and no file comes twice", async () => {
  const root = tree(filesOf(["real/a.test.ts", "checks/b.ts"]));
  const outside = tree(filesOf(["c.test.ts"]));
  const links = {
    alias: "real",
    test: "checks",
    "real/up": "..",
    "real/side": "../checks",
    "checks/side": "../real",
    "self": "self",
    "dead.test.ts": "gone",
    "out": outside,
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, name));
  assert.deepEqual(await names(root), ["out/c.test.ts", "real/a.test.ts", "test/b.ts"]);
});

Deno.test("a compiled test runs once", async () => {
  const both = filesOf(["src/a.test.ts", "gen/a.test.js", "test/own.js"]);
  const tsconfig = {
    "tsconfig.json": { extends: "./base" },
    "base.json": { compilerOptions: { outDir: "gen" } },
  };
  const typescript = {
    "package.json": { ava: { typescript: { rewritePaths: { "src/": "gen/" } } } },
  };
  assert.deepEqual(await names(tree({ ...both, ...typescript })), ["src/a.test.ts", "test/own.js"]);
  assert.deepEqual(await names(tree({ ...both, ...tsconfig })), ["src/a.test.ts", "test/own.js"]);
  const ava = await found(tree({ ...both, ...tsconfig, ...AVA, "test/types.ts": "let a: 1;" }));
  assert.deepEqual(ava.allFiles, ["gen/a.test.js", "test/own.js"]);
  assert.match(ava.notices[0], /like gen\/a.test.js run, and those like src\/a.test.ts do not/);
  const beside = filesOf(["a.test.js", "a.test.ts"]);
  assert.deepEqual(await names(tree(beside)), ["a.test.js", "a.test.ts"]);
  assert.deepEqual(await names(tree({ ...beside, "a.test.js.map": "" })), ["a.test.ts"]);
});

const timingsOf = (durations) =>
  Object.entries(durations).map(([file, duration]) =>
    JSON.stringify({ type: "file-end", file, duration })
  ).join("\r\n");

Deno.test("shards are contiguous, or balanced by timings", async () => {
  const all = [1, 2, 3, 4, 10].map((number) => `${number}_test.ts`);
  const timings = timingsOf({ [all[0]]: 10, [all[1]]: 900, [all[2]]: 10, [all[3]]: 10 });
  const root = tree({ ...filesOf(all), timings, empty: "", bad: "\n<xml>" });
  assert.deepEqual(await names(root, { shard: "1/2" }), all.slice(0, 3));
  assert.deepEqual(await names(root, { shard: "2/2", timings: "empty" }), all.slice(3));
  assert.deepEqual(await names(root, { shard: "1/2", timings: "timings" }), [all[1]]);
  assert.deepEqual(await found(root, { shard: "7/7" }), { files: [], allFiles: all, notices: [] });
  await assert.rejects(found(root, { shard: "1/2", timings: "gone" }), usage(/no timings file/));
  await assert.rejects(
    found(root, { shard: "1/2", timings: "bad" }),
    usage(/bad:2 is not an event/),
  );
});

Deno.test("every file is in exactly one shard", async () => {
  const durations = fc.array(fc.option(fc.nat(50)), { maxLength: 20 });
  await fc.assert(
    fc.property(
      durations,
      fc.integer({ min: 1, max: 8 }),
      fc.boolean(),
      (times, total, balanced) => {
        const files = times.map((_, index) => ({ name: String(index), path: "" }));
        const timings = balanced ? join(tree({ t: timingsOf(times) }), "t") : undefined;
        const shares = Array.from(
          { length: total },
          (_, index) => shareOf(files, { index: index + 1, total }, timings),
        );
        assert.deepEqual(shares.flat().sort((a, b) => a.name - b.name), files);
      },
    ),
    { seed: 1, numRuns: 100 },
  );
});

Deno.test("classify tells tests, their support and the source apart", async () => {
  for (const [files, privateKind] of [[AVA, "support"], [{ "deno.json": {} }, "source"]]) {
    const root = tree(files);
    const kindOf = await classify(
      (await resolveSettings({ cwd: root, paths: ["named.ts:3"] }, {}, HOST_DIALECTS)).settings,
    );
    const kinds = {
      "a_test.ts": "test",
      "named.ts": "test",
      "test/_a.ts": "support",
      "tests/helpers/a.js": "support",
      "json/_test_utils.ts": "support",
      "db_test_utils.ts": "support",
      "_helper.js": "support",
      "src/_private.ts": privateKind,
      "src/latest_utils.ts": "source",
      "node_modules/a/test/b.js": "source",
    };
    for (const [name, kind] of Object.entries(kinds)) {
      assert.equal(kindOf(join(root, name)), kind, name);
    }
  }
});
