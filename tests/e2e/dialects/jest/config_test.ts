// What Jest's config means, and when avow asks for it again.
import assert from "node:assert/strict";
import { join } from "node:path";
import { e2e } from "../../harness.ts";
import { assertAsTitled, assertSame, runAvow } from "../accounts.ts";
import { TWO } from "../support.ts";
import { runJest, writeProject } from "./support.ts";

const RESETS = `
  const cart = { total: () => 1 }, fn = jest.fn(() => "first"), first = require("../state.js");
  test("changes", () => { jest.spyOn(cart, "total").mockReturnValue(2); fn(); });
  test("sees", () => {
    mark(cart.total(), fn.mock.calls.length, fn(), require("../state.js") === first, typeof document);
    mark(globalThis.STATED, globalThis.early, "clock" in setTimeout);
    expect(process.env.FROM_SCRIPT + process.env.FROM_CONFIG + process.env.FROM_SETUP).toBe("aab");
  });`;

const PROJECTS = {
  "jest.config.js": String.raw`
    process.env.FROM_CONFIG = process.env.FROM_SCRIPT;
    const project = (name, more) =>
      ({ displayName: name, roots: ["<rootDir>/" + name], setupFilesAfterEnv: ["./setup.js"], ...more });
    module.exports = async () => ({
      globalSetup: "./global.js",
      projects: [
        project("cleared", { clearMocks: true, globals: { STATED: 1 }, testPathIgnorePatterns: ["/old/"] }),
        project("reset", { resetMocks: true, resetModules: true, testRegex: "check\\.js$", setupFiles: ["./early.js"] }),
        project("restored", { preset: "./preset.json", testEnvironment: "./environment.js" }),
        project("own", {
          resolver: "./resolver.js",
          transform: { "\\.png$": ["./lists.js", { joint: "+" }], "\\.js$": ["babel-jest", { plugins: ["./plugin.js"] }] },
        }),
        project("esm", { transform: {}, testMatch: ["**/*.mjs", "!**/lib.mjs"], modulePaths: ["<rootDir>"] }),
        "<rootDir>/packages/*",
      ],
    });`,
  "state.js": "module.exports = {};",
  "global.js":
    `module.exports = async ({ rootDir }) => { process.env.FROM_SETUP = rootDir === __dirname && process.env.FROM_CONFIG && "b"; };`,
  "early.js": "globalThis.early = typeof test + typeof jest;",
  "preset.json": '{ "restoreMocks": true, "fakeTimers": { "enableGlobally": true } }',
  "environment.js": `
    const { TestEnvironment } = require("jest-environment-jsdom");
    module.exports = class extends TestEnvironment {
      async setup() {
        await super.setup();
        Object.assign(this.global, { STATED: this.global.location.href, Blob, FormData, fetch });
      }
    };`,
  "cleared/a.test.js": RESETS,
  "cleared/old/a.test.js": "throw new Error('is ignored');",
  "reset/a.check.js": RESETS,
  "restored/a.test.js": `${RESETS}
    test("has the runtime's fetch", async () => {
      jest.useRealTimers();
      const form = new FormData();
      form.append("file", new Blob(["text"]));
      expect(form.get("file")).toBeInstanceOf(Blob);
      expect(await (await fetch("data:,text")).text()).toBe("text");
    });`,

  "resolver.js": `
    module.exports = (request, options) =>
      options.defaultResolver(request.replace(/^~/, options.rootDir + "/own"), options);`,
  "lists.js": `
    exports.createTransformer = ({ joint }) => ({
      process: (text) => ({ code: "module.exports = " + JSON.stringify(text.split(" ").join(joint)) }),
    });`,
  "plugin.js": `
    module.exports = () => ({ visitor: { StringLiteral({ node }) { if (node.value === "before") node.value = "after"; } } });`,
  "tsconfig.json": "{}",
  "own/a.png": "a b",
  "own/a.test.js": `import list from "~/a.png";
    test("is transformed", () => mark(list, "before"));
    test("RED", () => { const cart = { total: () => 41 }; expect(cart.total()).toBe(40); });`,

  "esm/lib.mjs": "export const name = await 'real';",
  "esm/a.mjs": `
    import { jest } from "@jest/globals";
    import { name } from "./lib.mjs";
    jest.unstable_mockModule("node:os", () => ({ hostname: jest.fn(() => "mocked") }));
    let made = 0;
    jest.unstable_mockModule("node:dns", () => ({ made: ++made }));
    test("has mocks of its own kind", async () => {
      import.meta.jest.mock("./lib.mjs", () => ({ name: "mocked" }));
      mark((await import("./lib.mjs")).name, (await import("dns")).made);
      jest.resetModules();
      const state = await import("state.js");
      mark((await import("node:dns")).made);
      await jest.isolateModulesAsync(async () => mark(await import("state.js") === state));
    });
    const { hostname } = await import("node:os");
    test("is a module", async () => mark(name, hostname(), typeof require, (await import("state.js")).default));`,
  "packages/till/package.json": '{ "name": "till", "jest": { "injectGlobals": false } }',
  "packages/till/a.spec.js": `
    const { expect, test: it } = require("@jest/globals");
    it("has no globals", () => { expect(typeof describe).toBe("undefined"); });`,
};

