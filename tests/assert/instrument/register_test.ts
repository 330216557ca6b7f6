// `./register` under the real runners.
import assert from "node:assert/strict";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { nodeBuild } from "../../support/node_build.ts";
import { installPeers, nodeExecutable } from "../../support/peers.ts";
import { assertShows, ROOT, run, withProject } from "./support.ts";

const REGISTER = "@avow/test/register";
const SUPPORT = 'import assert from "@avow/test/assert";\nexport const odd = (n) => assert(n % 2);';

/** A test file whose assertion is on line 5, with the text that its diagram must have. */
function sample(name: string, header: string, { typed = false } = {}) {
  const source = `${header}
${typed ? "interface Cart { size: number }" : ""}
test("fails", () => {
  const cart${typed ? ": Cart" : ""} = { size: 2 };
  assert(cart.size > ${typed ? "(3 as number)" : "3"});
});
test("passes", () => assert.equal(1 + 1, 2));
`;
  const diagram = `
# ${name}:5

assert(cart.size > ${typed ? "(3 as number)" : "3"})
       |    |    |
       |    2    false
       Object{size:2}`;
  return { name, source, diagram };
}

function samples(esm: string, cjs: string) {
  const imports = `${esm} import assert from "node:assert";`;
  const requires = `${cjs} const assert = require("node:assert");`;
  return [
    sample("a.test.mjs", imports),
    sample("b.test.cjs", requires),
    sample("c.test.mts", imports, { typed: true }),
    sample("d.test.cts", requires, { typed: true }),
    sample("e.test.js", `\ufeff${requires}`),
  ];
}

function assertReport(output: string, files: ReturnType<typeof samples>, mapped = files) {
  for (const { diagram } of files) assertShows(output, diagram);
  for (const { name } of mapped) assert.match(output, new RegExp(`${name}:5:3\\b`));
  assert.doesNotMatch(output, /__av/);
}

function contents(files: ReturnType<typeof samples>) {
  return Object.fromEntries(files.map(({ name, source }) => [name, source]));
}

for (const major of [20, 22, 24] as const) {
  Deno.test(`node --test draws diagrams on Node ${major}`, async () => {
    const files = samples('import test from "node:test";', 'const test = require("node:test");');
    await withProject(contents(files), { "@avow/test": nodeBuild() }, (folder) => {
      const flags = ["--import", REGISTER, "--test", "--test-reporter=spec"];
      const names = files.map(({ name }) => name);
      const { status, output } = run(folder, nodeExecutable(major), ...flags, ...names);
      assertReport(output, files);
      assert.match(output, /pass 5\n.*fail 5\n/);
      assert.equal(status, 1);
    });
  });

  Deno.test(`Mocha draws diagrams on Node ${major}`, async () => {
    const files = samples("const test = it;", "const test = it;");
    const mocha = "node_modules/mocha/bin/mocha.js";
    await withProject(contents(files), { "@avow/test": nodeBuild() }, (folder) => {
      // Mocha looks for what it is to require from where it is installed.
      const installed = join(installPeers("mocha@12.0.3"), "node_modules");
      cpSync(installed, join(folder, "node_modules"), { recursive: true });
      const flags = ["--require", REGISTER, "--check-leaks", ...files.map(({ name }) => name)];
      const { status, output } = run(folder, nodeExecutable(major), mocha, ...flags);
      assertReport(output, files);
      assert.match(output, /5 passing.*\n\s+5 failing/);
      assert.equal(status, 5);

      writeFileSync(join(folder, "odd.mjs"), SUPPORT.replace("@avow/test/assert", "node:assert"));
      writeFileSync(
        join(folder, "f.mjs"),
        'import { odd } from "./odd.mjs"; it("", () => odd(4));',
      );
      const support = run(folder, nodeExecutable(major), mocha, "--require", REGISTER, "f.mjs");
      assertShows(support.output, "# odd.mjs:2");

      // Mocha tries `require` first for these extensions.
      const imports = 'import assert from "node:assert"; const test = it;';
      const modules = [
        sample("g.js", imports),
        sample("h.ts", `${imports} import "./typed.ts";`, { typed: true }),
      ];
      const more = { "package.json": '{ "type": "module" }', "typed.ts": "export let a: 1;" };
      for (const [name, text] of Object.entries({ ...more, ...contents(modules) })) {
        writeFileSync(join(folder, name), text);
      }
      const args = [mocha, "--require", REGISTER, "g.js", "h.ts"];
      assertReport(run(folder, nodeExecutable(major), ...args).output, modules);
    });
  });
}

