// What Vitest's config means.
import assert from "node:assert/strict";
import { join } from "node:path";
import { installPeers } from "../../../support/peers.ts";
import { e2e } from "../../harness.ts";
import { TWO } from "../support.ts";
import {
  assertAsTitled,
  assertSame,
  NEWER,
  OLDER,
  runAvow,
  runVitest,
  writeProject,
} from "./support.ts";

const RESETS = `
  import { expect, inject, test, vi } from "vitest";
  const cart = { total: () => 1 }, fn = vi.fn(() => "first");
  test("changes", () => {
    vi.spyOn(cart, "total").mockReturnValue(2); fn.mockReturnValue("second"); fn();
    vi.stubEnv("SHOP", "open").stubGlobal("answer", 42);
    expect(inject("port")).toBe(80);
  });
  test("sees", () => {
    mark(cart.total(), fn.mock.calls.length, fn(), process.env.SHOP, globalThis.answer, typeof document, typeof gc);
    expect(process.env.FROM_CONFIG + process.env.FROM_SETUP).toBe("ab");
  });`;

const PROJECTS = {
  "vitest.config.mts": `
    import { configDefaults, defineConfig } from "vitest/config";
    import { plugins } from "./plugins";
    process.env.FROM_CONFIG = "a";
    const project = (name, test, more) => ({ ...more, extends: false, test: { name, dir: name, setupFiles: "./setup.js", ...test } });
    export default defineConfig(({ mode }) => ({
      test: {
        globalSetup: "./global.js",
        fileParallelism: false,
        sequence: { hooks: "list", seed: 7 },
        onConsoleLog: (text) => !text.includes("noise"),
        projects: [
          project("cleared", { clearMocks: true, unstubEnvs: true, exclude: [...configDefaults.exclude, "**/old/**"] }),
          project("reset", { mockReset: true, restoreMocks: true, unstubGlobals: true, include: ["*.check.js", "!not.*"] }),
          project("strict", { globals: true, expect: { requireAssertions: true }, retry: 1, execArgv: ["--expose-gc"], sequence: { concurrent: true }, includeSource: ["*.ts"] }),
          project("plugged", { globals: true, environment: "happy-dom", css: true }, { plugins: plugins(mode) }),
          project("shared", { isolate: false, globals: true, environment: "./shop_environment.js", sequence: { groupOrder: 1 } }),
          project("tagged", { globals: true, tags: [{ name: "db", retry: 1, meta: { slow: true } }], retry: { count: 1, condition: /again/ } }),
          project("window", { globals: true, environment: "jsdom" }),
          "packages/*",
        ],
      },
    }));`,
  // Vitest's own packages have this condition, for sources that they do not ship.
  "tsconfig.json": '{ "compilerOptions": { "customConditions": ["__vitest_source__"] } }',
  "global.js": `import { createServer } from "node:http";
    export default async (project) => {
      const server = createServer((_, response) => response.end(project.config.globalSetup.length + " setup"));
      await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
      project.provide("server", new Map([["port", server.address().port]]));
      project.provide("port", 80);
      process.env.FROM_SETUP = "b";
      return () => void server.close().closeAllConnections();
    };`,
  "cleared/a.test.js": RESETS,
  "cleared/old/a.test.js": "throw new Error('is excluded');",
  "reset/a.check.js": RESETS,
  "reset/not.check.js": "throw new Error('is excluded');",
  "strict/a.test.js": `
    afterEach(() => mark(1)); afterEach(() => mark(2));
    test("RED without an assertion", () => {});`,
  "strict/sum.ts": `
    export const sum = (a: number, b: number) => a + b;
    if (import.meta.vitest) import.meta.vitest.test("in source", () => { expect(sum(1, 2)).toBe(3); });`,
  "strict/plain.ts": "throw new Error('holds no tests');",
  "packages/till/package.json": '{ "name": "till", "type": "module" }',
  "packages/till/vitest.config.js":
    `export default { test: { alias: { "~": import.meta.dirname } } };`,
  "packages/till/price.ts": "export const price: number = 3;",
  "packages/till/a.spec.ts": `
    import { expect, test } from "vitest"; import { price } from "~/price";
    test("has its own alias", () => { expect(price).toBe(3); });`,

  "shop_environment.js": `export default {
    name: "shop", viteEnvironment: "ssr",
    setup(global) { global.visits = 0; return { teardown: () => void delete global.visits }; },
  };`,
  "shared/pool.js": `import { expect } from "vitest";
    export const pool = { open: 0 };
    export const visit = () => { expect(pool.open++).toBe(visits++); return pool.open; };`,
  ...Object.fromEntries(["a", "b"].map((name) => [
    `shared/${name}.test.js`,
    `import { writeFileSync } from "node:fs"; import { visit } from "./pool.js";
    test("finds what the other left", () => writeFileSync("visits.txt", "" + visit()));`,
  ])),
  "tagged/a.test.js": `
    import { inject } from "vitest";
    let tries = 0;
    test("has a tag's options", { tags: "db", meta: { own: 1 } }, ({ task }) => { mark(task.tags, { ...task.meta }); expect(++tries).toBe(2); });
    test("RED for another error", () => { mark("once"); throw new Error("no"); });
    test("RED for the error that is retried", () => { mark("twice"); throw new Error("again"); });
    test("reaches the server", async () => mark(await (await fetch("http://127.0.0.1:" + inject("server").get("port"))).text()));
    describe.shuffle("shuffled", () => { for (const n of [1, 2, 3, 4, 5]) test("" + n, () => mark(n)); });`,
  "tagged/unknown.test.js": `test("has no such tag", { tags: "other" }, () => {});`,
  "window/(shop)/[id]/words/en.json": '{ "hi": "hello" }',
  "window/(shop)/[id]/sum.js": "self.onmessage = () => {};",
  "window/(shop)/[id]/a.test.js": `
    import Sum from "./sum.js?worker";
    const words = (name) => import(\`./words/\${name}.json\`).then(({ hi }) => hi, ({ message }) => message.slice(0, 31));
    test("Vite's syntax", async () => {
      mark(Object.keys(import.meta.glob("./words/*.json")), await words("en"), await words("xx"), typeof Sum);
      mark(new URL("./words/en.json", import.meta.url).href);
    });
    test("leaves work behind", () => { setImmediate(() => document.body); vi.waitFor(() => new Promise(() => {}), 60_000); });`,
  "window/virtual.test.js": `
    import "nowhere";
    vi.mock("nowhere", () => ({}));
    test("never runs", () => {});`,

  "plugins.ts": String.raw`
    export const plugins = (mode: string) => [
      { name: "settings", config: () => ({ define: { __MODE__: JSON.stringify(mode) }, test: { env: { PLUGGED: "yes" } } }) },
      {
        name: "virtual",
        resolveId: (id) => id === "virtual:shop" ? "\0shop" : null,
        load: (id) => id === "\0shop" ? 'export { word } from "/plugged/word.ts"; export default "shop";' : null,
      },
      [{
        name: "lists",
        transform: { filter: { id: /\.list$/ }, handler: (text, id, { ssr }) => "export default " + JSON.stringify([...text.split(","), !!ssr]) },
      }],
      { name: "words", enforce: "pre", transform: (text, id) => text.replace("OLD" + "WORD", "new") },
      { name: "stamps", transform: (text, id) => /\.(json|png)$/.test(id) ? text + "\nexport const stamp = 1;" : null },
      { name: "for builds", apply: "build", transform: () => "throw 1" },
    ];`,
  "plugged/word.ts": `export const word: string = "OLDWORD";`,
  "plugged/data.json": '{ "a": 1 }',
  "plugged/logo.png": "no script",
  "plugged/items.list": "a,b",
  "plugged/look.module.css": ".hidden { display: none }",
  "plugged/a.test.ts": `
    import shop, { word } from "virtual:shop";
    import items from "./items.list";
    import classes from "./look.module.css";
    test("plugins", () => mark(shop, word, items, __MODE__, process.env.PLUGGED));
    import * as data from "./data.json";
    import * as logo from "./logo.png";
    test("other files", () => mark(data.a, data.stamp, logo.default, logo.stamp));
    test("styles", () => {
      document.body.className = classes.hidden;
      mark(classes, getComputedStyle(document.body).display);
    });`,
  "plugged/mocked.test.ts": `
    import shop from "virtual:shop";
    vi.mock("virtual:shop", () => ({ default: "OLDWORD" }));
    test("a file that a plugin changes", () => mark(shop));`,
};

