// Checked by the compiler, never run.
import { type ChainWords, optionChain } from "../../../chain/mod.ts";
import { keyOf, typeOf } from "./same.ts";

const say = optionChain({
  defaults: { volume: "normal" },
  chainableMethods: { loudly: { volume: "loud" }, twice: { times: 2 }, plainly: {} },
  withArguments: { to: (name: string) => ({ name }) },
}, (options, [text]: [string]) => {
  typeOf(options).is<{ volume: "normal" | "loud"; times?: 2; name?: string }>(true);
  return text.length;
});
typeOf(say.loudly.twice.plainly.loudly.to("Ann").twice("hi")).is<number>(true);
typeOf(keyOf(say.twice)).is<"loudly" | "twice" | "plainly" | "to">(true);
// @ts-expect-error: no such word
say.softly("hi");
// @ts-expect-error: wrong argument
say.loudly(1);
// @ts-expect-error: wrong argument to a word
say.to(1);
// @ts-expect-error: the helper can tell types apart
typeOf(say("hi")).is<string>(true);

let kept = say.loudly;
kept = kept.twice;

const untyped = optionChain({ chainableMethods: { a: { a: true } } }, (_, args) => args);
typeOf(untyped.a(1, "two")).is<unknown[]>(true);

const spread = optionChain(
  { spread: true, chainableMethods: { a: { a: true } } },
  (options, first: number, second?: string) => {
    typeOf(options).is<{ a?: true }>(true);
    return second ?? first;
  },
);
typeOf(spread.a(1)).is<string | number>(true);
// @ts-expect-error: missing argument
spread.a();

const query = optionChain({ chainableMethods: { all: { all: true } } }, function () {
  return this.table;
}, { table: "users" });
typeOf(query.all.all()).is<string>(true);
typeOf(query.table).is<string>(true);
// @ts-expect-error: a target does not become a function
query();

const builtIn = optionChain({ chainableMethods: { name: {}, length: {}, call: {} } }, () => 1);
typeOf(builtIn.name.length.call.name()).is<number>(true);

const ruled = optionChain({
  chainableMethods: { get: {}, post: {}, json: {}, retry: {} },
  rules: {
    once: true,
    exclusive: [["get", "post"]],
    needs: { json: ["post"] },
    notAfter: { retry: ["json"] },
  },
}, () => {});
ruled.json.post();
ruled.retry.post.json();
typeOf(keyOf(ruled)).is<"get" | "post" | "json" | "retry">(true);
typeOf(keyOf(ruled.get)).is<"retry">(true);
typeOf(keyOf(ruled.json)).is<"post">(true);
// @ts-expect-error: unfinished
ruled.json();
// @ts-expect-error: repeated
ruled.retry.retry();

// @ts-expect-error: a rule names an undeclared word
optionChain({ chainableMethods: { a: {} }, rules: { exclusive: [["a", "b"]] } }, () => {});

const querySpec = { chainableMethods: { all: { all: true } } };
interface Query extends ChainWords<typeof querySpec, [], string> {}
class Query {}
optionChain(querySpec, () => "rows", Query.prototype);
typeOf(new Query().all.all()).is<string>(true);
