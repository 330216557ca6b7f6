import assert from "node:assert/strict";
import { installRecorder, RECORDER_NAME, takeRecording } from "../../../assert/recorder.ts";
import type { Recording } from "../../../assert/recording.ts";
import { AsyncFunction, compileAs, valuesOf } from "./support.ts";

const signatures = ["check(value, [message])", "other.check(value)"];

/** Runs rewritten code with some functions in scope, and returns what was reported. */
async function runWith(source: string, scope: Record<string, unknown>) {
  const { code } = compileAs("a.js", source, { signatures });
  const reports: [unknown, Recording][] = [];
  installRecorder((...report) => reports.push(report));
  await new AsyncFunction(...Object.keys(scope), code)(...Object.values(scope));
  return reports;
}

function raise(value: unknown): never {
  throw value;
}

Deno.test("a failure is reported with its site, before the same value goes on", async () => {
  for (const thrown of [new Error("a"), Object.freeze(new Error("b")), undefined, "text"]) {
    let caught: unknown = "nothing";
    const reports = await runWith(
      "const a = 1;\n  try { check(a === 2, `${a}`) } catch (e) { got(e) }",
      {
        check: () => raise(thrown),
        got: (error: unknown) => caught = error,
      },
    );
    assert.equal(caught, thrown);
    const probes = [
      { start: 6, end: 7, anchor: 6, argument: 0, path: "arguments/0/left" },
      { start: 12, end: 13, anchor: 12, argument: 0, path: "arguments/0/right", literal: true },
      { start: 6, end: 13, anchor: 8, argument: 0, path: "arguments/0", operator: "===" },
    ];
    const source = "check(a === 2, `${a}`)";
    assert.deepEqual(reports, [[thrown, {
      site: { file: "a.js", line: 2, column: 8, source, indent: "  ", probes },
      values: [1, 2, false].map((value, index) => ({ probe: probes[index], value })),
    }]]);
  }
});

Deno.test("a listener that throws changes nothing", () => {
  installRecorder(() => raise("from the listener"));
  const run = new Function("check", compileAs("a.js", "check(0)", { signatures }).code);
  assert.throws(() => run(raise), (thrown) => thrown === 0);
});

Deno.test("a pass, and an argument that throws, report nothing", async () => {
  const source = "check(1); try { check(raise(1)) } catch {}";
  assert.deepEqual(await runWith(source, { check() {}, raise }), []);
});

Deno.test("expect reports when its matcher throws or rejects", async () => {
  const matchers = { toBe: () => raise(0), resolves: { toBe: () => Promise.reject(0) } };
  const reports = await runWith(
    `const { expect } = require("@std/expect"), a = 1, b = 2;
    try { expect(a).toBe(b) } catch {}
    try { await expect(b).resolves.toBe(3) } catch {}
    try { void expect(await a).toBe() } catch {}`,
    { require: () => ({ expect: () => matchers }) },
  );
  assert.deepEqual(
    reports.map(([, recording]) => valuesOf(recording)),
    [[["a", 1], ["b", 2]], [["b", 2]], [["await a", 1]]],
  );
});

Deno.test("an assert function takes its own recording, from any copy of the module", async () => {
  const copy = await import("../../../assert/recorder.ts?copy");
  const taken: (Recording | undefined)[] = [];
  const check = (...args: unknown[]) => taken.push(copy.takeRecording(args), takeRecording());
  await runWith("for (const n of [1, 2]) check(n); void check(await 3)", { check });
  assert.deepEqual(
    taken.map((recording) => recording && valuesOf(recording)),
    [[["n", 1]], undefined, [["n", 2]], undefined, [["await 3", 3]], undefined],
  );
});

Deno.test("no stale or outer recording is handed out", async () => {
  const taken: unknown[] = [];
  const plain = (...args: unknown[]) => taken.push(takeRecording(args));
  await runWith(
    `check(1); plain(1);
    try { other.check(1) } catch {} plain(1);
    check(plain(1));
    check(() => plain(1));`,
    { plain, other: { check: raise }, check: (it: unknown) => it instanceof Function && it() },
  );
  assert.deepEqual(taken, [undefined, undefined, undefined, undefined]);
});

Deno.test("the recorder is hidden, and cannot be removed", () => {
  assert.equal(Object.keys(globalThis).includes(RECORDER_NAME), false);
  assert.equal(Reflect.deleteProperty(globalThis, RECORDER_NAME), false);
});

Deno.test("the recorder works while globals and their methods are replaced", () => {
  const { code } = compileAs("a.js", "const a = 0; check(a + 1 === 2)", { signatures });
  const run = new Function("check", code);
  let recording: Recording | undefined;
  installRecorder((_, reported) => recording = reported);
  const targets = [Array.prototype, String.prototype, Function.prototype, JSON, Reflect, Object];
  const places = [
    ...targets.flatMap((target) => Reflect.ownKeys(target).map((key) => ({ target, key }))),
    ...["Symbol", "JSON", "Object", "Array", "globalThis"].map((key) => ({
      target: globalThis,
      key,
    })),
  ].filter(({ target, key }) => Object.getOwnPropertyDescriptor(target, key)!.writable)
    .filter(({ key }) => key !== "length")
    .map(({ target, key }) => ({ target, key, value: Reflect.get(target, key) }));
  const { set } = Reflect;
  let caught;
  for (let at = 0; at < places.length; at++) set(places[at].target, places[at].key, undefined);
  try {
    run(raise);
  } catch (error) {
    caught = error;
  }
  for (let at = 0; at < places.length; at++) {
    set(places[at].target, places[at].key, places[at].value);
  }
  assert.equal(caught, false);
  assert.deepEqual(valuesOf(recording!), [["a", 0], ["a + 1", 1], ["a + 1 === 2", false]]);
});
