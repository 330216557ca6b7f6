import assert from "node:assert/strict";
import { optionChain } from "../../chain/mod.ts";

const echo = (options, args) => ({ options, args });
const spec = {
  defaults: { bar: false },
  chainableMethods: { foo: { foo: true }, notFoo: { foo: false }, bar: { bar: true }, plain: {} },
};

Deno.test("words merge over the defaults, and the last one wins", () => {
  const chain = optionChain(spec, echo);
  assert.deepEqual(chain(1, 2), { options: { bar: false }, args: [1, 2] });
  assert.deepEqual(chain.plain().options, { bar: false });
  assert.deepEqual(chain.foo.bar.notFoo().options, { bar: true, foo: false });
});

Deno.test("spread passes the arguments one by one", () => {
  const chain = optionChain({ ...spec, spread: true }, (...all) => all);
  assert.deepEqual(chain.bar(1, 2), [{ bar: true }, 1, 2]);
});

Deno.test("a chain goes to any depth", () => {
  let chain = optionChain(spec, echo);
  for (let index = 0; index < 20_000; index++) chain = index % 2 ? chain.foo : chain.notFoo;
  assert.deepEqual(chain().options, { bar: false, foo: true });
});

Deno.test("nothing leaks between calls or branches of a kept chain", () => {
  const kept = optionChain(spec, echo).foo;
  kept().options.foo = "changed";
  kept.bar();
  assert.deepEqual(kept().options, { bar: false, foo: true });
  assert.deepEqual(spec.defaults, { bar: false });
});

Deno.test("a prototype gains the words, and each instance is its own this", () => {
  class Query {}
  const returned = optionChain(spec, function () {
    return this;
  }, Query.prototype);
  const [first, second] = [new Query(), new Query()];
  const kept = first.foo.bar;
  assert.equal(returned, Query.prototype);
  assert.equal(second.foo.bar(), second);
  assert.equal(kept(), first);
  assert.equal(first.unknown, undefined);
});

Deno.test("a target's words work on a primitive", () => {
  const target = optionChain(spec, function () {
    return this;
  }, {});
  assert.equal(Reflect.get(target, "foo", 0).bar(), 0);
});

Deno.test("a word with arguments merges what it returns", () => {
  const chain = optionChain({ ...spec, withArguments: { wait: (ms) => ({ ms }) } }, echo);
  const short = chain.foo.wait(1);
  assert.deepEqual(chain.foo.wait(2).bar().options, { bar: true, foo: true, ms: 2 });
  assert.equal(short().options.ms, 1);
  assert.throws(() => chain.wait.foo, {
    message: "chain.wait takes arguments. Write chain.wait(...).foo.",
  });
});

Deno.test("a wrong word names the phrase and what could follow", () => {
  assert.throws(() => optionChain({ ...spec, name: "log" }, echo).foo.baz, {
    name: "TypeError",
    message: '"baz" cannot follow log.foo. ' +
      'log.foo can be followed by "foo", "notFoo", "bar" or "plain".',
  });
});

const request = optionChain({
  name: "request",
  chainableMethods: { get: { verb: "GET" }, post: { verb: "POST" }, json: {}, retry: {} },
  rules: {
    once: true,
    exclusive: [["get", "post"]],
    needs: { json: ["post"] },
    notAfter: { retry: ["json"] },
  },
}, (options) => options.verb);

Deno.test("a need can be met before or after the word", () => {
  assert.equal(request.json.post(), "POST");
  assert.equal(request.retry.post.json(), "POST");
});

Deno.test("each rule explains its refusal", () => {
  const cases = [
    [
      () => request.get.post,
      'request.get.post: "post" and "get" exclude each other. Remove one. ' +
      'request.get can be followed by "retry".',
    ],
    [
      () => request.json(),
      'request.json is unfinished: "json" needs "post". request.json can be followed by "post".',
    ],
    [
      () => request.get.json,
      'request.get.json: "json" needs "post", which the other words rule out. ' +
      'request.get can be followed by "retry".',
    ],
    [
      () => request.get.retry.retry,
      'request.get.retry.retry: "retry" is there twice. Remove one. ' +
      "No word can follow request.get.retry.",
    ],
    [
      () => request.json.retry,
      'request.json.retry: "retry" cannot come after "json". ' +
      'request.json can be followed by "post".',
    ],
  ];
  for (const [misuse, message] of cases) assert.throws(misuse, { name: "TypeError", message });
});

Deno.test("a link has just the words that can follow it", () => {
  assert.deepEqual(Object.keys(request.post), ["json", "retry"]);
  assert.equal("get" in request.post, false);
  assert.equal("json" in request.post, true);
});

Deno.test("rules hold for words that functions have anyway", () => {
  for (const word of ["name", "length", "call", "toString", "__proto__", "default"]) {
    const chain = optionChain({ chainableMethods: { [word]: {} }, rules: { once: true } }, echo);
    assert.throws(() => chain[word][word], /is there twice/, word);
  }
});

Deno.test("a declaration that cannot work is refused", () => {
  const chainableMethods = { a: {}, b: {} };
  const cases = [
    [{ withArguments: { a: () => ({}) } }, /"a" is in chainableMethods and withArguments/],
    [{ withArguments: { c: {} } }, /withArguments.c must be a function/],
    [{ rules: { excludes: [] } }, /"excludes" is no rule/],
    [{ rules: { exclusive: ["a", "b"] } }, /exclusive must hold lists/],
    [{ rules: { exclusive: { a: ["b"] } } }, /exclusive must hold lists/],
    [{ rules: { exclusive: [["a", "c"]] } }, /names "c", which is no declared word/],
    [{ rules: { notAfter: { c: ["a"] } } }, /notAfter names "c"/],
    [{ rules: { needs: { a: [] } } }, /needs must hold lists/],
    [{ rules: { needs: { a: ["a"] } } }, /"a" cannot need itself/],
    [{ rules: { needs: { a: ["b"] }, exclusive: [["a", "b"]] } }, /needs "b", which it excludes/],
  ];
  for (const [more, message] of cases) {
    assert.throws(() => optionChain({ chainableMethods, ...more }, echo), message);
  }
  assert.throws(() => optionChain(null, echo), /pass a declaration/);
  assert.throws(() => optionChain({ chainableMethods }), /pass the callback/);
});
