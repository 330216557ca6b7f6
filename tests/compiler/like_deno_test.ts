// In a Deno project, each program must log the same as typed and as avow compiles it.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "../assert/instrument/support.ts";
import { tree } from "../runner/host/config/tree.ts";
import { ours } from "./oracles.ts";

const RUNTIME = `const make = (name) => (...args) => ({ [name]: args });
  export const jsx = (type, props, key) => ({ type, props: props ?? {}, key }), jsxs = jsx;
  export const Fragment = "fragment", jsxTemplate = make("template"), jsxAttr = make("attribute"),
    jsxEscape = make("escape");`;

function agrees(compilerOptions, body) {
  const root = tree({
    "deno.json": { compilerOptions, imports: { "ui/jsx-runtime": "./runtime.js" } },
    "runtime.js": RUNTIME,
    "a.tsx":
      `const log = (...all: unknown[]) => console.log(JSON.stringify(all, null, 1));\n${body}`,
  });
  writeFileSync(join(root, "a.js"), ours(root, "a.tsx").code);
  const [expected, actual] = ["a.tsx", "a.js"].map((name) =>
    run(root, Deno.execPath(), "run", "-q", name)
  );
  assert.equal(expected.status, 0, expected.output);
  assert.notEqual(expected.stdout, "");
  assert.equal(actual.output, expected.stdout);
}

Deno.test("fields are defined, and their initializers see parameter properties", () =>
  agrees(
    { useDefineForClassFields: false, target: "es2020" },
    `const n = 10;
    class A { size = 1; greet() { return "a"; } set watched(_: number) { log("set"); } }
    class B extends A {
      size?: number;
      watched = 2;
      twice = this.n * 2 + n
      #own = this.twice;
      "odd name" = super.greet();
      read = () => this.#own;
      constructor(public n: number) { log("before"); super(); log(this.read(), this.read.name); }
    }
    class C { half = this.n / 2; constructor(private readonly n: number) {} }
    class D extends A { watched = 3; }
    log(Object.entries(new B(3)), new C(4), new D());`,
  ));

Deno.test("decorator metadata", () =>
  agrees(
    { experimentalDecorators: true, emitDecoratorMetadata: true },
    `(Reflect as any).metadata = (key: string, value: any) => (_: unknown, member: string) =>
      (member || key !== "design:type") && log(member, key, [value].flat().map((one) => one?.name));
    const d = (..._: any[]) => {};
    class K {} interface I {} enum E { A = "a" }
    @d class A {
      @d a?: I; @d b?: E; @d c: string | null = null; @d e: K = this.k;
      constructor(public k: K) {}
      @d m(n: number, ...rest: K[]): string { return ""; }
    }
    log(new A(5));`,
  ));

Deno.test("JSX is React's classic kind by default", () =>
  agrees({}, "const React = { createElement: (...all: unknown[]) => all }; log(<a b='1'>c</a>);"));

Deno.test("precompiled JSX", () =>
  agrees(
    { jsx: "precompile", jsxImportSource: "ui", jsxPrecompileSkipElements: ["a"] },
    `const x = "<x>", Part = "part", more = { id: 1 };
    log(
      <div className="a&amp;<" htmlFor='"' id={x} key="k" ref={x} checked disabled={x} tabIndex={1}
        data-x={"s"} hidden={true} open={false} onClick={x} bare n:s="1" left={-1} t={\`a\`}>
        a &lt; b &nbsp; "q" '{x}{"<"}{1}{true}{null}{/* Nothing. */}
        <br /><img src="a"></img>
        <Part a="1" key="z">hi <b>{x && <i>{x}</i>}</b></Part><span {...more}>a<i />{x}</span>
        <>inner{x}</>
        <p dangerouslySetInnerHTML={{ __html: x }} /> <a href="s">skipped</a><my-own a="1" />
        <svg viewBox="0" strokeWidth="1" xlinkHref="a" xmlLang="en" fillRule="b" clipPathUnits="c" />
        <meta httpEquiv="a" charSet="b" /><form acceptCharset="a" colSpan={2} />
      </div>,
      <></>, <>a</>, <>{x}</>, <><Part /></>, <><a /><b /></>, <Part>{x}{x}</Part>, <Part>a</Part>,
      <Part>a{x}</Part>, <Part><b /></Part>, <Part><Part /><b /><Part /></Part>,
      <Part><b /><Part /><b />{x}</Part>, <Part><b />{x}</Part>, <Part><Part /><Part><b /></Part></Part>, <Part k={<b />} />, <p key={x} />,
      <Part>
        <b>one
          two</b>
      </Part>,
    );`,
  ));
