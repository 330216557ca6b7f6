import assert from "node:assert/strict";
import * as fc from "fast-check";
import { phrasal } from "../../chain/mod.ts";

const fn = (options) => options;
const path = [
  { key: "pet", values: ["dog", "cat"] },
  { key: "is" },
  { key: "mood", values: ["calm", "wild"] },
];
const floating = [{ key: "not" }, { key: "when", values: ["now", "often"] }];

Deno.test("fn gets the word for each key, then the arguments, and may be async", async () => {
  const my = phrasal({ path, fn: (...all) => Promise.resolve(all) });
  assert.deepEqual(await my.cat.is.wild(1, 2), [{ pet: "cat", is: "is", mood: "wild" }, 1, 2]);
});

Deno.test("path: every element is required, in order", () => {
  const my = phrasal({ path, fn });
  assert.throws(() => my.dog.is(), {
    name: "TypeError",
    message: 'dog.is is unfinished. dog.is can be followed by "calm" or "wild".',
  });
  assert.throws(() => my.dog.calm, {
    message: '"calm" cannot follow dog. dog can be followed by "is".',
  });
  assert.throws(() => my.is, {
    message: 'No phrase starts with "is". Start with "dog" or "cat".',
  });
  assert.throws(() => my(), {
    message: 'A call needs a phrase before it. Start with "dog" or "cat".',
  });
});

Deno.test("values: a list, a function of the options so far, or just the key", () => {
  const go = phrasal({
    path: [
      { key: "verb", values: ["fly", "sail"] },
      { key: "by" },
      { key: "craft", values: ({ verb }) => verb === "fly" ? ["plane"] : ["boat"] },
    ],
    fn,
  });
  assert.deepEqual(go.sail.by.boat(), { verb: "sail", by: "by", craft: "boat" });
  assert.throws(() => go.fly.by.boat, /can be followed by "plane"\.$/);
  assert.throws(() => go.verb, /No phrase starts with "verb"/);
});

Deno.test("values: a function is asked each time that a word is read", () => {
  const names = [];
  const greet = phrasal({ path: [{ key: "name", values: () => names }], fn });
  assert.throws(() => greet.ann, /No word can start one now/);
  names.push("ann");
  assert.deepEqual(greet.ann(), { name: "ann" });
});

Deno.test("values: a function that returns no list of words is named", () => {
  const broken = phrasal({ path: [{ key: "name", values: () => "ann" }], fn });
  assert.throws(() => broken.a, /The values function of "name" must return an array of strings/);
});

Deno.test("floating: anywhere but last, once, or not at all", () => {
  const my = phrasal({ path, floating, fn });
  const plain = { pet: "dog", is: "is", mood: "calm" };
  assert.deepEqual(my.dog.is.calm(), plain);
  for (const phrase of [my.not.dog.is.calm, my.dog.not.is.calm, my.dog.is.not.calm]) {
    assert.deepEqual(phrase(), { ...plain, not: "not" });
  }
  assert.deepEqual(my.dog.often.is.not.calm(), { ...plain, not: "not", when: "often" });
  assert.throws(() => my.dog.is.calm.not, /No word can follow dog\.is\.calm\.$/);
  assert.throws(() => my.dog.is.not(), /unfinished.*"calm", "wild", "now" or "often"/);
  assert.throws(() => my.now.dog.often, /"often" cannot follow now\.dog/);
});

Deno.test("floating: a word that also fits the path is read whichever way works", () => {
  const say = phrasal({
    path: [{ key: "very" }],
    floating: [{ key: "more", values: ["very"] }],
    fn,
  });
  assert.deepEqual(say.very(), { very: "very" });
  assert.deepEqual(say.very.very(), { more: "very", very: "very" });
});

Deno.test("bind: this for fn and for values functions", () => {
  const bind = { words: ["go"] };
  function values() {
    return this.words;
  }
  function self() {
    return this;
  }
  assert.equal(phrasal({ bind, path: [{ key: "verb", values }], fn: self }).go(), bind);
  assert.equal(phrasal({ path: [{ key: "go" }], fn: self }).go(), undefined);
});

Deno.test("several specs: the first whose whole path matches wins", () => {
  const door = phrasal(
    { path: [{ key: "open" }, { key: "slowly" }], fn: () => "first" },
    { path: [{ key: "open" }, { key: "how", values: ["slowly", "fast"] }], fn: () => "second" },
    { path: [{ key: "open" }], fn: () => "third" },
  );
  assert.deepEqual([door.open.slowly(), door.open.fast(), door.open()], [
    "first",
    "second",
    "third",
  ]);
  assert.throws(() => door.open.wide, /can be followed by "slowly" or "fast"\.$/);
});

Deno.test("a half-finished phrase can be kept, whatever callbacks do to their options", () => {
  const values = (options) => (options.pet = "changed", ["calm", "wild"]);
  const kept = phrasal({ path: [path[0], { key: "mood", values }], floating, fn }).dog;
  const finished = kept.calm;
  finished().mood = "changed";
  kept.not.wild();
  assert.deepEqual(finished(), { pet: "dog", mood: "calm" });
  assert.deepEqual(["wild" in kept, "cat" in kept], [true, false]);
});

Deno.test("a declaration that cannot work is refused", () => {
  const cases = [
    [[], /pass a spec/],
    [[null], /a spec must be an object/],
    [[{ path }], /fn must be the function/],
    [[{ fn }], /path must list at least one/],
    [[{ fn, path }, { fn, path: [] }], /phrasal, spec 2: path must list at least one/],
    [[{ fn, path: ["open"] }], /every element needs a key/],
    [[{ fn, path: [...path, { key: "is" }] }], /the key "is" is there twice/],
    [[{ fn, path, floating: [{ key: "pet" }] }], /the key "pet" is there twice/],
    [[{ fn, path, floating: { key: "not" } }], /floating must list elements/],
    [[{ fn, path: [{ key: "a", values: [] }] }], /the values of "a" must be/],
    [[{ fn, path: [{ key: "a", values: "b" }] }], /the values of "a" must be/],
    [[{ fn, path: [{ key: "a", values: [1] }] }], /the values of "a" must be/],
  ];
  for (const [specs, message] of cases) assert.throws(() => phrasal(...specs), message);
});

Deno.test("any words reach the first spec that they spell, and otherwise throw", async () => {
  const word = fc.constantFrom("a", "b", "c");
  const lists = (minLength) =>
    fc.array(fc.uniqueArray(word, { minLength: 1, maxLength: 2 }), { minLength, maxLength: 3 });
  const spells = ([head, ...tail], path, floating) =>
    head === undefined ? path.length === 0 : path.length > 0 && (
      path[0].includes(head) && spells(tail, path.slice(1), floating) ||
      floating.some((list, at) =>
        list.includes(head) && spells(tail, path, floating.toSpliced(at, 1))
      )
    );
  const elements = (prefix, all) => all.map((values, index) => ({ key: prefix + index, values }));
  const grammars = fc.array(fc.tuple(lists(1), lists(0)), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.property(grammars, fc.array(word, { maxLength: 5 }), (specs, words) => {
      const root = phrasal(...specs.map(([path, floating], index) => ({
        path: elements("p", path),
        floating: elements("f", floating),
        fn: (options) => [index, Object.values(options)],
      })));
      const say = () => words.reduce((phrase, next) => phrase[next], root)();
      const winner = specs.findIndex((spec) => spells(words, ...spec));
      if (winner === -1) assert.throws(say, /follow|Start with/);
      else assert.deepEqual(say(), [winner, words]);
    }),
    { seed: 2, numRuns: 1000 },
  );
});