const PACKAGE = '{ "type": "module", "scripts": { "test": "vitest" } }';

for (const [version, runtimes] of [[OLDER, ["node24"]], [NEWER, TWO]] as const) {
  let expected;

  e2e(`projects, options and plugins mean what they mean to Vitest ${version}`, async (project) => {
    writeProject(project, PROJECTS, version);
    expected ??= await runVitest(project, "--maxWorkers=1");
    project.write({ "visits.txt": "" });
    const { account, code, events } = await runAvow(project);
    assertSame(account, expected.account);
    assertAsTitled(expected.account);
    assert.equal(Object.keys(account).length, 13);
    assert.deepEqual([code, project.read("visits.txt")], [1, "2"]);
    assert.deepEqual(events.flatMap((event) => event.handedOver ?? []), []);
  }, runtimes);
}

e2e("without Vitest, a config that needs it says what to install", async (project) => {
  project.write({
    "package.json": PACKAGE,
    "vitest.config.js": "export default {};",
    "a.test.js": `import { test } from "vitest"; test("runs", () => {});`,
  });
  const { code, stderr, outcomes } = await project.run();
  assert.match(stderr, /vitest\.config\.js means.*npm install --save-dev vitest/s);
  assert.deepEqual([code !== 0, outcomes], [true, {}]);
}, ["node24"]);

