// A three-word call through optionChain, beside the same call through option-chain 1.0.0.
// Run: deno run -A bench/chain.ts. It exits with 1 if any case is less than twice as fast.
import { createRequire } from "node:module";
import { do_not_optimize, measure } from "mitata";
import { optionChain } from "../chain/mod.ts";
import { installPeers } from "../tests/support/peers.ts";

const TARGET = 2;

const original: typeof optionChain = createRequire(`${installPeers("option-chain@1.0.0")}/`)(
  "option-chain",
);

const spec = {
  defaults: { serial: false, only: false, skip: false, failing: false, cb: false },
  chainableMethods: {
    serial: { serial: true },
    only: { only: true },
    skip: { skip: true },
    failing: { failing: true },
    cb: { cb: true },
  },
};

/** Each sets up with one of the two libraries, and returns the call to time. */
const cases: Record<string, (create: typeof optionChain) => () => unknown> = {
  "on a function": (create) => {
    const test = create(spec, (options, args) => [options, args]);
    return () => test.serial.failing.only("title");
  },
  "on an instance": (create) => {
    const prototype = create(spec, (options, args) => [options, args], { kind: "suite" });
    const suite: typeof prototype = Object.create(prototype);
    return () => suite.serial.failing.only("title");
  },
  "on a new instance each time": (create) => {
    const prototype = create(spec, (options, args) => [options, args], { kind: "suite" });
    return () => (Object.create(prototype) as typeof prototype).serial.failing.only("title");
  },
};

async function medianNanoseconds(call: () => unknown): Promise<number> {
  return (await measure(() => do_not_optimize(call()))).p50;
}

for (const [name, prepare] of Object.entries(cases)) {
  const ours = await medianNanoseconds(prepare(optionChain));
  const theirs = await medianNanoseconds(prepare(original));
  console.log(
    `${name}: optionChain ${ours.toFixed(0)} ns, option-chain ${theirs.toFixed(0)} ns, ` +
      `${(theirs / ours).toFixed(1)} times as fast`,
  );
  if (theirs / ours < TARGET) Deno.exitCode = 1;
}
