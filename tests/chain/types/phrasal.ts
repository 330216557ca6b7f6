// Checked by the compiler, never run.
import { phrasal, proxy } from "../../../chain/mod.ts";
import { keyOf, typeOf } from "./same.ts";

const my = phrasal({
  fn(options, times: number) {
    typeOf(options).is<{ pet: "dog" | "cat"; is: "is"; mood: "calm" | "wild"; not?: "not" }>(true);
    return Promise.resolve(times);
  },
  path: [
    { key: "pet", values: ["dog", "cat"] },
    { key: "is" },
    { key: "mood", values: ["calm", "wild"] },
  ],
  floating: [{ key: "not" }],
});
typeOf(my.dog.is.not.calm(1)).is<Promise<number>>(true);
typeOf(keyOf(my)).is<"dog" | "cat" | "not">(true);
typeOf(keyOf(my.not.cat)).is<"is">(true);
// @ts-expect-error: no such word
my.cow;
// @ts-expect-error: unfinished
my.dog.is(1);
// @ts-expect-error: no phrase at all
my(1);
// @ts-expect-error: a floating word comes last
my.dog.is.calm.not(1);
// @ts-expect-error: wrong argument
my.dog.is.calm("1");

declare const names: string[];
const computed = phrasal({
  bind: { names },
  path: [
    { key: "verb", values: ["greet", "wave"] },
    { key: "manner", values: ({ verb }) => verb === "greet" ? ["warmly"] : ["wildly", "once"] },
    {
      key: "name",
      values() {
        return this.names;
      },
    },
  ],
  floating: [{ key: "not" }],
  fn(options) {
    typeOf(options).is<{ verb: "greet" | "wave"; manner: string; name: string; not?: "not" }>(true);
    return this.names.length;
  },
});
typeOf(computed.greet.warmly.anybody()).is<number>(true);
typeOf(computed.greet.warmly.not.anybody()).is<number>(true);
// @ts-expect-error: the function never returns this word
computed.greet.coldly;

const annotated = phrasal({
  fn: (options) => options.b,
  path: [{ key: "a" }, { key: "b", values: (options: { a: string }) => options.a ? ["x"] : ["y"] }],
});
typeOf(annotated.a.x()).is<"x" | "y">(true);

// A path that was widened before it got here takes any words.
const path = [{ key: "a" }, { key: "b" }];
typeOf(phrasal({ path, fn: () => names.length }).a.b()).is<number>(true);

// @ts-expect-error: words are strings
phrasal({ path: [{ key: "a", values: [1] }], fn() {} });
// @ts-expect-error: a misspelt field
phrasal({ path: [{ key: "a", value: ["b"] }], fn() {} });

const several = phrasal(
  { path: [{ key: "go" }], fn: (options) => options.go },
  { path: [{ key: "go" }, { key: "far" }], fn: (options, _miles: number) => options.far },
  { path: [{ key: "verb", values: ["go", "stay"] }], fn: (options) => options.verb },
  { path: [{ key: "name" }, { key: "length" }, { key: "call" }], fn: (options) => options.call },
  { path: [{ key: "fifth" }], fn: (options, count: number) => options.fifth.repeat(count) },
  { path: [{ key: "sixth" }], floating: [{ key: "maybe" }], fn: () => true },
);
typeOf(several.go()).is<"go">(true);
typeOf(several.go.far(1)).is<"far">(true);
typeOf(several.stay()).is<"go" | "stay">(true);
typeOf(several.name.length.call()).is<"call">(true);
typeOf(several.fifth(2)).is<string>(true);
several.maybe.sixth();
// @ts-expect-error: that word belongs to another spec
several.stay.far(1);
// @ts-expect-error: that floating word belongs to another spec
several.maybe.go();

const cart = proxy(new Set<string>(), {
  path: [{ key: "verb", values: ["holds", "size"] }, { key: "item", values: ["pen"] }],
  fn({ item }) {
    return this.has(item);
  },
}, {
  bind: { price: 3 },
  path: [{ key: "costs" }],
  fn() {
    return this.price;
  },
});
typeOf(cart.holds.pen()).is<boolean>(true);
typeOf(cart.costs()).is<number>(true);
typeOf(cart.size).is<number>(true);
// @ts-expect-error: no such word
cart.holds.ink();
