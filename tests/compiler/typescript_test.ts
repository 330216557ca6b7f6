// Each program runs under Deno as typed, and then as we compile it, on Deno and the oldest Node.
// Deno fails on some decorated private members, so for those tsc says what is right.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { installPeers, nodeExecutable } from "../support/peers.ts";
import { compileAs, run, withProject } from "../assert/instrument/support.ts";

function transpile(source: string): string {
  const typescript = createRequire(`${installPeers("typescript@5.9.3")}/`)("typescript");
  const metadata = '(Symbol as any).metadata ??= Symbol.for("Symbol.metadata");';
  return typescript.transpile(metadata + source, { target: "es2022", module: "es2022" });
}

async function agrees(body: string, { legacyDecorators = false, tsc = false } = {}) {
  const source =
    `const log = (...parts: unknown[]) => console.log(parts.map(String).join(" "));\n${body}`;
  const { code, imports } = compileAs("a.ts", source, { legacyDecorators });
  assert.deepEqual(imports, []);
  const config = { compilerOptions: legacyDecorators ? { experimentalDecorators: true } : {} };
  const files = {
    "a.ts": tsc ? transpile(source) : source,
    "a.mjs": code,
    "deno.json": JSON.stringify(config),
  };
  await withProject(files, {}, (folder) => {
    const expected = run(folder, Deno.execPath(), "run", "-q", "a.ts");
    assert.equal(expected.status, 0, expected.output);
    assert.notEqual(expected.stdout, "");
    assert.equal(run(folder, Deno.execPath(), "run", "-q", "a.mjs").output, expected.stdout);
    assert.equal(run(folder, nodeExecutable(20), "a.mjs").output, expected.stdout);
  });
}

Deno.test("enums, namespaces and parameter properties", () =>
  agrees(`
    enum Colour { Red, Green = Red + 5, Blue = "b" }
    const enum Flag { On = 1 << 3 }
    namespace Outer.Inner { export const x = 1; export function f() { return x; } }
    namespace Colour { export const all = 3; }
    namespace Counter { export let n = 0; export const next = () => ++n; }
    abstract class Shape { abstract area(): number; declare tag: string; unset?: number; }
    class Box extends Shape {
      constructor(public width: number, private readonly depth = 2) { super(); }
      area() { return this.width * this.depth; }
    }
    Counter.next();
    log(JSON.stringify([Colour, Flag.On, Outer.Inner.f(), Counter.n]), Object.keys(new Box(3)));
  `));

Deno.test("using and await using", () =>
  agrees(`
    const resource = (name: string, fails = false) => ({
      [Symbol.dispose]() { log("dispose", name); if (fails) throw new Error(name); },
    });
    { using a = resource("a"), none = null, b = resource("b"); log("body"); }
    for (using c of [resource("c"), resource("d")]) log("turn");
    try {
      using e = resource("e", true);
      await using f = { async [Symbol.asyncDispose]() { await 0; log("async"); throw new Error("f"); } };
      await using g = resource("g");
      throw new Error("body");
    } catch (error: any) {
      log(error.name, error.error.message, error.suppressed.error.message, error.suppressed.suppressed.message);
    }
    try { using h = {} as any; } catch (error: any) { log(error.name); }
    using last = resource("last");
    export const x = 1;
  `));

Deno.test("legacy decorators", () =>
  agrees(
    `
    const note = (label: string) => (...args: any[]) => { log(label, args.length, args[1], typeof args[2]); };
    const double = (_: unknown, __: string, { value }: any) => ({ value: () => value() * 2 });
    @note("class") class A {
      @note("field") x = 1;
      constructor(@note("parameter") y?: number) {}
      @note("outer") @double m(@note("first") a?: number) { return 4; }
      @note("static") static s() {}
    }
    log(new A().m());
  `,
    { legacyDecorators: true },
  ));

Deno.test("standard decorators on methods, getters and setters", () =>
  agrees(
    `
    const wrap = (label: string) => (log("evaluate", label), (value: any, context: any) => {
      log("apply", label, context.kind, String(context.name), context.static, context.private);
      context.addInitializer(function (this: any) { log("initialize", label, typeof this); });
      return function (this: any, ...args: any[]) { log("call", label); return value.apply(this, args); };
    });
    const key = Symbol("key");
    class Base { greet() { return "base"; } }
    class A extends Base {
      @wrap("a") @wrap("b") greet() { return super.greet() + "!"; }
      @wrap("getter") get x() { return 1; }
      @wrap("setter") set y(value: number) { log("set", value); }
      @wrap("private") #hidden(n: number) { return n + 1; }
      @wrap("private getter") get #secret() { return 5; }
      @wrap("computed") async *[key]() { yield 3; }
      @wrap("static") static make() { return new A(); }
      reveal() { return this.#hidden(this.#secret); }
    }
    const a = A.make();
    a.y = 2;
    log(a.greet(), a.x, a.reveal(), (await a[key]().next()).value, A.name);
    log(Reflect.ownKeys(A.prototype).map(String));
  `,
    { tsc: true },
  ));

Deno.test("standard decorators on fields and accessors", () =>
  agrees(
    `
    const accesses: any[] = [];
    const twice = (_: unknown, context: any) => (accesses.push(context.access), (n: number) => n * 2);
    const watch = ({ get, set }: any, { name }: any) => ({
      get() { log("get", name); return get.call(this); },
      set(value: number) { log("set", name); set.call(this, value); },
      init: (n = 0) => n + 100,
    });
    const inspect = (_: unknown) => {};
    class A {
      @twice x = 2;
      @twice #y = 3;
      @inspect unset?: number;
      @watch accessor z = 4;
      @watch accessor #w: number;
      @watch static accessor s = 5;
      accessor ["plain"] = 6;
      sum() { this.#w += 1; return this.#y + this.#w; }
    }
    const a = new A();
    a.z++;
    log(a.x, a.z, A.s, a.plain, a.sum(), Object.keys(a), accesses.map(({ get }) => get(a)));
  `,
    { tsc: true },
  ));

Deno.test("standard decorators on classes", () =>
  agrees(`
    const replace = (value: any, context: any) => {
      log(context.kind, context.name);
      context.metadata.seen = true;
      context.addInitializer(function (this: any) { log("ready", this.replaced); });
      return class extends value { static replaced = true; };
    };
    const tools = { keep: (_: unknown, { name }: any) => log("keep", name) };
    @replace class A { self() { return A; } }
    @tools.keep export class B { static n = 1; }
    @tools.keep export abstract class C {}
    @(tools.keep) export default class D {}
    const make = () => @tools.keep class Named {};
    log(new A().self() === A, (A as any).replaced, B.n, B.name, C.name, D.name, make() === make());
    log((A as any)[Symbol.metadata ?? Symbol.for("Symbol.metadata")].seen);
  `));

Deno.test("standard decorators keep names, the text of functions, and each class's own state", () =>
  agrees(
    `
    const add = (n: number) => () => (value: number) => value + n;
    const keep = (_: unknown) => {};
    const classes = [];
    for (const n of [1, 2]) { class A { @add(n) x = 0; } classes.push(A); }
    function toPrimitive() {}
    function shadowed() {}
    class B { @keep self() { function shadowed() {} return [B.name, shadowed.name]; } }
    const alone = () => { const inner = () => 1; return inner(); };
    log(classes.map((A) => new A().x), new B().self(), shadowed.name, toPrimitive.name);
    log((0, eval)(String(alone))());
  `,
    { tsc: true },
  ));
