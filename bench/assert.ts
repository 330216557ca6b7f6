// What a passing assertion costs in a hot loop: plain, rewritten by us, and by power-assert.
// Run it with `deno run -A bench/assert.ts`.
import nodeAssert from "node:assert";
import { createRequire } from "node:module";
import { measure } from "mitata";
import { compile } from "../assert/instrument/compile.ts";
import { assert as enhancedAssert } from "../assert/mod.ts";
import { installPeers } from "../tests/support/peers.ts";

const TURNS = 20_000;
/** We promise to cost at most this share of what power-assert does. */
const TARGET = 1 / 5;

const SOURCE = `
var assert = require("assert");
return function (o, turns) {
  for (var i = 0; i < turns; i++) {
    assert(o.a[i % 3] === i % 3 + 1);
  }
};`;

type Loop = (o: { a: number[] }, turns: number) => void;

const peers = installPeers(
  "power-assert@1.6.1",
  "espower-source@2.3.0",
  // Later versions of these two bring in a package whose entry Deno cannot `require`.
  "traverse@0.6.6",
  "get-intrinsic@1.3.0",
);
const peer = createRequire(`${peers}/`);
const wrapped = `(function (require) {${SOURCE}\n})`;
const ours = compile(wrapped, { filename: "/loop.cjs", displayName: "loop.cjs", assertions: true });
const theirs = peer("espower-source")(wrapped, "loop.cjs");

const CASES: [name: string, code: string, assert: unknown, draws: boolean][] = [
  ["node:assert, plain", wrapped, nodeAssert, false],
  ["node:assert, rewritten by avow", ours.code, nodeAssert, false],
  ["avow's assert, rewritten by avow", ours.code, enhancedAssert, true],
  ["power-assert, rewritten by espower", theirs, peer("power-assert"), true],
];

const costs = [];
for (const [name, code, assert, draws] of CASES) {
  // The comment makes the text unique, or two cases would share what the engine has learnt.
  const loop: Loop = (0, eval)(`/* ${name} */${code}`)(() => assert);
  const passing = { a: [1, 2, 3] };
  const { p50 } = await measure(() => loop(passing, TURNS));
  nodeAssert.throws(() => loop({ a: [1, 2, 4] }, TURNS), draws ? /\[1,2,4\]/ : /AssertionError/);
  costs.push(p50 / TURNS);
  console.log(`${name.padEnd(36)} ${(p50 / TURNS).toFixed(1).padStart(7)} ns`);
}

const share = Math.max(costs[1], costs[2]) / costs[3];
console.log(`\nThe dearer of our two costs ${(share * 100).toFixed(1)}% of power-assert.`);
if (share > TARGET) {
  console.error(`The target is at most ${TARGET * 100}%.`);
  Deno.exit(1);
}
