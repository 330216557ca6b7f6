// Each program is compiled by tsc and by avow under a range of options, and must log the same.
import assert from "node:assert/strict";
import { tree } from "../runner/host/config/tree.ts";
import { emittedByTsc, logOf, ours } from "./oracles.ts";

const INSTALLED = { "node_modules/typescript/package.json": { version: "5.9.3" } };

/** Every way to take one value for each option. */
function matrix(choices) {
  return Object.entries(choices).reduce(
    (rows, [key, values]) =>
      rows.flatMap((row) => values.map((value) => ({ ...row, [key]: value }))),
    [{}],
  );
}

async function agrees(files, choices) {
  const plain = Object.fromEntries(
    Object.entries(files).filter(([name]) => /\.[cm]?js$/.test(name)),
  );
  for (
    const options of matrix({ target: ["es2022"], module: ["commonjs", "esnext"], ...choices })
  ) {
    const compilerOptions = { moduleResolution: "node", lib: ["es2015"], ...options };
    const root = tree({
      ...files,
      ...INSTALLED,
      "tsconfig.json": { compilerOptions },
      "package.json": {},
    });
    const theirs = emittedByTsc(root);
    const mine = Object.fromEntries(
      Object.keys(theirs).map((name) => [name, ours(root, name).code]),
    );
    const isCommonJs = options.module !== "esnext";
    assert.deepEqual(
      [options, await logOf(root, "avow", { ...plain, ...mine }, isCommonJs)],
      [options, await logOf(root, "tsc", { ...plain, ...theirs }, isCommonJs)],
    );
  }
}

Deno.test("class fields", () =>
  agrees({
    "main.ts": `
      class A { size = 1; set watched(value: number) { log("set", value); } }
      class B extends A {
        size?: number;
        watched = 2;
        declare tag: string;
        static count = 3;
        #own = 4;
        ["computed"] = this.#own;
        constructor(public first = 5) { super(); log(this.computed); }
      }
      log(Object.entries(new B()), Object.keys(B));
      export {};`,
  }, {
    target: ["es2017", "es2021", "ES2022", "esnext"],
    useDefineForClassFields: [undefined, true, false],
    module: ["esnext"],
  }));

Deno.test("without a target, the defaults are those of the installed version", () =>
  agrees({
    "main.ts": `export class B { size?: number; twice = this.n * 2; constructor(public n = 2) {} }
      log(Object.entries(new B()), typeof exports);`,
  }, { target: [undefined], module: [undefined] }));

Deno.test("both kinds of decorators, with both kinds of fields", () =>
  agrees({
    "main.ts": `
      const note = (...args: any[]) => { log(args.length, args[1]?.name ?? args[1]); };
      @note export class A { @note x = 1; @note bare?: number; y = this.x + 1; plain?: number; @note m() {} }
      log(Object.entries(new A()));`,
  }, { experimentalDecorators: [true, false], useDefineForClassFields: [true, false] }));

Deno.test("decorator metadata", () =>
  agrees({
    "kinds.ts": `
      log("kinds are loaded");
      export class Service {}
      export default class Main {}
      export enum Text { A = "a" }
      export enum Count { A, B = 1 << 2 }
      export enum Mixed { A, B = "b" }
      export const Role = { Admin: "admin", User: "user" } as const;
      export type Role = (typeof Role)[keyof typeof Role];
      export namespace Space { export class Inner {} export type Id = number; }`,
    "shapes.ts": `
      log("shapes are loaded");
      export interface Shape { n: number }
      export interface Callable { (): void }
      export type Id = string;
      export type Mode = "a" | "b";
      export type Maybe = number | null;
      export type Ids = Id[];
      export type Handler = () => void;
      export type Branded = Id & { brand: 1 };
      export class Unloaded {}`,
    "barrel.ts": `export * from "./kinds.js"; export { Service as Renamed } from "./kinds.js";`,
    "main.ts": `
      import Main, { Count, Mixed, Role, Space, Text } from "./kinds.js";
      import * as all from "./kinds.js";
      import { Renamed, Service } from "./barrel.js";
      import { Branded, Callable, Handler, Id, Ids, Maybe, Mode, Shape } from "./shapes.js";
      import type { Unloaded } from "./shapes.js";
      type Local = boolean;
      (Reflect as any).metadata = (key: string, value: any) => (_: unknown, member: string) =>
        log(member, key, [value].flat().map((one) => one?.name));
      const d = (..._: any[]) => {};
      @d export class A {
        @d a: Shape; @d b: Callable; @d c: Id; @d e: Mode; @d f: Maybe; @d g: Ids; @d h: Handler;
        @d i: Branded; @d j: Unloaded; @d k: Local; @d l: Text; @d m: Count; @d n: Mixed;
        @d o: Role; @d p: Space.Inner; @d q: Space.Id; @d r: all.Text; @d s: Date;
        @d t: string | null; @d u: Id | Mode; @d v: Promise<Id>; @d w = 1; @d x?: Service;
        constructor(private main: Main, @d renamed: Renamed, shape?: Shape, id: Id = "") {}
        @d async load(id: Id, ...rest: Count[]): Promise<void> {}
        find(@d id: Id): Mode { return "a"; }
      }
      delete (Reflect as any).metadata;`,
  }, { experimentalDecorators: [true], emitDecoratorMetadata: [true], strict: [true, false] }));