e2e(
  "a channel or a finalizer that a file leaves behind ends with it, and the worker stays",
  async (project) => {
    const leaves = (name: string) =>
      `import { expect, test } from "vitest";
    new FinalizationRegistry(() => {});
    test("${name}", async () => {
      const [one, other] = [new BroadcastChannel("shop"), new BroadcastChannel("shop")];
      const heard = new Promise((resolve) => other.onmessage = ({ data }) => {
        if (data !== "${name}") throw new Error("heard another file");
        resolve(data);
      });
      one.postMessage("${name}");
      expect(await heard).toBe("${name}");
    });`;
    project.write({ "package.json": PACKAGE, "a.test.js": leaves("a"), "b.test.js": leaves("b") });
    const { code, events } = await project.run(["--concurrency=1"]);
    assert.equal(code, 0);
    assert.deepEqual(events.flatMap((event) => event.workerReplaced ?? []), []);
  },
  ["node24"],
);

e2e("an error that nothing catches or listens for makes the run red", async (project) => {
  const causing = (cause: string) =>
    `import { test } from "vitest"; test("causes", async () => { ${cause}; await new Promise((go) => setTimeout(go, 20)); });`;
  project.write({
    "package.json": PACKAGE,
    "a.test.js": causing(
      'process.on("unhandledRejection", () => {}); Promise.reject(new Error("no"))',
    ),
    "b.test.js": causing('Promise.reject(new Error("no"))'),
    "c.test.js": causing("setTimeout(() => process.exit(0))"),
  });
  const { events } = await project.run(["--concurrency=1"]);
  const ends = events.filter(({ type }) => type === "file-end").map(({ file, outcome }) =>
    `${file} ${outcome}`
  );
  assert.deepEqual(ends.sort(), ["a.test.js passed", "b.test.js failed", "c.test.js failed"]);
}, TWO);

e2e("the fork that Vite+ installs as Vitest runs with the libraries within it", async (project) => {
  const folder = installPeers("vitest@npm:@voidzero-dev/vite-plus-test@0.1.24", "vite-plus@0.1.24");
  Deno.symlinkSync(join(folder, "node_modules"), join(project.root, "node_modules"));
  const { outcomes, events } = await project.write({
    "package.json": '{ "type": "module", "scripts": { "test": "vp test" } }',
    "mail.js": 'export const send = () => "real";',
    "a.test.js":
      `import { expect, test, vi } from "vite-plus/test"; import { send } from "./mail.js";
      vi.mock("./mail.js");
      test("mocks", () => expect(send()).toMatchInlineSnapshot("undefined"));
      test("fails", () => expect(vi.fn()).toHaveBeenCalled());`,
  }).run();
  assert.deepEqual(outcomes, { mocks: "passed", fails: "failed" });
  assert.deepEqual(events.flatMap((event) => event.handedOver ?? []), []);
}, ["node24"]);
