import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parseSync } from "oxc-parser";
import { createMatcher, parse } from "../../signature/mod.ts";

function expression(source) {
  const { program, errors } = parseSync("a.ts", `class A { #is; m() { ${source} } }`);
  assert.deepEqual(errors, []);
  const node = program.body[0].body.body[1].value.body.body[0].expression;
  return node.type === "ChainExpression" ? node.expression : node;
}

function filled(signature, source) {
  const [matcher, node] = [createMatcher(signature), expression(source)];
  const parameters = matcher.match(node);
  assert.equal(matcher.test(node), parameters !== null);
  return parameters?.map((parameter) => parameter?.name ?? "?").join(" ") ?? null;
}

Deno.test("the callee must be the same, however it is spelt", () => {
  for (const callee of ["t.is", "t?.is", "t.is?.", 't["is"]', "(t.is)", "t!.is", "(t as T).is"]) {
    assert.equal(filled("t.is(a)", `${callee}(1)`), "a", callee);
  }
  for (const callee of ["is", "t", "u.is", "t[is]", "t.#is", "x.t.is", "t().is", "new t.is"]) {
    assert.equal(filled("t.is(a)", `${callee}(1)`), null, callee);
  }
  assert.equal(filled("assert.strict.equal()", "assert.strict.equal()"), "");
  assert.equal(filled("assert.strict.equal()", "strict.equal()"), null);
  assert.equal(filled("this.ok(a)", "this.ok(1)"), "a");
  assert.equal(filled("t.ok(a)", "this.ok(1)"), null);
  assert.equal(createMatcher("f()").test(null), false);
});

Deno.test("required parameters are filled first, then optional ones from the left", () => {
  const signature = "f([a], b, [c], d)";
  const calls = ["f(1)", "f(1, 2)", "f(1, 2, 3)", "f(1, 2, 3, 4)", "f(1, 2, 3, 4, 5)"];
  assert.deepEqual(
    calls.map((call) => filled(signature, call)),
    [null, "b d", "a b d", "a b c d", null],
  );
});

Deno.test("a rest parameter takes whatever is left", () => {
  assert.equal(filled("f(a, [b], ...c)", "f()"), null);
  assert.equal(filled("f(a, [b], ...c)", "f(1, 2)"), "a b");
  assert.equal(filled("f(a, [b], ...c)", "f(1, 2, 3, 4)"), "a b c c");
});

Deno.test("a spread argument leaves open only what depends on its length", () => {
  assert.equal(filled("f(a, b, [c])", "f(...x)"), "?");
  assert.equal(filled("f(a, b, [c])", "f(1, ...x, 2)"), "a ? ?");
  assert.equal(filled("f([a], b)", "f(1, ...x)"), "? ?");
  assert.equal(filled("f(a)", "f(1, 2, ...x)"), null);
  assert.equal(filled("f()", "f(...x)"), "?");
});

Deno.test("what is said of an argument before a spread holds for any length of it", async () => {
  const optionals = fc.array(fc.boolean(), { maxLength: 4 });
  await fc.assert(
    fc.property(optionals, fc.boolean(), fc.nat(4), (flags, rest, plain) => {
      const names = flags.map((optional, index) => optional ? `[p${index}]` : `p${index}`);
      const signature = `f(${[...names, ...rest ? ["...r"] : []]})`;
      const outcomes = [0, 1, 2, 3, 4, 5]
        .map((extra) => filled(signature, `f(${Array(plain + extra).fill(1)})`)?.split(" "))
        .filter(Boolean);
      const expected = outcomes.length === 0 ? null : Array.from(
        { length: plain },
        (_, at) => outcomes.every((each) => each[at] === outcomes[0][at]) ? outcomes[0][at] : "?",
      ).concat("?").join(" ");
      assert.equal(filled(signature, `f(${[...Array(plain).fill(1), "...x"]})`), expected);
    }),
    { seed: 6, numRuns: 300 },
  );
});

Deno.test("a matcher takes a parsed signature too, and refuses what is none", () => {
  assert.deepEqual(createMatcher(parse("f(a)")).signature, parse("f(a)"));
  assert.throws(() => createMatcher("f(a"), {
    name: "TypeError",
    message: /^"f\(a" is no signature/,
  });
  assert.throws(() => createMatcher(null), /null is no signature/);
});
