// Files about what modules mean, and about their mocks.
import type { Since } from "./support.ts";

const inPackage = (name: string, manifest: object, files: Record<string, string>) =>
  Object.fromEntries(
    Object.entries({ "package.json": JSON.stringify({ name, ...manifest }), ...files })
      .map(([file, text]) => [`node_modules/${name}/${file}`, text]),
  );

export const moduleCases = (since: Since) => ({
  "src/tax.ts": `
    mark("tax runs");
    export let rate = 2;
    export const raise = () => rate++;
    export function tax(price: number) { return price * rate; }
    export default function describeTax() { return "real"; }`,
  "src/cart.ts": `
    import name, { tax } from "./tax";
    export * from "./tax";
    export const total = (price: number) => price + tax(price);
    export const label = () => name();`,
  "src/shapes.ts": `
    export class Till { static open() { return 1; } size = 3; sum(a) { return a; } get full() { return true; } }
    export class Big extends Till { more() { return 2; } }
    export const till = new Till(), list = [1], deep = { n: 1, f: () => 1, map: new Map([[1, 2]]) }, text = "a";
    export async function later() { return 1; }
    export enum Kind { A }`,
  "src/mail.ts": `export const send = () => "real";`,
  "src/__mocks__/mail.ts": `export const send = vi.fn(() => "manual");`,
  "src/store.ts": `export const kind = "real";`,
  "src/__mocks__/store.ts":
    `import { kind as real } from "../store"; export const kind = "manual over " + real;`,
  "src/clock.ts": `export const now = () => "real";`,
  "src/folder/index.ts": `export const name = "real";`,
  "src/host.ts":
    `import os, { hostname } from "os"; export const names = () => [hostname(), os.hostname()];`,
  "src/ping.ts":
    `import { pong } from "./pong"; export const ping = () => "ping"; export const both = () => pong();`,
  "src/pong.ts": `import { ping } from "./ping"; export const pong = () => ping() + " pong";`,
  "src/broken.ts": `throw new Error("broken");`,
  "src/old.cjs": `exports.a = 1; exports.tax = () => require("plain").name;`,
  "src/older.js":
    `const path = require("node:path"); module.exports = { base: path.basename(__filename) };`,
  "src/data.json": '{ "a": 1, "b-c": [2] }',
  "src/look.module.css": ".big { color: red }",
  "src/look.css": "p { color: red }",
  "src/logo.svg": "<svg/>",
  "src/note.txt": "note",
  "src/pages/a.ts": `export default "a"; export const title = "A";`,
  "src/pages/b.ts": `export default "b"; export const title = "B";`,
  "src/pages/deep/c.ts": `export default "c";`,
  "__mocks__/rooted.js": `export default "manual";`,
  ...inPackage("rooted", {}, { "index.js": "module.exports = 'real';" }),
  ...inPackage("plain", {}, {
    "index.js": "module.exports = Object.assign(() => 'called', { hidden() { return 1; } });",
  }),
  ...inPackage("compiled", {}, {
    "index.js":
      "Object.defineProperty(exports, '__esModule', { value: true }); exports.default = () => 'default'; exports.named = () => 'named';",
  }),
  ...inPackage("modern", { type: "module", exports: "./index.js" }, {
    "index.js": "import { hostname } from 'node:os'; export const host = () => hostname();",
  }),
  ...inPackage("staged", { exports: { development: "./dev.js", default: "./prod.js" } }, {
    "dev.js": "exports.stage = 'development';",
    "prod.js": "exports.stage = 'production';",
  }),
  ...inPackage("staged-user", { type: "module", exports: "./index.js" }, {
    "index.js": `import { createRequire } from "node:module"; export { stage } from "staged";
      export const required = createRequire(import.meta.url)("staged").stage;`,
  }),
  ...inPackage("bundled", { main: "main.js", module: "module.js" }, {
    "main.js": "exports.field = 'main';",
    "module.js": "export const field = 'module';",
  }),
  ...inPackage("matchers", { type: "module", exports: "./index.js" }, {
    "index.js":
      "import { expect } from 'vitest'; expect.extend({ toBeFine: () => ({ pass: true }) });",
  }),

  "mock_factory.test.ts": String.raw`
    import { expect, test, vi } from "vitest";
    import { label, total } from "./src/cart";
    import * as taxes from "@/tax";
    import { names } from "./src/host";
    import { host } from "modern";
    import { both } from "./src/ping";
    import virtual from "nowhere";
    mark("body");
    const { tax } = vi.hoisted(() => { mark("hoisted"); return { tax: vi.fn(() => 100) }; });
    const late = await vi.hoisted(async () => (await import("node:path")).sep);
    vi.mock("./src/tax.js", () => { mark("factory"); return { tax, default: () => "mock" + late }; });
    vi.mock("node:os", async (original) => {
      const os = { ...await original(), hostname: () => "till" };
      return { ...os, default: os };
    });
    vi.mock(import("./src/pong"), async (original) => ({ ...await original(), extra: 1 }));
    vi.mock("nowhere", () => ({ default: "virtual" }));
    vi.mock("./src/clock", () => ({ now: () => "mock" }));
    vi.unmock("./src/clock");
    test("replaces", () => mark(total(1), label(), tax.mock.calls, names(), host() === "till", virtual, both()));
    test("RED for an export that is missing", () => { taxes.raise(); });
    test("has the real one", async () => mark((await vi.importActual("./src/tax")).tax(1), (await import("./src/clock")).now()));
    test("leaves require alone", () => mark(require("node:os").hostname() === "till"));
    test("later mocks", async () => {
      vi.doMock("./src/clock", () => ({ now: () => "later" }));
      mark((await import("./src/clock")).now());
      vi.doMock("./src/clock", () => ({ now: () => "latest" }));
      mark((await import("./src/clock")).now());
      vi.doUnmock("./src/clock");
      mark((await import("./src/clock")).now());
    });
    test("resets", async () => {
      const first = await import("./src/cart");
      vi.resetModules();
      mark(first === await import("./src/cart"), (await import("./src/tax")).tax === tax, (await import("modern")).host === host);
    });
    test("a factory that changes", async () => {
      let n = 0;
      vi.doMock("./src/folder", () => ({ name: ++n }));
      mark((await import("./src/folder/index")).name);
      vi.resetModules();
      mark((await import("./src/folder")).name);
    });
    test("a factory that throws", async () => {
      let tries = 0;
      vi.doMock("./src/mail", () => { if (++tries === 1) throw new Error("no"); return { tries }; });
      await import("./src/mail").catch((error) => mark(error.cause?.message, /error when mocking/.test(error.message)));
      mark(await import("./src/mail").then(({ tries }) => tries, () => "again"));
    });
    test("imports at once", async () => {
      void import("./src/store").then(({ kind }) => mark(kind));
      await vi.dynamicImportSettled(); mark("settled");
    });`,

  "mock_auto.test.ts": String.raw`
    import * as shapes from "./src/shapes";
    import { send } from "./src/mail";
    import { kind } from "./src/store";
    import rooted from "rooted";
    import plain, { hidden } from "plain";
    import compiled, { named } from "compiled";
    import fs, { readFileSync, promises } from "node:fs";
    import { total } from "./src/cart";
    import { tax } from "./src/tax";
    vi.mock("./src/shapes"); vi.mock("./src/mail"); vi.mock("./src/store"); vi.mock("rooted");
    vi.mock("plain"); vi.mock("compiled"); vi.mock("fs");
    ${since(3, `vi.mock("./src/tax", { spy: true });`)}
    const is = vi.isMockFunction;
    test("copies", () => {
      const { Till, Big, till, list, deep, text, later, Kind } = shapes;
      mark(Till.open(), till.sum(1), till.size, till.full, list, deep.n, deep.f(), deep.map, text, later(), Kind.A, Object.keys(shapes));
      const [one, two] = [new Till(), new Big()];
      one.sum(1); mark(one.size, one instanceof Till, one.sum.mock.calls, Till.prototype.sum.mock.calls, Till.mock.instances.length, is(two.sum), is(two.more));
      Till.prototype.sum.mockReturnValue(7); mark(new Till().sum(), one.sum());
      vi.mocked(Till).mockImplementation(function () { return { own: 1 }; }); mark(new Till().own);
      vi.mocked(later).mockReturnValue(1); vi.resetAllMocks(); mark(later(), new Till().sum?.());
      vi.mocked(later).mockReturnValue(2); vi.restoreAllMocks(); mark(later(), is(shapes.later), is(new Till().sum));
    });
    test("takes __mocks__", async () => mark(send(), kind, rooted, is((await vi.importMock("./src/clock")).now)));
    test("packages", () => {
      attempt(() => [plain(), is(plain.hidden), is(hidden)]);
      attempt(() => [compiled(), named()]);
      attempt(() => [is(readFileSync), fs.readFileSync === readFileSync, is(promises.readFile), fs.constants.O_RDONLY]);
    });
    test("spies", () => attempt(() => [total(1), tax.mock.calls]));
    ${since(3, `test("objects", () => mark(vi.mockObject({ a: () => 1, b: { c: [1] } }).a()));`)}`,

  "modules.test.ts": String.raw`
    import * as taxes from "./src/tax";
    import { rate, raise, total } from "./src/cart";
    import old, { a } from "./src/old.cjs";
    import older from "./src/older";
    import data, { a as key } from "./src/data.json";
    import classes from "./src/look.module.css";
    import "./src/look.css";
    import logo from "./src/logo.svg";
    import note from "./src/note.txt?raw";
    import plain, * as plains from "plain";
    import compiled, * as compileds from "compiled";
    import * as modern from "modern";
    import * as path from "node:path";
    import fs from "node:fs";
    import { stage } from "staged";
    import * as user from "staged-user";
    import { field } from "bundled";
    import { missing } from "./src/clock";
    import "matchers";
    test("is not mocked by other files", () => { raise(); mark(total(1), rate, missing); });
    test("spies on exports", () => {
      const spy = vi.spyOn(taxes, "tax").mockReturnValue(0);
      mark(total(1)); spy.mockRestore(); mark(total(1));
      vi.spyOn(taxes, "rate", "get").mockReturnValue(9); mark(rate);
    });
    test("spies on packages", () => {
      attempt(() => (vi.spyOn(modern, "host").mockReturnValue(1), modern.host()));
      attempt(() => (vi.spyOn(compileds, "named").mockReturnValue(1), [compileds.named(), require("compiled").named()]));
      attempt(() => (vi.spyOn(path, "extname").mockReturnValue(1), path.extname("a")));
      attempt(() => (vi.spyOn(fs, "chmodSync").mockReturnValue(1), require("fs").chmodSync()));
      vi.restoreAllMocks();
    });
    test("kinds of module", () => {
      mark(old.a, a, older.base, data, key, logo, note);
      mark(classes.big, classes.other);
      mark(plain(), plains.hidden(), compiled(), Object.keys(compileds).sort());
      mark(stage, user.stage, user.required, field);
      mark(__filename === import.meta.url.slice(7), typeof __dirname, typeof require, typeof module);
      expect(1).toBeFine();
    });
    test("defines", () => mark(__VERSION__, __FLAGS__, process.env.DEFINED, process.env.STATED, import.meta.env.VITE_FILE, process.env.SECRET));
    test("imports by variable", async () => { const name = "a"; mark((await import(` +
    "`./src/pages/${name}.ts`" + String.raw`)).default); });
    test("RED import", () => import("./src/broken"));
    test("RED import again", () => import("./src/broken"));
    test("globs", async () => {
      const lazy = import.meta.glob("./src/pages/*.ts");
      mark(Object.keys(lazy), (await lazy["./src/pages/a.ts"]()).title);
      mark(import.meta.glob(["./src/pages/**/*.ts", "!**/b.ts"], { eager: true, import: "default" }));
      mark(import.meta.glob("/src/*.txt", { eager: true, query: "?raw", import: "default" }));
      mark(Object.keys(import.meta.glob<string>("@/pages/*.ts")));
    });`,

  "hoisting.test.js": String.raw`
    import { now } from "./src/clock";
    import { send } from "./src/mail";
    import { kind } from "./src/store";
    import { name } from "./src/folder";
    const one = vi.hoisted(() => 1), other = 2;
    describe("within", () => { beforeEach(() => { vi.mock("./src/mail", () => ({ send: () => "nested" })); }); test("a", () => mark(send())); });
    if (false) { vi.mock("./src/store", () => ({ kind: "though never reached" })); }
    vi.mock("./src/folder", await Promise.resolve(() => ({ name: "awaited" })));
    test("hoists", () => mark(kind, name, one, other));`,
  "red/too_early.test.js": `
    import { now } from "../src/clock";
    const value = 1;
    vi.mock("../src/clock", () => ({ now: value }));
    test("a", () => {});`,
  "only-skipped-suites.test.js": `describe.skip("a", () => {}); describe.todo("b");`,
  "red/missing.test.js": `import "./nowhere"; test("a", () => {});`,
});
