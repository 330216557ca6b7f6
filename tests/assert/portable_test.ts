// The stand-in for browsers is held against node:assert.
// deno-lint-ignore-file no-explicit-any
import assert from "node:assert/strict";
import nodeAssert from "node:assert";
import * as fc from "fast-check";
import { EQUALITY_METHODS } from "../../assert/enhanced.ts";
import { portableAssert } from "../../assert/portable/assert.ts";

async function outcome(call: (assert: any) => unknown, target: unknown) {
  try {
    await call(target);
    return "passed";
  } catch (error: any) {
    return error.name === "AssertionError" ? `${error.code} ${error.operator}` : error.name;
  }
}

async function agree(call: (assert: any) => unknown, label = `${call}`) {
  assert.equal(await outcome(call, portableAssert), await outcome(call, nodeAssert), label);
  assert.equal(
    await outcome(call, portableAssert.strict),
    await outcome(call, nodeAssert.strict),
    label,
  );
}

const SYMBOL = Symbol("shared");

function samples() {
  const ring: unknown[] = [1];
  ring.push(ring);
  // deno-fmt-ignore
  return [
    0, -0, 1, "1", 1n, NaN, "", null, undefined, true, SYMBOL, [], [1], ["1"], [undefined],
    new Array(2), {}, Object.create(null), { a: 1 }, { a: "1" }, { a: undefined }, { b: undefined },
    { [SYMBOL]: 1 }, new class Point { a = 1 }(), new Date(0), new Date(1), /a/, /a/g, new Number(1),
    new Number(2), new String("1"), new Error("a"), new Error("b"), new TypeError("a"),
    new Error("a", { cause: 1 }), new Set([1, 2]), new Set([2, "1"]), new Set([{ a: 1 }, { a: 1 }]),
    new Set([{ a: 1 }, { a: 2 }]), new Map([[1, 2]]), new Map([[1, 3]]), new Map([[{}, 2]]),
    new Uint8Array([1]), new Uint8Array([2]), new Int8Array([1]), new Uint8Array([1]).buffer,
    new Uint8Array([2]).buffer, new DataView(new Uint8Array([3]).buffer), new WeakSet(), () => {},
    new URL("https://example.com/a"), new URL("https://example.com/b"), ring,
  ];
}

Deno.test("every pair of samples gets Node's verdict", async () => {
  const others = samples();
  for (const [row, a] of samples().entries()) {
    for (const [column, b] of others.entries()) {
      await agree((target) => target.deepEqual(a, b), `samples ${row} and ${column}`);
    }
  }
});

Deno.test("generated values get Node's verdict from every equality method", async () => {
  const values = [fc.constantFrom(0, 1, "1", null, undefined, NaN)];
  const value = fc.anything({
    values,
    key: fc.constantFrom("a", "b"),
    maxKeys: 2,
    maxDepth: 2,
    withMap: true,
  });
  await fc.assert(
    fc.asyncProperty(value, value, fc.constantFrom(...EQUALITY_METHODS), async (a, b, method) => {
      for (const other of [b, structuredClone(a)]) {
        await agree((target) => target[method](a, other));
      }
    }),
    { seed: 4, numRuns: 300 },
  );
});

Deno.test("the other methods give Node's verdicts", async () => {
  const raise = () => {
    throw Object.assign(new RangeError("far"), { code: 7 });
  };
  const matchers = [
    undefined,
    "why",
    RangeError,
    SyntaxError,
    /far/,
    /near/,
    () => true,
    () => false,
  ];
  const shapes = [
    { code: 7 },
    { code: "7" },
    { message: /fa/ },
    { gone: undefined },
    new RangeError("far"),
    {},
  ];
  for (const action of [raise, () => {}, "no function"]) {
    const later = typeof action === "function" ? () => Promise.resolve().then(action) : action;
    for (const matcher of [...matchers, ...shapes]) {
      await agree((target) => target.throws(action, matcher), `throws ${action} ${matcher}`);
      await agree((target) => target.rejects(later, matcher), `rejects ${action} ${matcher}`);
    }
    for (const matcher of matchers) {
      await agree((target) => target.doesNotThrow(action, matcher), `doesNotThrow ${matcher}`);
      await agree((target) => target.doesNotReject(later, matcher), `doesNotReject ${matcher}`);
    }
  }
  for (const value of [0, "a", "b", null, undefined]) {
    await agree((target) => target(value));
    await agree((target) => target.ok(value, new SyntaxError("own")));
    await agree((target) => target.ifError(value));
    await agree((target) => target.equal(value));
    await agree((target) => target.match(value, /a/));
    await agree((target) => target.doesNotMatch(value, /a/));
    await agree((target) => target.match("a", value));
  }
  await agree((target) => target.fail());
  await agree((target) => target.rejects(raise));
});

// Node's loose verdict on this pair depends on which of the two comes first.
Deno.test("a hole is not an undefined item, on either side", () => {
  const deepEqual = portableAssert.deepEqual as typeof nodeAssert.deepEqual;
  assert.throws(() => deepEqual(new Array(1), [undefined]), { operator: "deepEqual" });
  assert.throws(() => deepEqual([undefined], new Array(1)), { operator: "deepEqual" });
});