const DENO_TEST = ["test", "-A", "--no-check", "--preload", `${ROOT}assert/instrument/register.ts`];

Deno.test("deno test draws diagrams", async () => {
  const files = samples("const test = Deno.test;", "const test = Deno.test;").slice(0, 4);
  await withProject(contents(files), {}, (folder) => {
    const flags = [...DENO_TEST, "-c", `${ROOT}deno.json`, ...files.map(({ name }) => name)];
    const { status, output } = run(folder, Deno.execPath(), ...flags);
    // Deno applies no source map to CommonJS that comes from a hook.
    assertReport(output, files, [files[0], files[2]]);
    assert.match(output, /4 passed \| 4 failed/);
    assert.equal(status, 1);
  });
});

Deno.test("a support file gets diagrams, and the enhanced assert draws only one", async () => {
  const files = {
    "support.mjs": SUPPORT,
    "main.mjs": `import { odd } from "./support.mjs";
      try { odd(4) } catch (error) { console.log(error.message, error.code) }`,
  };
  await withProject(files, { "@avow/test": nodeBuild() }, (folder) => {
    const { output } = run(folder, nodeExecutable(20), "--import", REGISTER, "main.mjs");
    assertShows(output, "# support.mjs:2\n\nassert(n % 2)\n       | |\n       4 0");
    assert.equal(output.split("# support.mjs").length, 2);
    assert.match(output, /ERR_ASSERTION/);
  });
});

Deno.test("a syntax error is reported with its place", async () => {
  const files = {
    "a.mjs": 'import "node:assert";\nlet 1;',
    "b.mts": 'import "node:assert";\nlet 1;',
  };
  await withProject(files, { "@avow/test": nodeBuild() }, (folder) => {
    for (const name of Object.keys(files)) {
      const { status, output } = run(folder, nodeExecutable(20), "--import", REGISTER, name);
      assert.match(output, new RegExp(`${name}:2`));
      assert.equal(status, 1);
    }
  });
});

Deno.test("the project's compiler options apply", async () => {
  const files = {
    "base.json": '{ "compilerOptions": { "experimentalDecorators": true } }',
    "tsconfig.json":
      '{ // A comment.\n"extends": "./base", "compilerOptions": { "jsxFactory": "h", }, }',
    "src/a.tsx": `import assert from "node:assert";
      const h = (tag: string) => tag;
      class A { @((_: unknown, key: unknown) => console.log(key)) m() {} }
      assert.equal(<hr />, "hr");`,
  };
  await withProject(files, { "@avow/test": nodeBuild() }, (folder) => {
    assert.equal(run(folder, nodeExecutable(20), "--import", REGISTER, "src/a.tsx").output, "m\n");
  });
});

Deno.test("addons, JSON and files without assertions load as they did", async () => {
  const files = {
    "data.json": '{ "n": 1 }',
    "plain.cjs": 'exports.n = require("./data.json").n;',
    "main.mjs": `import assert from "node:assert";
      import { createRequire } from "node:module";
      import data from "./data.json" with { type: "json" };
      import { n } from "./plain.cjs";
      import { m } from "./asserting.cjs";
      const { parseSync } = createRequire(import.meta.url)("oxc-parser");
      assert(parseSync);
      console.log(data.n + n + m, parseSync("a.js", "a").program.type);`,
    "asserting.cjs": 'require("assert").ok(require.cache); exports.m = 1;',
  };
  // Not the version that we load ourselves, so that its addon is loaded after the hooks are in.
  const parser = join(installPeers("oxc-parser@0.60.0"), "node_modules/oxc-parser");
  await withProject(files, { "@avow/test": nodeBuild(), "oxc-parser": parser }, (folder) => {
    for (const major of [20, 22, 24] as const) {
      const { stdout, stderr } = run(
        folder,
        nodeExecutable(major),
        "--import",
        REGISTER,
        "main.mjs",
      );
      assert.equal(stdout, "3 Program\n", stderr);
    }
    const flags = [...DENO_TEST.slice(1), "-c", `${ROOT}deno.json`];
    const { stdout, stderr } = run(folder, Deno.execPath(), "run", ...flags, "main.mjs");
    assert.equal(stdout, "3 Program\n", stderr);
  });
});
