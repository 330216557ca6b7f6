import assert from "node:assert/strict";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { callRanges, eagerThrowsArguments } from "../../runner/host/compile/calls.ts";
import { MAX_SOURCE_LENGTH } from "../../compiler/limits.ts";
import { compileAs, runBody, valuesOf } from "../assert/instrument/support.ts";

Deno.test("code that needs nothing comes back as it is", () => {
  const source = '#!/usr/bin/env node\nimport a from "a";\r\nexport * from "b"; export {} from "c"';
  assert.deepEqual(compileAs("a.js", source), {
    code: source,
    map: undefined,
    format: "module",
    imports: ["a", "b", "c"],
  });
  const asserting = 'import assert from "node:assert"; assert(a)';
  assert.equal(compileAs("a.js", asserting, { assertions: false }).code, asserting);
});

Deno.test("rewritten code is not rewritten again", () => {
  const { code } = compileAs("a.js", 'import assert from "node:assert"; assert(a)');
  assert.equal(compileAs("a.js", code).code, code);
});

Deno.test("the format comes from the option, the extension or the syntax", () => {
  for (
    const [name, source, format] of [
      ["a.cjs", "return", "commonjs"],
      ["a.mjs", "require('a')", "module"],
      ["a.js", "require('a')", "commonjs"],
      ["a.js", "with (a) exports.b = 010", "commonjs"],
      ["a.js", "const require = make(import.meta); require('a')", "module"],
      ["a.js", "import 'a'; module.exports", "module"],
      ["a.js", "a.require('module')", "module"],
      ["a.ts", "import type A from 'a'; import b = require('b'); export = b", "commonjs"],
      ["a.cts", "import type A from 'a'; const a: A = 1", "commonjs"],
      ["a.cts", "export const a = 1", "module"],
    ]
  ) {
    const compiled = compileAs(name, source);
    assert.equal(compiled.format, format, source);
    if (format === "commonjs") new Function(compiled.code);
  }
  assert.equal(compileAs("a.js", "1", { commonjs: true }).format, "commonjs");
});

Deno.test("imports are those left in the code", () => {
  const source =
    `import test from "ava"; import type { A } from "types"; import { B } from "unused";
    import "effect"; export { a, b } from 'ava'; export type { C } from "types";
    import data from "./a.json" with { type: "json" }; import "toString";
    test(data as B, "ava", import("ava"), \`\nimport x from "text";\`, <a />);`;
  const { code, imports } = compileAs("a.tsx", source);
  assert.deepEqual(imports, ["ava", "effect", "./a.json", "toString"]);
  assert.match(code, /React\.createElement/);
  const jsx = { runtime: "automatic", importSource: "preact" } as const;
  assert.deepEqual(
    compileAs("a.tsx", source, { jsx, verbatimModuleSyntax: true }).imports,
    ["ava", "unused", "effect", "./a.json", "toString", "preact/jsx-runtime"],
  );
});

Deno.test("the map leads every call back to where it was typed", () => {
  const source = [
    'import assert from "node:assert"; import "ava"; first("猫😀"); second();',
    "assert(third(a.b) === fourth(",
    "  c)); fifth(); x = assert(sixth());",
  ].join("\r\n");
  const decorated = `${source}\r\n@(seventh()) class A { @(eighth()) x: T = ninth(); }`;
  for (const [name, text] of [["a.js", source], ["a.ts", source], ["a.ts", decorated]]) {
    const { code, map } = compileAs(name, text);
    assert.deepEqual([map!.sources, map!.sourcesContent], [[`/${name}`], undefined]);
    const place = (within: string, word: string) => {
      const before = within.slice(0, within.lastIndexOf(`${word}(`)).split("\n");
      return { line: before.length, column: before.at(-1)!.length };
    };
    for (const word of text.match(/\w+(st|nd|rd|th)(?=\()/g)!) {
      const { line, column } = originalPositionFor(new TraceMap(map!), place(code, word));
      assert.deepEqual({ line, column }, place(text, word), `${word} in ${name}`);
    }
  }
});

Deno.test("a byte-order mark, CRLF, a shebang and non-ASCII text change no site", () => {
  const clean =
    '// 猫\nimport assert from "node:assert";\n\t"😀é"; assert(a.b ===\n\t\t"猫" + c[0]);\n';
  for (const name of ["a.js", "a.ts"]) {
    const site = (source: string) => {
      const literal = /__avs ?= ?(.*?\]\]\]["'])/.exec(compileAs(name, source).code)![1];
      return JSON.parse(new Function(`return ${literal}`)());
    };
    const expected = site(clean);
    assert.deepEqual(expected.slice(0, 5), [name, 3, 8, 'assert(a.b ===\n\t\t"猫" + c[0])', "\t"]);
    const shebang = clean.replace("//", "#!");
    for (const source of [`\ufeff${clean}`, clean.replaceAll("\n", "\r\n"), `\ufeff${shebang}`]) {
      assert.deepEqual(site(source), expected);
    }
  }
});