Deno.test("JSX", () => {
  const runtime = `const make = (name) => (type, props, key) => ({ name, type, props, key });
    exports.jsx = make("jsx"); exports.jsxs = make("jsxs"); exports.jsxDEV = make("dev");
    exports.Fragment = "fragment";`;
  const files = {
    "node_modules/ui/jsx-runtime.js": runtime,
    "node_modules/ui/jsx-dev-runtime.js": runtime,
    "h.ts": `export const h = (...args: unknown[]) => args, Part = "part";
      export default { createElement: h, Fragment: "own" };`,
    "main.tsx": `import React, { h, Part } from "./h.js"; import Ui from "./h.js";
      log(<a key="k" b={1}>x &amp; y<>{2}</></a>);`,
  };
  return [
    { jsx: ["react"] },
    { jsx: ["react"], jsxFactory: ["h"], jsxFragmentFactory: ["Part"] },
    { jsx: ["react"], reactNamespace: ["Ui"] },
    { jsx: ["react-jsx", "react-jsxdev"], jsxImportSource: ["ui"], module: ["commonjs"] },
  ].reduce((before, choices) => before.then(() => agrees(files, choices)), Promise.resolve());
});

Deno.test("re-exported types and const enums", () =>
  agrees({
    "types.ts": `export interface I {} export type T = 1; export class K {}
      export namespace Only { export type U = 1; } export const Both = 1; export type Both = 1;
      export const enum Own { A = 3 } export default interface D {}`,
    "ambient.d.ts": `export const enum Level { Low = 1, /** Text. */ High = Low << 2,
      Name = "n" } export interface Ambient {}`,
    "middle.ts": `export * from "./types.js"; export { Level, Ambient } from "./ambient.js";
      import { I } from "./types.js"; export default I;`,
    "barrel.ts": `export { I, K, T as Renamed, Only, Both, default as D } from "./middle.js";
      import Plain, { T, K } from "./types.js"; export { Plain, T, K as Again };`,
    "main.ts": `import * as barrel from "./barrel.js"; import { Own } from "./types.js";
      import { Level } from "./ambient.js"; import { Level as Far } from "./middle.js";
      declare const enum Here { A = 7 }
      log(Object.keys(barrel).sort(), Own.A, Level.High, Level["Name"], Far.Low, Here.A);`,
  }, {}));

Deno.test("imports that are never used", () =>
  agrees({
    "effect.ts": `log("effect"); export const unused = 1;`,
    "main.ts": `import { unused } from "./effect.js"; log("main");`,
  }, { verbatimModuleSyntax: [true, false], module: ["esnext"] }));

