// Holds deepEqual and like to the verdicts of AVA's own code.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createRequire } from "node:module";
import { join } from "node:path";
import * as fc from "fast-check";
import {
  isDeepEqual,
  isSelector,
  select,
} from "../../../../runner/dialects/ava/worker/expect/equality.ts";
import { installPeers } from "../../../support/peers.ts";
import { build, nearPair, selectorPair } from "./recipes.ts";

const modules = join(installPeers("ava@8.6.0"), "node_modules");
const requireFromAva = createRequire(join(modules, "ava", "package.json"));
const concordance = requireFromAva("concordance");
const avaLike = requireFromAva("./lib/like-selector.js");

const avaEqual = (actual, expected) => concordance.compare(actual, expected).pass;

function avaIsLike(actual, selector) {
  if (!avaLike.isLikeSelector(selector)) return "refused";
  try {
    return avaEqual(avaLike.selectComparable(actual, selector), selector);
  } catch (error) {
    if (error === avaLike.CIRCULAR_SELECTOR) return "refused";
    throw error;
  }
}

function isLike(actual, selector) {
  const selected = isSelector(selector) && select(actual, selector);
  return selected ? isDeepEqual(selected.part, selector) : "refused";
}

async function agree(ours, theirs, pairs, seed) {
  const tally = { true: 0, false: 0, refused: 0 };
  await fc.assert(
    fc.property(pairs, ([left, right]) => {
      const verdict = theirs(build(left), build(right));
      assert.equal(ours(build(left), build(right)), verdict);
      tally[verdict]++;
    }),
    { seed, numRuns: 10_000 },
  );
  // Agreement would be cheap if nearly every pair had the same verdict.
  assert.ok(tally.true > 1000 && tally.false > 1000, JSON.stringify(tally));
}

Deno.test("deepEqual agrees with AVA on generated pairs", async () => {
  assert.equal(requireFromAva("concordance/package.json").version, "5.0.4");
  await agree(isDeepEqual, avaEqual, nearPair, 1);
});

Deno.test("like agrees with AVA on generated pairs", () =>
  agree(isLike, avaIsLike, selectorPair, 2));

const args = function (..._) {
  return arguments;
};
const named = () => new (class Same {})();
const symbol = Symbol("key");

Deno.test("the corners of AVA's rules hold", () => {
  for (
    const [actual, expected, verdict] of [
      [[NaN], [NaN], true],
      [Object.create(null), {}, true],
      [named(), named(), true],
      [new Array(1), [undefined], true],
      [new Date(NaN), new Date(NaN), true],
      [args(1), [1], true],
      [new Error("a", { cause: 1 }), new Error("a"), true],
      [[1], args(1), false],
      [[0], [-0], false],
      [{ a: undefined }, {}, false],
      [new Set([1, 2]), new Set([2, 1]), false],
      [named(), {}, false],
      [Object(1), 1, false],
      [Buffer.of(1), Uint8Array.of(1), false],
      [Promise.resolve(), Promise.resolve(), false],
      [{ [symbol]: 1 }, { [symbol]: 2 }, false],
      [Object.assign([], { a: 1 }), [], false],
      [Object.assign(Uint8Array.of(1), { a: 1 }), Uint8Array.of(1), false],
    ]
  ) {
    assert.equal(avaEqual(actual, expected), verdict, Deno.inspect([actual, expected]));
    assert.equal(isDeepEqual(actual, expected), verdict, Deno.inspect([actual, expected]));
  }
});

Deno.test("values that AVA wrongly takes for equal are told apart", () => {
  class Tagged extends Error {
    get [Symbol.toStringTag]() {
      return "Tagged";
    }
  }
  for (
    const [actual, expected] of [
      [async () => {}, async () => {}],
      [new Tagged("a"), new Tagged("b")],
      [new Error("a", { cause: 1 }), new Error("a", { cause: 2 })],
      [new WeakMap([[Object, 1]]), new WeakMap()],
      [new WeakRef(Object), new WeakRef(Array)],
      [new SharedArrayBuffer(1), new SharedArrayBuffer(2)],
      [new Intl.Locale("en"), new Intl.Locale("fr")],
      [Object.assign([1], { "": 1 }), Object.assign([1], { "": 2 })],
    ]
  ) {
    assert.equal(avaEqual(actual, expected), true, Deno.inspect(actual));
    assert.equal(isDeepEqual(actual, expected), false, Deno.inspect(actual));
  }
});