let expected;

e2e(
  "projects, presets, environments and transformers mean what they do to Jest",
  async (project) => {
    const script = "FROM_SCRIPT=a node --experimental-vm-modules node_modules/jest/bin/jest.js";
    writeProject(project, undefined, PROJECTS, script);
    expected ??= await runJest(project);
    const { account, test } = await runAvow(project, "--concurrency=1");
    assertSame(account, expected.account);
    assertAsTitled(account);
    assert.equal(Object.keys(account).length, 6);
    const [{ explanation, frames }] = test("RED").failures!;
    assert.ok(explanation, "The project's own Babel keeps the diagram.");
    assert.deepEqual([frames[0].file, frames[0].line], ["own/a.test.js", 3]);
  },
  TWO,
);

e2e("ts-jest checks types as it does under Jest, and its tests have diagrams", async (project) => {
  const globals = "declare const test: any, expect: any;";
  writeProject(project, { preset: "ts-jest" }, {
    "tsconfig.json": '{ "compilerOptions": { "strict": true, "lib": ["es5"], "types": [] } }',
    "size.ts": "export const enum Size { Large = 41 }",
    "cart.test.ts": `import { Size } from "./size"; ${globals}
      test("adds up", () => { const cart = { total: Size.Large }; expect(cart.total).toBe(40); });`,
    "typed.test.ts": `export const total: string = 1; ${globals} test("runs", () => {});`,
  });
  const result = await project.run();
  assert.deepEqual(result.outcomes, { "adds up": "failed" });
  assert.ok(result.test("adds up").failures![0].explanation);
  assert.match(result.faults[0].failure.message, /TS2322/);
  assert.equal((await project.cli(["--no-check", "typed.test.ts"])).code, 0);
}, ["node24"]);

e2e("Jest is asked again when what it read has changed, and only then", async (project) => {
  const note = (text) =>
    `require("fs").appendFileSync(${
      JSON.stringify(join(project.outside, "marks"))
    }, "${text}\\n");`;
  const sees = `test("sees", () => console.log(STATED, require("./word.txt")));`;
  writeProject(project, undefined, {
    "jest.config.mjs": `import stated from "./stated.mjs"; import "./note.js";
      export default { globals: { STATED: stated + process.env.SUFFIX }, transform: { txt$: "./text.js" } };`,
    "note.js": note("config"),
    "stated.mjs": 'export default "a";',
    "text.js": `${note("transformer")}
      const ending = require("fs").readFileSync("ending", "utf8");
      exports.getCacheKey = (text) => text + ending;
      exports.process = (text) => ({ code: "module.exports = " + JSON.stringify(text + ending) });`,
    "ending": "!",
    "word.txt": "hi",
    "a.test.js": sees,
  });
  const run = async (SUFFIX) => {
    const before = project.marks().length;
    const { events } = await project.run([], { env: { SUFFIX } });
    const printed = events.flatMap((event) => event.output ?? []).map(({ text }) => text.trim());
    return [...project.marks().slice(before), ...printed].join();
  };
  assert.equal(await run("1"), "config,transformer,a1 hi!");
  assert.equal(await run("1"), "a1 hi!");
  project.write({ "ending": "?", "deep/b.test.js": sees.replace("./", "../") });
  assert.equal(await run("1"), "config,transformer,a1 hi?,a1 hi?");
  project.write({ "stated.mjs": 'export default "b";' });
  assert.match(await run("1"), /,b1 hi\?$/);
  assert.match(await run("2"), /,b2 hi\?$/);
}, ["node24"]);
