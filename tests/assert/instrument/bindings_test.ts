// Which calls get a diagram. In each source, exactly the calls with the argument `yes` should.
import assert from "node:assert/strict";
import type { TestCompileOptions } from "../../../assert/instrument/compile.ts";
import { compileAs } from "./support.ts";

function check(source: string, options: Partial<TestCompileOptions> = {}) {
  const { code } = compileAs("a.ts", source, options);
  const count = (text: string, pattern: RegExp) => text.match(pattern)?.length ?? 0;
  assert.equal(count(code, /__av\d+ = yes\b/g), count(source, /\byes\b/g), source);
  assert.equal(count(code, /__avow1\$\.enter/g), count(source, /\byes\b/g), source);
}

Deno.test("node:assert and its like, in every form of import", () => {
  for (
    const specifier of [
      ..."assert node:assert assert/strict node:assert/strict power-assert".split(" "),
      ...["npm:power-assert@1.6.1", "@avow/test/assert", "jsr:@avow/test@^0.1/assert"],
    ]
  ) {
    const from = JSON.stringify(specifier);
    check(`import a from ${from}; a(yes); a.ok(yes); a.strict.equal(yes, 1); a.throws(no)`);
    check(`import { ok as b, strict } from ${from}; b(yes); strict(yes); strict["equal"](yes, 1)`);
    check(`import * as a from ${from}; a.equal(yes, 1); a.default(yes)`);
    check(
      `const a = require(${from}); a.ok(yes); const { ok, strict: { equal: e } } = a; ok(yes); e(yes, 1)`,
    );
    check(`require(${from}).ok(yes); const s = require(${from}).strict; s(yes)`);
    check(`import a = require(${from}); a.ok(yes)`);
    check(`const { default: a } = await import(${from}); a(yes)`);
    check(`let a; before(() => { a = require(${from}); }); it(() => a.ok(yes))`);
  }
  check(`const a = require("assert"); a(yes)`);
  check(`import test, { assert } from "@avow/test"; assert(yes); test("", (t) => t.assert(yes))`);
});

Deno.test("@std/assert and @std/expect, by any specifier", () => {
  for (
    const specifier of [
      ..."@std/assert @std/assert/equals jsr:@std/assert jsr:@std/assert@1".split(" "),
      ..."jsr:@std/assert@^1.0.0/equals jsr:/@std/assert@1/equals @jsr/std__assert".split(" "),
      "npm:@jsr/std__assert@1/equals",
      "https://jsr.io/@std/assert/1.0.0/mod.ts",
      "https://deno.land/std@0.224.0/assert/mod.ts",
      "https://deno.land/std/testing/asserts.ts",
      "https://esm.sh/jsr/@std/assert@1",
    ]
  ) {
    check(
      `import { assertEquals as e, assertThrows } from "${specifier}"; e(yes, 1); assertThrows(no)`,
    );
    check(`import * as s from "${specifier}"; s.assert(yes); s.assertAlmostEquals(yes, 1, 2, "m")`);
  }
  check(`import { expect as e } from "jsr:@std/expect@1";
    e(yes).toBe(1); e(yes).not.toBeTruthy(); await e(yes).resolves.toEqual(1);
    e(no); e.any(no); e(() => no).toThrow()`);
  check(`import { assertEquals } from "@std/assertive"; assertEquals(no, 1)`);
  check(`import { assertEquals } from "checks"; assertEquals(yes, 1)`, {
    resolve: (specifier) => specifier === "checks" ? "jsr:@std/assert@1" : undefined,
  });
});

Deno.test("expect of Vitest, Jest and chai, imported or global", () => {
  for (const from of ["vitest", "@jest/globals", "chai", "npm:chai@5", "expect"]) {
    check(`import { expect as e } from "${from}"; e(yes).toBe(1); e(no); e.any(no)`);
  }
  check(`import chai from "chai"; chai.expect(yes).to.be.true; chai.assert.isTrue(yes)`);
  check(`expect(yes).to.be.an("array").that.includes(no); await expect(yes).resolves.toBe(1)`);
  check(`import { it } from "vitest"; it.concurrent("", ({ expect }) => expect(yes).toBe(1))`);
  check(`function expect() {} expect(no).toBe(1)`);
});

