// The types of `test` are checked in tests/chain/types/test_chain.ts.
import assert from "node:assert/strict";
import { createTest } from "../../../../runner/dialects/ava/worker/test_chain.ts";

const HOOKS = ["before", "after", "beforeEach", "afterEach"];
const FLAGS = ["serial", "only", "skip", "todo", "failing", "cb", "always"];
const MEANINGFUL = [
  /^(serial )?(only |skip )?(failing )?(cb )?$/,
  /^(serial )?todo $/,
  /^before(Each)? (serial )?(skip )?(cb )?$/,
  /^after(Each)? (serial )?(skip )?(cb )?(always )?$/,
];

function declared(use) {
  const calls = [];
  use(createTest((modifiers, args) => calls.push({ modifiers, args }), () => ({})));
  assert.equal(calls.length, 1);
  return calls[0];
}

function modifiersOf(...words) {
  const kind = HOOKS.find((hook) => words.includes(hook)) ?? "test";
  return { kind, ...Object.fromEntries(FLAGS.map((flag) => [flag, words.includes(flag)])) };
}

Deno.test("every order of every meaningful chain declares, and every other chain throws", () => {
  const all = [...HOOKS, ...FLAGS];
  const isMeaningful = (words) => {
    const sorted = words.toSorted((a, b) => all.indexOf(a) - all.indexOf(b));
    return MEANINGFUL.some((form) => form.test(sorted.map((word) => `${word} `).join("")));
  };
  let seen;
  let count = 0;
  const test = createTest((modifiers) => seen = modifiers, () => ({}));
  function visit(words) {
    const call = () => words.reduce((link, word) => link[word], test)();
    if (isMeaningful(words)) {
      call();
      assert.deepEqual(seen, modifiersOf(...words), words.join("."));
      count++;
    } else {
      assert.throws(call, /can be followed by|No word can follow/, words.join("."));
      if (!isMeaningful([...words, "after"])) return;
    }
    for (const word of all) visit([...words, word]);
  }
  visit([]);
  // Orders of 0 to 4 words for tests, of todo, of the two before hooks and the two after hooks.
  assert.equal(count, 114 + 3 + 2 * 49 + 2 * 261);
});

Deno.test("the arguments arrive as they were given", () => {
  const body = () => {};
  assert.deepEqual(declared((test) => test.serial("title", body, 1)).args, ["title", body, 1]);
});

Deno.test("a refusal names the remedy", () => {
  const test = createTest(() => assert.fail("declared"), () => ({}));
  assert.throws(
    () => test.always(() => {}),
    /test\.always is unfinished: .*"after" or "afterEach"/,
  );
  assert.throws(() => test.only.skip, /"skip" and "only" exclude each other\. Remove one\./);
  assert.throws(() => test.beforeAll, /"beforeAll" cannot follow test\. .*"before"/);
});

Deno.test("any skipping condition wins, and leaves hooks and todos alone", () => {
  const cases = [
    [(test) => test.skipIf(true), ["skip"]],
    [(test) => test.skipIf(undefined), []],
    [(test) => test.runIf(""), ["skip"]],
    [(test) => test.runIf("1").only, ["only"]],
    [(test) => test.skipIf(true).skipIf(false).runIf(true), ["skip"]],
    [(test) => test.skipIf(true).only, ["skip"]],
    [(test) => test.only.runIf(false), ["skip"]],
    [(test) => test.skip.runIf(true), ["skip"]],
    [(test) => test.serial.skipIf(true).failing.cb, ["serial", "skip", "failing", "cb"]],
    [(test) => test.skipIf(true).after.always, ["after", "always"]],
    [(test) => test.skipIf(true).before.skip, ["before", "skip"]],
    [(test) => test.runIf(false).todo, ["todo"]],
  ];
  for (const [reach, words] of cases) {
    assert.deepEqual(
      declared((test) => reach(test)()).modifiers,
      modifiersOf(...words),
      `${reach}`,
    );
  }
});

Deno.test("a condition that would mislead is refused", () => {
  const test = createTest(() => assert.fail("declared"), () => ({}));
  assert.throws(() => test.skipIf("title", () => {}), /takes just a condition/);
  assert.throws(() => test.runIf(), /takes just a condition/);
  assert.throws(() => test.skipIf(() => false), /would always count as true/);
  assert.throws(() => test.skipIf(Promise.resolve(false)), /would always count as true/);
  assert.throws(() => test.before.skipIf, /"skipIf" cannot come after "before"/);
  assert.throws(() => test.todo.runIf, /"runIf" cannot come after "todo"/);
});

Deno.test("macro gives a frozen exec and title", () => {
  const { macro } = createTest(() => {}, () => ({}));
  const [exec, title] = [() => {}, () => "title"];
  assert.deepEqual(macro(exec), { exec });
  assert.deepEqual(macro({ exec }), { exec });
  assert.deepEqual(macro({ exec, title, other: 1 }), { exec, title });
  assert.ok([exec, { exec }, { exec, title }].map(macro).every(Object.isFrozen));
  assert.throws(() => macro(), /needs a body/);
  assert.throws(() => macro({ exec, title: "text" }), /title must be a function/);
});

Deno.test("meta is asked for on each read, and not before", () => {
  let reads = 0;
  const test = createTest(() => {}, () => ({ file: `${++reads}` }));
  assert.deepEqual([reads, test.meta.file, test.meta.file], [0, "1", "2"]);
});
