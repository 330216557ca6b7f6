import assert from "node:assert/strict";
import { createRequire } from "node:module";
import * as fc from "fast-check";
import { optionChain } from "../../chain/mod.ts";
import { installPeers } from "../support/peers.ts";

const original = createRequire(`${installPeers("option-chain@1.0.0")}/`)("option-chain");

const word = fc.constantFrom("a", "b", "c", "name", "length", "call", "then", "default", "0", "é");
const options = fc.dictionary(
  fc.constantFrom("x", "y", "z", "1"),
  fc.oneof(fc.boolean(), fc.nat(3), fc.constant(undefined), fc.array(fc.nat(3))),
);
const spec = fc.record({
  chainableMethods: fc.dictionary(word, fc.oneof(options, fc.constantFrom(null, true, "text"))),
  defaults: options,
  spread: fc.constantFrom(true, false, 1, undefined),
}, { requiredKeys: [] });
/** Each step takes one of the links kept so far, adds a word, and calls the result. */
const steps = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.array(fc.jsonValue(), { maxLength: 3 })), {
  maxLength: 25,
  size: "max",
});

function observe(create, declaration, walk, withTarget) {
  const prototype = withTarget ? {} : undefined;
  const made = create(declaration, function (options, ...rest) {
    const seen = { entries: Object.entries(options), rest, self: selves.indexOf(this) };
    options.x = "changed by the callback";
    return seen;
  }, prototype);
  const links = withTarget ? [Object.create(made), Object.create(made)] : [made];
  const caller = {};
  const selves = [undefined, caller, ...links];
  const words = Object.keys(declaration.chainableMethods ?? {});
  const log = [made === prototype, Object.keys(made).sort()];
  if (!withTarget) log.push(made(1), Reflect.apply(made, caller, []));
  for (const [back, choice, args] of words.length > 0 ? walk : []) {
    const from = links.at(back % 2 ? -1 : (back >> 1) % links.length);
    const link = from[words[choice % words.length]];
    links.push(link);
    log.push(Reflect.apply(link, caller, args), Object.keys(link).sort());
  }
  return log;
}

Deno.test("optionChain agrees with option-chain on options, arguments, this and keys", async () => {
  await fc.assert(
    fc.property(spec, steps, fc.boolean(), (...input) => {
      assert.deepEqual(observe(optionChain, ...input), observe(original, ...input));
    }),
    { seed: 1, numRuns: 500 },
  );
});
