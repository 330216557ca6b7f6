// One small project that touches each part of avow that depends on a runtime's release or on the
// operating system. It uses no shell, no signal and no package.
import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import type { RunEvent } from "../../runner/protocol/events.ts";

const AVA = 'import test from "ava";';

const FILES = {
  "package.json": '{ "type": "module" }',
  "lib/even.ts": `import { isOdd } from "./odd.ts"; export let calls = 0;
export function isEven(n: number): boolean { calls++; return n === 0 || isOdd(n - 1); }`,
  "lib/odd.ts": `import { isEven } from "./even.ts";
export const isOdd = (n: number) => n !== 0 && isEven(n - 1);`,
  "lib/here.js": "await null; export const { url, dirname } = import.meta;",
  "lib/plain.js": 'export * from "./even.ts"; export { isOdd } from "./odd.ts"; import "./odd.ts";',
  "lib/data.json": '{ "a": 1 }',
  "node_modules/old/package.json": '{ "name": "old" }',
  "node_modules/old/index.js": 'exports.next = require("./count.js");',
  "node_modules/old/count.js": "let count = 0; module.exports = () => ++count;",
  ...Object.fromEntries(["a", "b"].map((name) => [
    `${name} é.test.ts`,
    `${AVA} import { calls, isEven } from "./lib/even.ts"; import { next } from "old";
import data from "./lib/data.json" with { type: "json" }; import { platform } from "node:process";
import fs from "node:fs";
test("${name} has its own instances", async (t) => {
  t.deepEqual([calls, isEven(4), calls, next(), data.a, platform], [0, true, 3, 1, 1, process.platform]);
  t.regex((await import("./lib/here.js")).url, /lib\\/here.js$/);
  t.deepEqual([globalThis.added, process.env.ADDED], [undefined, undefined]);
  t.true(fs.existsSync("package.json")); t.not(new Date(1e12).getTimezoneOffset(), -345);
  process.env.TZ = "Asia/Kathmandu";
  globalThis.added = process.env.ADDED = "1"; process.chdir("lib"); console.log("é".repeat(5000));
});`,
  ])),
  "c.test.cjs": `const test = require("ava");
test("requires a module", (t) => t.true(require("./lib/plain.js").isOdd(3)));
test("fails in CommonJS", (t) => {
  t.is(1, 2);
});`,
  "d.test.ts": `import test, { assert } from "@avow/test";
enum Size { Small }
test("fails with a diagram", () => {
  assert(Size.Small + 1 === 2);
});
test("throws from a timer", () => new Promise(() => setTimeout(() => { throw new Error("e"); })));
test("rejects", async (t) => { Promise.reject(new Error("r")); await new Promise((go) => setTimeout(go, 20)); t.pass(); });
test("stores", (t) => t.snapshot({ a: 1 }));`,
  "e.test.ts": `${AVA} test("spins", (t) => { t.timeout(50);
  for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5); });
test.after.always("tidy", () => console.log("tidied"));`,
};

/** Has `run` start avow in the project with some arguments, and checks all that it reported. */
export async function checkSmoke(
  run: (args: string[], folder: string) => Promise<{ code: number; output: string }>,
): Promise<void> {
  const folder = Deno.makeTempDirSync({ prefix: "avow smoke " });
  try {
    for (const [name, text] of Object.entries(FILES)) {
      Deno.mkdirSync(dirname(join(folder, name)), { recursive: true });
      Deno.writeTextFileSync(join(folder, name), text);
    }
    const args = ["-c1", "--update-snapshots", "--reporter=json=events.jsonl"];
    const { code, output } = await run(args, folder);
    assert.match(output, /5 tests failed/);
    assert.equal(code, 1, output);
    const events: RunEvent[] = Deno.readTextFileSync(join(folder, "events.jsonl")).trim()
      .split("\n").map((line) => JSON.parse(line));
    const told = events.flatMap((event) => {
      if (event.type === "fault") return `fault: ${event.failure.message}`;
      if (event.type === "file-end") return /^[ab]/.test(event.file) && event.workerReplaced || [];
      if (event.type !== "test-end" && event.type !== "hook-end") return [];
      const places = event.failures.map(({ kind, frames: [first], explanation }) =>
        ` ${kind} at ${first?.file}:${first?.line}${explanation ? " drawn" : ""}`
      );
      const printed = event.output.map(({ text }) => ` printed ${text.length}`);
      return [`${event.title}:`, ...places, ...printed].join("");
    });
    // Deno cannot say where a loop spins, so there the place is that of its test.
    assert.deepEqual(told.map((line) => line.replace(/^(spins: .*):[12]$/, "$1")).sort(), [
      "a has its own instances: printed 5001",
      "b has its own instances: printed 5001",
      "fails in CommonJS: assertion at c.test.cjs:4 drawn",
      "fails with a diagram: assertion at d.test.ts:4 drawn",
      "rejects: rejection at d.test.ts:7",
      "requires a module:",
      "spins: timeout at e.test.ts",
      "stores:",
      "throws from a timer: uncaught at d.test.ts:6",
      "tidy: printed 7",
    ]);
    assert.match(Deno.readTextFileSync(join(folder, "d.test.ts.snap.txt")), /a: 1/);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
