import assert from "node:assert/strict";
import { inspect } from "node:util";
import { proxy } from "../../chain/mod.ts";

const spec = { path: [{ key: "say" }, { key: "what", values: ["hi"] }], fn: ({ what }) => what };

Deno.test("members keep working beside phrases, and the object gains nothing", () => {
  const object = { count: 1 };
  const view = proxy(object, spec);
  view.count++;
  assert.equal(view.say.hi(), "hi");
  assert.equal(view.missing, undefined);
  assert.deepEqual(["say" in view, "count" in view, "hi" in view], [true, true, false]);
  assert.deepEqual(object, { count: 2 });
  assert.equal(JSON.stringify(view), '{"count":2}');
  assert.match(inspect(view), /count: 2/);
  assert.throws(() => view.say.bye, /"bye" cannot follow say\. say can be followed by "hi"/);
});

Deno.test("private fields and built-ins keep working, and a fluent method keeps the phrases", () => {
  class Counter {
    #count = 0;
    get count() {
      return this.#count;
    }
    set count(value) {
      this.#count = value;
    }
    add() {
      this.#count++;
      return this;
    }
  }
  const counter = proxy(new Counter(), spec);
  counter.count = 5;
  assert.equal(counter.add().say.hi(), "hi");
  assert.equal(counter.count, 6);
  assert.equal(counter.add, counter.add);
  assert.equal(counter.add.call(new Counter()).count, 1);
  assert.equal(counter.constructor, Counter);
  assert.ok(counter instanceof Counter);
  assert.deepEqual([...proxy(new Map(), spec).set(1, 2)], [[1, 2]]);
});

Deno.test("a frozen object and a function can have phrases", () => {
  const frozen = proxy(Object.freeze({ one: () => 1 }), spec);
  assert.deepEqual([frozen.one(), frozen.say.hi()], [1, "hi"]);
  const double = proxy((n) => n * 2, spec, { path: [{ key: "call" }], fn: () => "word" });
  assert.deepEqual([double(2), double.say.hi(), double.call()], [4, "hi", "word"]);
});

Deno.test("a member wins over a word, unless every object has it", () => {
  const words = { path: [{ key: "word", values: ["size", "valueOf"] }], fn: () => "word" };
  const view = proxy(new Set([1]), words);
  assert.equal(view.size, 1);
  assert.equal(view.valueOf(), "word");
});

Deno.test("bind defaults to the object, for fn and for values functions", () => {
  const object = { words: ["a"] };
  const other = { words: ["b"] };
  const reflective = {
    path: [{
      key: "word",
      values() {
        return this.words;
      },
    }],
    fn() {
      return this;
    },
  };
  const view = proxy(object, reflective, { ...reflective, bind: other });
  assert.equal(view.a(), object);
  assert.equal(view.b(), other);
});

Deno.test("a missing object or spec is refused", () => {
  assert.throws(() => proxy(null, spec), /proxy: pass the object first/);
  assert.throws(() => proxy(spec), /proxy: pass a spec/);
});