Deno.test("CommonJS output", () =>
  agrees({
    "old.js": `exports.__esModule = true; exports.default = () => "old"; exports.n = 1;`,
    "bare.js": `module.exports = () => "bare"; module.exports.n = 2;`,
    "assigned.ts": `import old from "./old.js"; import bare = require("./bare.js");
      export = { both: old() + bare() };`,
    "script.ts":
      `log((function (this: unknown) { return this === undefined; })(), Object.keys(exports));`,
    "circle.ts": `import { early } from "./lib.js"; export const seen = early();`,
    "lib.ts": `
      import "./circle.js";
      export function early() { return "hoisted"; }
      export const arrow = () => "real", viaArrow = () => arrow();
      export function viaFunction() { return early(); }
      export let count = 0, unset: number;
      export const { a, b: [b = 2], ...rest } = { a: 1, b: [], c: 3 };
      let listed = 1;
      export { listed, listed as "odd name", early as alias };
      export function bump(a = 0) {
        count++; listed += 1; [listed] = [listed * 2]; ({ count } = { count: count + 1 });
        count: for (const b of [a]) { if (b) break count; }
        return { count, a, b, class: class { count = count; arrow() { return arrow.name; } } };
      }
      export class K { static self = K; }
      export enum E { A }
      export namespace N { export const x = E.A; }
      export function self(this: unknown) { return this; }
      export default function () {}`,
    "value.ts": `export default 1 + 1; export const n = 5;`,
    "class.ts": `export default class extends Array {}`,
    "barrel.ts": `export * from "./lib.js"; export const a = "own"; export * as old from "./old.js";
      export { default as value, n } from "./value.js";
      import { count } from "./lib.js"; export { count as again };`,
    "main.ts": `
      log("before");
      import "./script.js";
      import old, { n } from "./old.js";
      import * as bare from "./bare.js";
      import * as lib from "./lib.js";
      import * as barrel from "./barrel.js";
      import anonymous, { arrow, bump, count, self } from "./lib.js";
      import Class from "./class.js";
      import { seen } from "./circle.js";
      import assigned = require("./assigned.js");
      const shape = (module: object) => Object.entries(Object.getOwnPropertyDescriptors(module))
        .map(([key, { get, writable, configurable }]) => [key, !!get, writable, configurable].join()).sort();
      log(old(), n, typeof bare, bare.n, assigned, seen, anonymous.name, Class.name, self(), self\`\`);
      const bumped = bump();
      log(bumped, new bumped.class(), { count }, Object.entries(lib).sort(), Object.entries(barrel).sort());
      log(shape(lib), shape(barrel));
      Object.assign(lib, { arrow: () => "stub", early: () => "stub" });
      log(arrow(), lib.viaArrow(), lib.viaFunction(), barrel.arrow());
      export const done = import("./old.js").then((later) => log(typeof later.default));`,
  }, { module: ["commonjs"], esModuleInterop: [true, false], strict: [true, false] })
    .then(() =>
      agrees({
        "bare.js": `module.exports = () => "bare";`,
        "old.js": `exports.__esModule = true; exports.default = 1;`,
        "main.ts": `import bare from "./bare.js"; log(bare());
          export const done = import("./old.js").then((later) => log(typeof later.default));`,
      }, { module: ["node16"], moduleResolution: ["node16"] })
    ));

Deno.test("a file that could not run as CommonJS stays a module", () => {
  const files = {
    "meta.ts": "export const url = import.meta.url;",
    "awaits.ts": "for await (const x of []); export {};",
    "clash.ts": "export const module = 1;",
    "inner.ts": "export const f = async (module: 1) => await module;",
    "plain.mts": "export const a = 1;",
  };
  const root = tree({
    ...files,
    "package.json": {},
    "tsconfig.json": { compilerOptions: { module: "CommonJS" } },
  });
  assert.deepEqual(
    Object.keys(files).filter((name) => ours(root, name).format === "commonjs"),
    ["inner.ts"],
  );
});

Deno.test("JSX with no option uses the automatic runtime, unless the file has React", () => {
  const heads = {
    "bare.jsx": "",
    "type.tsx": 'import type React from "react";',
    "whole.jsx": 'import * as React from "react";',
    "required.jsx": 'const React = require("react");',
    "pragma.jsx": "/** @jsx h */",
  };
  const files = Object.entries(heads).map(([name, head]) => [name, `${head}\nlog(<a />);`]);
  const root = tree({ ...Object.fromEntries(files), "package.json": {} });
  assert.deepEqual(
    Object.keys(heads).filter((name) => ours(root, name).code.includes("react/jsx-runtime")),
    ["bare.jsx", "type.tsx"],
  );
});