Deno.test("t is the first parameter of a test, a hook, a macro or an attempt", () => {
  for (
    const from of "ava npm:ava npm:ava@8 @avow/test jsr:@avow/test@0.1 @jsr/avow__test".split(" ")
  ) {
    check(`import it from "${from}"; it("", (x) => x.is(yes, 1))`);
  }
  for (
    const body of [
      `test.serial.failing("", async function (t) { t.true(yes); t.is.skip(no, 1); t.log(no) })`,
      `test.after.always((t) => { t.like(yes, {}) })`,
      `test("", function (this: void, t) { t.true(yes) })`,
      `test("", ({ is, true: so }) => { is(yes, 1); so(yes) })`,
      `test("", (t) => { const { is } = t, u = t; is(yes, 1); u.true(yes) })`,
      `test("", (t) => t.try("", (tt) => tt.try((u) => u.true(yes))))`,
      `test.macro((t, other) => { t.true(yes); other.true(no) })`,
      `test.macro({ title: (t) => t.true(no), exec(t) { t.true(yes) } })`,
      `test("", macro, 1); function macro(t) { t.true(yes) }`,
      `const a = (t) => t.true(yes), b = (t) => t.true(no); test("", a, b)`,
      `const a = (t) => t.true(yes); test("", [a])`,
      `const a = (n, t) => b(t), b = (u) => { a(0, u); u.true(yes) }; test("", (t) => a(1, t))`,
      `const typed = test as TestFn<{ a: 1 }>; const { serial } = typed; serial("", (t) => t.true(yes))`,
      `export function helper(t: ExecutionContext<{ a: 1 }>) { t.true(yes) }`,
      `import type { ExecutionContext as X } from "ava"; export const f = (t: X) => t.true(yes)`,
      `export const f = (t: import("ava").ExecutionContext) => t.true(yes)`,
    ]
  ) check(`import test from "ava"; ${body}`);
  check(`import { test } from "@avow/test"; test("", (t) => t.true(yes))`);
  check(`const test = require("ava"); test("", (t) => t.true(yes))`);
  check(`import { it } from "node:test"; it("", {}, (t) => { t.assert.ok(yes); t.true(no) })`);
  check(`QUnit.test("", (a) => a.equal(yes, 1))`);
});

Deno.test("what empower and customize return is an assert", () => {
  check(`import a, { empower } from "@avow/test/assert";
    const b = a.customize({}), c = empower(other, format); b(yes); c.equal(yes, 1); other(no)`);
});

Deno.test("the patterns that are given to empower or customize get diagrams", () => {
  check(`import a, { empower } from "@avow/test/assert";
    const b = empower(other, format, { patterns: ["check.near(a, b, [message])"] });
    const patterns = [...empower.defaultOptions().patterns, "assert.isOdd(n)"];
    const c = a.customize({ assertion: { patterns } });
    b.near(yes, 1); c.isOdd(yes); c(yes); b.far(no, 1); check.near(no, 1)`);
});

Deno.test("an unrelated assert or t is left alone", () => {
  check(`assert(no); t.is(no, 1); test("", (t) => t.is(no, 1))`);
  check(
    `import assert from "./mine.ts"; import test from "tape"; assert(no); test("", (t) => t.true(no))`,
  );
  for (
    const body of [
      `function f(assert) { assert(no) }`,
      `{ assert(no); function assert() {} }`,
      `function f() { assert(no); if (x) { var assert } }`,
      `try {} catch (assert) { assert(no) }`,
      `for (const [assert] of x) assert(no)`,
      `x = function assert() { assert(no) }`,
      `x = class assert { static { assert.ok(no) } }`,
      `switch (x) { case 1: assert(no); default: let assert }`,
      `namespace N { const assert = x; assert(no) }`,
      `x.assert(no); new assert(no)`,
      `test("", (t) => { list.map((t) => t.is(no, 1)); t.context.is(no, 1) })`,
    ]
  ) check(`import assert from "node:assert"; import test from "ava"; ${body}; assert(yes)`);
});

Deno.test("added signatures fit a call as it is spelt, or as it was exported", () => {
  const signatures = ["check(value, [message])", "chai.assert.isOk(value)", "t.near(a, b)"];
  check(`check(yes); check(yes, "m"); check(no, 1, 2); chai.assert.isOk(yes)`, { signatures });
  check(`import { check as c } from "./a.ts"; import * as m from "./a.ts"; c(yes); m.check(yes)`, {
    signatures,
  });
  check(`import test from "ava"; test("", (x) => x.near(yes, 1))`, { signatures });
  assert.throws(() => check("", { signatures: ["oops("] }), /"oops\(" is no signature/);
});

Deno.test("names that go round in a circle, or on for ever, end the search", () => {
  check(`var a = b, b = a; a(no); function f(x) { f(x); x.is(no, 1) }`);
  const aliases = Array.from({ length: 5000 }, (_, n) => `const a${n + 1} = a${n};`).join("\n");
  check(`import a0 from "node:assert"; ${aliases} a5000(no); a50(yes)`);
});
