import assert from "node:assert/strict";
import { createRequire } from "node:module";
import * as fc from "fast-check";
import { generate, parse } from "../../signature/mod.ts";
import { installPeers } from "../support/peers.ts";

const original = createRequire(`${installPeers("call-signature@0.0.2")}/`)("call-signature");

Deno.test("a signature gives its callee and its parameters", () => {
  assert.deepEqual(parse("t.is(actual, [message])"), {
    callee: { type: "MemberExpression", object: "t", member: "is" },
    args: [{ name: "actual", optional: false }, { name: "message", optional: true }],
  });
  assert.deepEqual(parse("f()"), { callee: { type: "Identifier", name: "f" }, args: [] });
});

Deno.test("Unicode names, deep callees and a rest parameter are read", () => {
  assert.deepEqual(parse(" 断言 . strict.égal( 𠮷, ... a\u200cb )"), {
    callee: { type: "MemberExpression", object: "断言.strict", member: "égal" },
    args: [{ name: "𠮷", optional: false }, { name: "a\u200cb", optional: true, rest: true }],
  });
});

Deno.test("what is no signature gives null", () => {
  const texts = [
    ...["", "f", "f(", "f)", "()", ".f()", "f.()", "a..b()", "1f()", "a b()", "f()()", "f();"],
    ...["f(a,)", "f(,)", "f(a,,b)", "f(a b)", "f([a)", "f([])", "f([[a]])", "f([a, b])", "f(a.b)"],
    ...["f(...)", "f(...a, b)", "f(...a, ...b)", "f([...a])", "f(...[a])", "😀()", "\ud800()"],
  ];
  for (const text of [...texts, undefined, null, 1]) assert.equal(parse(text), null, `${text}`);
});

Deno.test("generate says what it needs", () => {
  assert.throws(() => generate(parse("nonsense")), /needs a signature.*check for null/);
});

// A parser that took quadratic time, or recursed, would never get through these.
Deno.test("inputs of a million characters are read", () => {
  const size = 1_000_000;
  const blank = " ".repeat(size);
  for (const text of [`${blank}!`, `f(${blank}!)`, `f(a${blank}b)`, `${"é".repeat(size)}!()`]) {
    assert.equal(parse(text), null);
  }
  assert.equal(parse(`f(${"a,".repeat(size / 2)}a)`).args.length, size / 2 + 1);
  assert.equal(parse(`${"a.".repeat(size / 2)}b()`).callee.object.length, size - 1);
});

const space = fc.constantFrom("", "", " ", "\t\n", "\u00a0", "\ufeff", "\u2028");
const asciiName = fc.stringMatching(/^[A-Za-z$_][A-Za-z0-9$_]{0,4}$/);
const tokens = fc.tuple(
  fc.array(asciiName, { minLength: 1, maxLength: 2 }),
  fc.array(fc.tuple(asciiName, fc.boolean()), { maxLength: 4 }),
  fc.boolean(),
).map(([names, parameters, leadingComma]) => [
  ...names.flatMap((name) => [".", name]).slice(1),
  "(",
  ...parameters.flatMap(([name, optional]) => optional ? [",", "[", name, "]"] : [",", name])
    .slice(leadingComma ? 0 : 1),
  ")",
]);
const accepted = fc.tuple(tokens, fc.array(space, { minLength: 7 })).map(([all, spaces]) =>
  [...all, ""].map((token, index) => spaces[index % spaces.length] + token).join("")
);

Deno.test("parse and generate agree with call-signature on what it accepts", async () => {
  await fc.assert(
    fc.property(accepted, (text) => {
      const expected = original.parse(text);
      assert.notEqual(expected, null);
      assert.deepEqual(parse(text), expected);
      assert.equal(generate(expected), original.generate(expected));
    }),
    { seed: 3, numRuns: 1000 },
  );
});

Deno.test("on damaged signatures the two differ only by deep callees and rest parameters", async () => {
  const patch = fc.constantFrom("", ".", ",", "[", "]", "(", ")", " ", "1", "a", "...", "-");
  await fc.assert(
    fc.property(accepted, fc.nat(), fc.nat(2), patch, (whole, place, cut, inserted) => {
      const at = place % whole.length;
      const text = whole.slice(0, at) + inserted + whole.slice(at + cut);
      const ours = parse(text);
      const wider = ours?.callee.object?.includes(".") || ours?.args.at(-1)?.rest;
      assert.deepEqual(wider ? null : ours, original.parse(text));
    }),
    { seed: 4, numRuns: 2000 },
  );
});

Deno.test("parse and generate round-trip", async () => {
  const name = fc.oneof(asciiName, fc.constantFrom("é", "断言", "𠮷1", "a\u200d", "e\u0301"));
  const parts = [
    fc.array(name, { maxLength: 4 }),
    name,
    fc.array(fc.tuple(name, fc.boolean())),
    fc.option(name),
  ];
  await fc.assert(
    fc.property(...parts, (objects, last, parameters, rest) => {
      const signature = {
        callee: objects.length === 0
          ? { type: "Identifier", name: last }
          : { type: "MemberExpression", object: objects.join("."), member: last },
        args: parameters.map(([name, optional]) => ({ name, optional })),
      };
      if (rest) signature.args.push({ name: rest, optional: true, rest: true });
      assert.deepEqual(parse(generate(signature)), signature);
    }),
    { seed: 5, numRuns: 500 },
  );
});
