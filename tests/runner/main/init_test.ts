import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as fc from "fast-check";
import { initialize } from "../../../runner/main/commands/init.ts";
import { withEntry } from "../../../runner/host/config/json_edit.ts";
import { blankComments } from "../../../runner/host/project/json_file.ts";
import { tree, usage } from "../host/config/tree.ts";

const JSR = new URL("https://jsr.io/@avow/test/0.1.0/runner/cli.ts");
const read = (root, name) => readFileSync(join(root, name), "utf8");
const edited = (text) => withEntry(text, "tasks", "test", "x");

Deno.test("an empty folder becomes a Deno project, and a second init changes nothing", () => {
  const root = tree({});
  for (const verb of [/^Added/, /^Kept/]) {
    assert.match(initialize(root, JSR)[0], verb);
    assert.equal(
      read(root, "deno.json"),
      '{\n  "tasks": {\n    "test": "deno run -A jsr:@avow/test/cli"\n  }\n}\n',
    );
    assert.match(read(root, "example.test.ts"), /^import test from "jsr:@avow\/test"/);
    assert.deepEqual(readdirSync(root).sort(), ["deno.json", "example.test.ts"]);
  }
});

Deno.test("the script starts the copy that init ran from", () => {
  const installed = "node_modules/@avow/test/runner/cli.js";
  for (
    const [files, cli, expected] of [
      [{ [installed]: "", "node_modules/.bin/avow": "" }, installed, "avow"],
      [{ [installed]: "" }, installed, `node ${installed}`],
      [{}, "deno/npm/host/@avow/test/0.1.0/runner/cli.js", "deno run -A npm:@avow/test/cli"],
      [{}, "my $tools/runner/cli.ts", 'deno run -A "my \\$tools/runner/cli.ts"'],
    ]
  ) {
    const root = tree({ "package.json": {}, ...files });
    initialize(root, pathToFileURL(join(root, cli)));
    assert.equal(JSON.parse(read(root, "package.json")).scripts.test, expected);
  }
});

Deno.test("npm's placeholder gives way, and a script that only resembles it does not", () => {
  const manifest = (script) =>
    `{\r\n\t"name": "é",\r\n\t"scripts": { "test":  ${JSON.stringify(script)} }\r\n}`;
  const placeholder = 'echo "Error: no test specified" && exit 1';
  const root = tree({ "package.json": manifest(placeholder) });
  assert.equal(initialize(root, JSR).at(-1), "Run the tests with: npm run test");
  assert.equal(read(root, "package.json"), manifest("deno run -A jsr:@avow/test/cli"));
  const own = tree({ "package.json": manifest(`lint && ${placeholder}`) });
  assert.equal(initialize(own, JSR).at(-1), "Run the tests with: npm run test:avow");
});

Deno.test("a project that has tests gets no example, which its runner would fail on", () => {
  const scripted = tree({ "package.json": { scripts: { test: "vitest run" } } });
  assert.match(initialize(scripted, JSR).join("\n"), /To move "test" to avow, put `deno run/);
  assert.deepEqual(readdirSync(scripted), ["package.json"]);
  const unscripted = tree({ "package.json": {}, "src/a.spec.js": "" });
  initialize(unscripted, JSR);
  assert.deepEqual(readdirSync(unscripted).sort(), ["package.json", "src"]);
  const fresh = tree({ "package.json": { scripts: { test: "echo 'no test specified'" } } });
  assert.equal(initialize(fresh, JSR).at(-1), "Run the tests with: npm run test");
  assert.deepEqual(readdirSync(fresh).sort(), ["example.test.ts", "package.json"]);
});

Deno.test("nothing is overwritten", () => {
  const root = tree({ "deno.json": { tasks: { test: "mine" } }, "example.test.ts": "mine" });
  assert.equal(initialize(root, JSR).at(-1), "Run the tests with: deno task test:avow");
  assert.equal(JSON.parse(read(root, "deno.json")).tasks.test, "mine");
  assert.equal(read(root, "example.test.ts"), "mine");
  for (const text of ["{ oops", '{ "tasks": null }']) {
    const broken = tree({ "deno.json": text });
    assert.throws(() => initialize(broken, JSR), usage(/deno\.json/));
    assert.deepEqual([readdirSync(broken), read(broken, "deno.json")], [["deno.json"], text]);
  }
});

Deno.test("comments, indentation, line ends and a byte-order mark are kept", () => {
  assert.equal(
    edited('\uFEFF{\r\n\t"tasks": { // é {\r\n\t\t"a": "b"\r\n\t}\r\n}'),
    '\uFEFF{\r\n\t"tasks": { // é {\r\n\t\t"a": "b",\r\n\t\t"test": "x"\r\n\t}\r\n}',
  );
  assert.equal(
    edited('{\n    // why\n    "a": 1\n}\n'),
    '{\n    // why\n    "a": 1,\n    "tasks": {\n        "test": "x"\n    }\n}\n',
  );
});

Deno.test("whatever the layout, the entry is added and nothing but white space is lost", async () => {
  const gap = fc.constantFrom("", " ", "\n", "\r\n  ", ' // "tasks": {, à\n', "/* },\n */");
  const layouts = fc.constantFrom(
    "{ }",
    '{ "a" : [ 1 , ] }',
    '{ "a" : "}" , }',
    '{ "tasks" : { } }',
    '{ "tasks" : { "b" : "c" , } , }',
  );
  await fc.assert(
    fc.property(layouts, fc.array(gap, { minLength: 12, maxLength: 12 }), (layout, gaps) => {
      const text = layout.split(" ").map((token, index) => gaps[index] + token).join("");
      const [before, result] = [JSON.parse(blankComments(text)), edited(text)];
      assert.deepEqual(JSON.parse(blankComments(result)), {
        ...before,
        tasks: { ...before.tasks, test: "x" },
      });
      let at = 0;
      for (const character of text.replace(/\s/g, "")) {
        assert.ok(at = result.indexOf(character, at) + 1);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});
