import assert from "node:assert/strict";
import { join } from "node:path";
import { e2e } from "../harness.ts";
import { inAnotherCheckout, sinceLastRun } from "./support.ts";

const testing = (body, imports = "") =>
  `import test, { assert } from "@avow/test"; import fs from "node:fs"; ${imports}
  test("passes", async (t) => { ${body}; t.pass(); });`;
const filesOf = (bodies) =>
  Object.fromEntries(
    Object.entries(bodies).map(([name, body]) => [`${name}.test.js`, testing(...[body].flat())]),
  );

const CART = `export function total(a: number) { return a + 1; }
  export class Tax { rate() { return 20; } }
  export const unused = () => 0;`;
const BARREL = 'import * as lib from "./src/index.ts";';

e2e("a file runs again for each kind of input that it had, and for no other", async (project) => {
  const packageOf = (value) => ({
    "node_modules/dep/package.json": "{}",
    "node_modules/dep/index.js": 'module.exports = require("./value.json");',
    "node_modules/dep/value.json": value,
  });
  project.write({
    "src/index.ts": 'export * from "./cart.ts";',
    "src/cart.ts": CART,
    "src/top.cjs": "exports.value = 1;",
    "src/shown.js": "export const shown = () => 1;",
    "src/asks.cjs": 'require("./found");',
    "src/found/index.js": "",
    "src/strict.js": "export function idle() { return /a/; }",
    "data/a.txt": "a",
    "data/b.txt": "b",
    "data/c.json": "1",
    "listed/one": "",
    ...packageOf("1"),
    ...filesOf({
      total: ["lib.total(1)", BARREL],
      tax: ["new lib.Tax().rate()", BARREL],
      top: ["", 'import "./src/top.cjs";'],
      text: ["String(shown)", 'import { shown } from "./src/shown.js";'],
      shadowed: ["", 'import "./src/asks.cjs";'],
      optional: 'await import("./src/optional.js").catch(() => {})',
      refused: ["", 'import "./src/strict.js";'],
      reads: 'fs.readFileSync(new URL("data/a.txt", import.meta.url))',
      streams: 'for await (const _ of fs.createReadStream("data/b.txt"));',
      awaits: 'await fs.promises.readFile("data/b.txt")',
      json: ["", 'import c from "./data/c.json" with { type: "json" };'],
      absent: 'fs.existsSync("local.conf")',
      lists: 'fs.readdirSync("listed")',
      variable: "process.env.DATABASE_URL",
      package1: ["", 'import "dep";'],
      package2: ["", 'import "dep";'],
      temporary: [
        `const folder = fs.mkdtempSync(tmpdir() + "/avow-"); fs.writeFileSync(folder + "/a.mjs", "");
        fs.readdirSync(folder); await import(folder + "/a.mjs"); fs.rmSync(folder, { recursive: true })`,
        'import { tmpdir } from "node:os";',
      ],
      serves: [
        `const server = http.createServer((_, response) => response.end()).listen(0, "127.0.0.1");
        await new Promise((resolve) => server.once("listening", resolve));
        await (await fetch("http://127.0.0.1:" + server.address().port)).text();
        server.close(); server.closeAllConnections()`,
        'import http from "node:http";',
      ],
      spawns: ['execSync("true")', 'import { execSync } from "node:child_process";'],
      fetches: 'await (await fetch("http://127.0.0.1:" + process.env.PORT)).text()',
      requests: [
        `await new Promise((resolve) =>
          get({ host: "127.0.0.1", port: process.env.PORT }, (answer) => answer.resume().on("end", resolve)))`,
        'import { get } from "node:http";',
      ],
      unknown: 'fs.statfsSync(".")',
      rewrites: 'fs.writeFileSync("data/count", fs.readFileSync("data/count") + "1")',
    }),
    "data/count": "",
    "flaky.test.js": testing("t.is(tries++, 1)", "let tries = 0;"),
  });
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(),
  );
  const env = { PORT: `${server.addr.port}`, DATABASE_URL: "postgres://secret" };
  const run = (more = {}) =>
    sinceLastRun(project, ["--retry=1", "-c1"], { env: { ...env, ...more } });
  const always = {
    spawns: "starts a process",
    fetches: "connects to a server that it did not start",
    requests: "connects to a server that it did not start",
    unknown: "uses fs.statfsSync",
    rewrites: "data/count changed during its last run",
    flaky: "was flaky",
  };
  try {
    const first = await run();
    assert.deepEqual([first.code, first.ran.total], [0, "has no pass on record"]);

    const typed = CART.replace("a: number", "a: number | 1").replace("=> 0", "=> 1");
    project.write({ "src/cart.ts": `// A comment.\ntype A = 1;\n${typed}`, "data/new.txt": "" });
    assert.deepEqual((await run({ UNREAD: "1" })).ran, always);

    project.write({
      "src/cart.ts": CART.replace("a + 1", "a + 2"),
      "src/top.cjs": "exports.value = 2;",
      "src/shown.js": "export const shown = () => 2;",
      "src/found.js": "",
      "src/optional.js": "",
      "src/strict.js": "export function idle() { return /(/; }",
      "data/a.txt": "A",
      "data/b.txt": "B",
      "data/c.json": "2",
      "local.conf": "",
      "listed/two": "",
    });
    const third = await run({ DATABASE_URL: "other" });
    assert.deepEqual(third.ran, {
      ...always,
      total: "src/cart.ts: total changed",
      top: "src/top.cjs: its top level changed",
      text: "src/shown.js changed",
      shadowed: 'src/asks.cjs: "./found" leads elsewhere',
      optional: "src/optional.js changed",
      refused: "src/strict.js: its top level changed",
      reads: "data/a.txt changed",
      streams: "data/b.txt changed",
      awaits: "data/b.txt changed",
      json: "data/c.json changed",
      absent: "local.conf came or went",
      lists: "lists listed",
      variable: "reads DATABASE_URL",
    });
    assert.deepEqual(third.failed, ["refused"]);

    // The first passes of `total` and `variable` hold again.
    project.write({ "src/cart.ts": CART, "src/strict.js": "" });
    assert.deepEqual((await run()).ran, { ...always, refused: "failed last time" });

    project.write(packageOf("2"));
    const { ran } = await run();
    const reason = "node_modules/dep/value.json changed";
    assert.deepEqual([ran.package1, ran.package2], [reason, reason]);
  } finally {
    await server.shutdown();
  }
}, ["deno", "node20", "node24"]);