Deno.test("any text in an assertion survives in its site", async () => {
  const call = "t.is(`'\\\\\"\u2028</script><!--$&` /* é */, 1)";
  const { failures } = await runBody(call);
  assert.equal(failures[0].recording.site.source, call);
});

Deno.test("a syntax error has a plain message and its place", () => {
  for (
    const [name, source, line, column, message] of [
      ["a.js", "\ufeff\r\n'猫😀'; let 1", 2, 11, /^Expected a semicolon/],
      ["a.js", "let a: number", 1, 6, /./],
      ["a.js", "let a;\nlet a;", 2, 5, /already been declared/],
      ["a.ts", "import a from 'assert'; a(b); let c, c;", 1, 38, /already been declared/],
      ["a.tsx", "\n<a>{</a>", 2, 6, /./],
    ] as const
  ) {
    assert.throws(() => compileAs(name, source), { name: "SyntaxError", line, column, message });
    assert.throws(() => compileAs(name, source), { message: /^[ -~]+$/ });
  }
});

/** Each shape is what comes before, in the middle and after. */
const NESTINGS = [
  ...[["a**", "a", ""], ["a:", "a", ""], ["", "a", "?.a"], ["", "a", "||a!==a"]],
  ...[["(", "a", ")"], ["[", "a", "]"], ["{", "a", "}"], ["f(", "a", ")"], ["({a:", "a", "})"]],
  ...[["`${", "a", "}`"], ["!", "a", ""], ["typeof ", "a", ""], ["new ", "a", ""], ["a=", "a", ""]],
  ...[["a=>", "a", ""], ["a?a:", "a", ""], ["a?", "a", ":a"], ["", "a", "+a"], ["", "a", "\n.a"]],
  ...[["", "a", "()"], ["", "a", "[0]"], ["", "a", "``"], ["", "a", "!"], ["", "a", " as a"]],
  ...[["if(a)\n", "a", ""], ["if(a)a;else ", "a", ""], ["if(a){}\nelse ", "a", ""], [
    "",
    "a",
    ">a",
  ]],
  ...[["while(a)", "a", ""], ["do ", "a", ";while(a)"], ["()=>{", "a", "}"], ["<a>", "a", "</a>"]],
  ...[["<a>it's\n", "a", "</a>"], ["<a b={", "a", "}/>"], ["class A{m(){", "a", "}}"]],
  ...[["A<a,", "a", ">", "let a:"], ["()=>", "a", "", "let a:"], ["", "a", "[]", "let a:"]],
  ...[["if(a)a,a;else ", "a", ""], ["", "a", "/a"], ["", "a", "++/a"], ["await\n", "a", ""]],
];

Deno.test("deep nesting of any kind compiles or is refused, and never crashes", () => {
  for (const [before, middle, after, start = ""] of NESTINGS) {
    const compiles = (depth: number) => {
      try {
        const nested = before.repeat(depth) + middle + after.repeat(depth);
        return Boolean(compileAs("a.tsx", start + nested));
      } catch (error) {
        if (/nests too deeply/.test(String(error))) return false;
        assert.ok(error instanceof SyntaxError, `${before}${after} ${depth}: ${error}`);
        return true;
      }
    };
    assert.equal(compiles(100), true, before + after);
    for (const depth of [199, 399, 499, 1999, 3999]) compiles(depth);
    assert.equal(compiles(50_000), false, before + after);
  }
});

