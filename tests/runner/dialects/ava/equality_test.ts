import assert from "node:assert/strict";
import { runInNewContext } from "node:vm";
import { isDeepEqual, select } from "../../../../runner/dialects/ava/worker/expect/equality.ts";
import { serialize } from "../../../../runner/dialects/ava/worker/snapshot/serialize.ts";

Deno.test("content that cannot be read now is not assumed to be equal", () => {
  assert.equal(isDeepEqual(new Response("a"), new Response("b")), false);
  assert.equal(isDeepEqual(new Blob(["a"]), new Blob(["b"])), false);
  const blob = new Blob(["a"]);
  assert.equal(isDeepEqual({ blob }, { blob }), true);
});

Deno.test("reading a URL's parameters does not change what it equals", () => {
  const read = new URL("https://example.com/?a=1");
  assert.equal(read.searchParams.get("a"), "1");
  assert.equal(isDeepEqual(read, new URL(read.href)), true);
});

Deno.test("values from another realm equal ours", () => {
  const source = `({ a: [new Map([[1, /a/]]), new Date(0), new Error("x"), Uint8Array.of(1)] })`;
  const ours = { a: [new Map([[1, /a/]]), new Date(0), new Error("x"), Uint8Array.of(1)] };
  assert.equal(isDeepEqual(runInNewContext(source), ours), true);
});

function nest(depth, wrap, leaf) {
  for (let level = 0; level < depth; level++) leaf = wrap(leaf);
  return leaf;
}

Deno.test("depth does not overflow the stack", () => {
  const chain = (leaf) => nest(50_000, (next) => ({ next }), leaf);
  assert.equal(isDeepEqual(chain(1), chain(1)), true);
  assert.equal(isDeepEqual(chain(1), chain(2)), false);
  assert.equal(
    isDeepEqual(select(chain({ a: 1, b: 2 }), chain({ a: 1 })).part, chain({ a: 1 })),
    true,
  );
  assert.notEqual(serialize(chain(1)), serialize(chain(2)));
});

Deno.test("a part that is shared 2 ** 100 times is compared once", () => {
  const shared = (leaf) => nest(100, (half) => [half, half], leaf);
  assert.equal(isDeepEqual(shared(1), shared(1)), true);
  assert.equal(isDeepEqual([shared(1), 1], [shared(1), 2]), false);
});

Deno.test("endless iterators are left at their first difference", () => {
  function* multiples(step) {
    for (let value = 0;; value += step) yield value;
  }
  assert.equal(isDeepEqual(multiples(1), multiples(2)), false);
});

Deno.test("a selector's __proto__ key is compared like any other", () => {
  const parse = (value) => JSON.parse(`{ "__proto__": ${value} }`);
  assert.equal(isDeepEqual(select(parse(1), parse(1)).part, parse(1)), true);
  assert.equal(isDeepEqual(select(parse(2), parse(1)).part, parse(1)), false);
});
