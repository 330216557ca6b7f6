import assert from "node:assert/strict";
import { inspect } from "node:util";
import { optionChain, phrasal, proxy } from "../../chain/mod.ts";

const phraseSpec = (words, fn) => ({ path: words.map((key) => ({ key })), fn });
const chainSpec = (words) => ({
  chainableMethods: Object.fromEntries(words.map((word) => [word, { [word]: word }])),
});

/** Each makes something on which the words, in order, lead to a call of `fn`. */
const MAKERS = {
  optionChain: (words, fn) => optionChain(chainSpec(words), fn),
  "optionChain on a target": (words, fn) => optionChain(chainSpec(words), fn, {}),
  phrasal: (words, fn) => phrasal(phraseSpec(words, fn)),
  proxy: (words, fn) => proxy({}, phraseSpec(words, fn)),
};
const AWKWARD = [
  ...["name", "length", "call", "apply", "bind", "prototype", "arguments", "caller"],
  ...["constructor", "toString", "valueOf", "hasOwnProperty", "__proto__", "then", "inspect"],
];

for (const [kind, make] of Object.entries(MAKERS)) {
  Deno.test(`${kind}: survives await, printing and JSON without a call`, async () => {
    for (const word of ["plain", ...AWKWARD]) {
      const root = make(["first", word, "last"], () => assert.fail("called"));
      for (const link of [root.first, root.first[word], root.first[word].last]) {
        assert.ok(await link === link, word);
        assert.match(inspect(link), /\[Function: .*first/, word);
        assert.match(Deno.inspect(link), /\[Function: .*first/, word);
        assert.match(`${link}`, /first/, word);
        assert.equal(JSON.stringify({ link }), "{}", word);
        assert.equal(link.$$typeof ?? link.__esModule ?? link.asymmetricMatch, undefined);
      }
      assert.ok(await root === root, word);
    }
  });

  Deno.test(`${kind}: any name is a word, first or later, and pollutes nothing`, () => {
    for (const word of AWKWARD) {
      for (const words of [[word, "other"], ["other", word]]) {
        const options = make(words, (given) => given)[words[0]][words[1]]();
        assert.deepEqual(Object.entries(options), words.map((each) => [each, each]));
        assert.equal(Object.getPrototypeOf(options), Object.prototype);
      }
    }
    assert.equal({}.other ?? Function.prototype.other, undefined);
  });

  Deno.test(`${kind}: a word "then" still takes two functions`, () => {
    const root = make(["then"], () => "called");
    assert.equal(root.then(() => {}, Math.max.bind(null)), "called");
  });

  Deno.test(`${kind}: call, apply and bind work where they are no words`, () => {
    const link = make(["go"], () => "called").go;
    assert.deepEqual([link.call(), link.apply(), link.bind()()], Array(3).fill("called"));
    assert.ok(link instanceof Function);
    assert.equal(Object.freeze(link)(), "called");
  });
}

Deno.test("an option named __proto__ stays an option", () => {
  const hostile = JSON.parse('{ "__proto__": { "polluted": true } }');
  const chain = optionChain({ defaults: hostile, chainableMethods: { a: hostile } }, (o) => o);
  assert.deepEqual(Object.keys(chain.a()), ["__proto__"]);
  assert.equal(chain.a().polluted, undefined);
});

Deno.test("a frozen link keeps its words, and prints as its phrase once they were listed", () => {
  const link = Object.freeze(optionChain(chainSpec(["name", "b"]), (options) => options).b);
  assert.deepEqual(Object.keys(link), ["name", "b"]);
  assert.deepEqual(link.name(), { b: "b", name: "name" });
  assert.match(inspect(link), /chain\.b/);
});

Deno.test('a chain whose rules forbid "then" can still be awaited', async () => {
  const link = optionChain({ ...chainSpec(["then"]), rules: { once: true } }, () => {}).then;
  assert.ok(await link === link);
});