Deno.test("long but flat code is not taken for deep", () => {
  for (
    const line of [
      "a = b + c\n",
      "if (a < b) { c() }\n",
      "f('((', /[(]/, `{{`) // ((\n",
      "x = <p>it's (a) <br/> b</p>\n",
      "function f() { return /\\(/ }",
    ]
  ) compileAs("a.jsx", line.repeat(3000), { commonjs: true });
  compileAs("a.js", `switch (a) {${"case 1: ".repeat(3000)}} x = [${"a < b, ".repeat(3000)}]`);
  compileAs("a.ts", `type Icon = ${'| "name"\n'.repeat(10_000)}; s = ""${'\n+ "a"'.repeat(2000)}`);
  compileAs("a.jsx", `<ul>${"<li a='b'>c</li>\n".repeat(3000)}</ul>`);
});

Deno.test("a source past the size limit is refused", () => {
  assert.throws(() => compileAs("a.js", " ".repeat(MAX_SOURCE_LENGTH + 1)), /limit is 16777216/);
});

Deno.test("the limits are for the source, and not for what is made of it", () => {
  const commonjsOutput = {
    esModuleInterop: true,
    requiresDynamicImports: true,
    alwaysStrict: true,
  };
  // Each element becomes a call and an object, which nest three times as deep.
  const elements = `${"<a>".repeat(350)}${"</a>".repeat(350)}`;
  const jsx = { runtime: "automatic" } as const;
  assert.equal(compileAs("a.tsx", elements, { commonjsOutput, jsx }).format, "commonjs");
  // A diagram holds a second copy of its assertion.
  const line = `assert(a === "${"x".repeat(60_000)}");\n`;
  const source = `import assert from "node:assert";\n${line.repeat(150)}`;
  assert.ok(compileAs("a.ts", source, { commonjsOutput }).code.length > MAX_SOURCE_LENGTH);
});

Deno.test("past the limit of recorded values, assertions still fail and are still counted", () => {
  const line = `assert.deepEqual([${"a,".repeat(49)}a], all);\n`;
  const source = `const assert = require("node:assert");\n${line.repeat(1500)}assert(!a, "last");`;
  const { code } = compileAs("a.cjs", source, { countsAll: true });
  assert.match(code, /\.enter\(\),assert\(!a, "last"\);$/);
  assert.equal(code.match(/\.enter\(/g)!.length, 1501);
  const run = () => new Function("require", "a", "all", code)(() => assert, 1, Array(50).fill(1));
  assert.throws(run, /last/);
});

Deno.test("a huge assertion still means what it did, and records its outer parts", async () => {
  const deep = await runBody(`const n = 1; t.is(n${"+n".repeat(500)}, 0)`);
  assert.equal(valuesOf(deep.failures[0].recording).at(-1)![1], 501);
  const wide = await runBody(`const n = 1; t.is([${"n,".repeat(2000)}].length, n)`);
  assert.deepEqual(valuesOf(wide.failures[0].recording).slice(-2).map(([, it]) => it), [2000, 1]);
  const long = await runBody(`t.is("${"x".repeat(70_000)}".length, 0)`);
  assert.ok(long.error instanceof assert.AssertionError);
  assert.deepEqual(long.failures, []);
});

const range = (...[a, b, c, d]: number[]) => ({
  start: { line: a, column: b },
  end: { line: c, column: d },
});

Deno.test("callRanges gives each call as typed", () => {
  const source = '\ufefftype A = 1;\r\ntest<A>("猫", () => {\r\n  f();\r\n});';
  assert.deepEqual(callRanges(source, "/a.ts"), [range(2, 1, 4, 3), range(3, 3, 3, 6)]);
});

Deno.test("eagerThrowsArguments finds calls where a function was meant", () => {
  const source = `import test from "ava";
test("", (x) => {
  x.throws(parse("a"), undefined); x.throws(() => parse("a")); x.throws(parse);
  other.throws(parse()); x.is(parse(), 1);
  x.throwsAsync(a?.b());
});`;
  assert.deepEqual(eagerThrowsArguments(source, "/a.js"), [
    { ...range(3, 12, 3, 22), text: 'parse("a")', assertion: "throws" },
    { ...range(5, 17, 5, 23), text: "a?.b()", assertion: "throwsAsync" },
  ]);
});