e2e("Deno's own functions are seen", async (project) => {
  const bodies = {
    reads: 'await Deno.readTextFile("data/a")',
    lists: 'for await (const _ of Deno.readDir("data"));',
    variable: 'Deno.env.get("WORD")',
    all: "Deno.env.toObject()",
    temporary: `const folder = await Deno.makeTempDir(); Deno.writeTextFileSync(folder + "/a", "");
      Deno.readTextFileSync(folder + "/a"); Deno.removeSync(folder, { recursive: true })`,
    serves: `const server = Deno.serve({ hostname: "127.0.0.1", port: 0 }, () => new Response());
      await (await fetch("http://127.0.0.1:" + server.addr.port)).text(); await server.shutdown()`,
    spawns: 'new Deno.Command("true").outputSync()',
  };
  project.write({ "package.json": null, "deno.json": "{}", "data/a": "" });
  for (const [name, body] of Object.entries(bodies)) {
    project.write({ [`${name}.test.js`]: `Deno.test("passes", async () => { ${body} });` });
  }
  const run = (env) => sinceLastRun(project, ["--no-check"], { env });
  assert.equal((await run({ WORD: "a" })).code, 0);
  project.write({ "data/a": "1", "data/b": "" });
  assert.deepEqual((await run({ WORD: "b" })).ran, {
    reads: "data/a changed",
    lists: "lists data",
    variable: "reads WORD",
    all: "reads WORD",
    spawns: "starts a process",
  });
}, ["deno"]);

e2e(
  "a remembered file is reported as one, and only a whole pass is remembered",
  async (project) => {
    const avow = { globalSetup: "./setup.js", coverageThresholds: { functions: 100 } };
    const setup = (word) => `export default () => { process.env.WORD = "${word}"; };`;
    project.write({
      "package.json": JSON.stringify({ type: "module", avow }),
      "setup.js": setup("a"),
      "lib.js": "export const one = () => 1;",
      ...filesOf({
        a: ["one(); process.env.TOKEN", 'import { one } from "./lib.js"; test.todo("later");'],
        b: "process.env.WORD",
      }),
    });
    const options = { env: { TOKEN: "a secret" } };
    const run = (...args) => sinceLastRun(project, args, options);
    await run("--match=passes");
    assert.deepEqual(Object.keys((await run()).ran).sort(), ["a", "b"]);

    project.write({ "setup.js": setup("b") });
    const { stdout, events } = await run("--verbose", "--reporter=junit=../junit.xml");
    assert.match(stdout, /b\.test\.js runs: reads WORD/);
    assert.match(stdout, /1 test passed\n +1 file remembered from an earlier pass, with 2 tests/);
    assert.match(stdout, /Passed · 1 file · 1 remembered/);
    const ends = events.filter((event) => event.type === "file-end");
    assert.deepEqual(ends.map(({ remembered }) => remembered), [true, undefined]);
    assert.equal(project.read("../junit.xml").match(/<testcase /g).length, 3);

    const measured = await run("--coverage");
    assert.deepEqual([measured.code, Object.keys(measured.ran).length], [0, 2]);
    const elsewhere = await inAnotherCheckout(project, options);
    assert.deepEqual([elsewhere.code, elsewhere.ran], [0, {}]);
    assert.equal((await run("--timeout=1m")).ran.a, "the settings, the runtime or avow changed");

    const cache = join(project.outside, "cache");
    const folder = [...Deno.readDirSync(cache)].find(({ name }) => name.startsWith("record")).name;
    const [{ name }] = Deno.readDirSync(join(cache, folder));
    const stored = project.read(`../cache/${folder}/${name}`);
    assert.ok(
      stored.includes("TOKEN") && !stored.includes("secret") && !stored.includes(project.root),
    );
    project.write({ [`../cache/${folder}/${name}`]: stored.replace("passes", "parses") });
    assert.equal((await run()).ran.a, "has no pass on record");
  },
  ["deno"],
);
