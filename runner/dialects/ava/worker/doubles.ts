// The members of `t` that stand in for other code: `spy`, `stub` and `clock`.
import { isObject } from "../../../worker/platform/builtins.ts";
import { noteCallSites } from "../../../worker/engine/spy_calls.ts";
import { loadOwn } from "../../../worker/platform/on_demand.ts";
import type { Score } from "./score.ts";
import type { Setting } from "./setting.ts";
import type { Clock } from "./types.ts";

/** `t.spy`. */
export function spy(score: Score, implementation?: unknown): unknown {
  if (implementation !== undefined && typeof implementation !== "function") {
    throw score.misuse(
      "t.spy() takes a function, or nothing.",
      'To watch a method, write t.stub(object, "name", t.spy(object.name)).',
    );
  }
  const spy = loadOwn<typeof import("./spy.ts")>("runner/dialects/ava/worker/spy").createSpy(
    implementation as () => unknown,
  );
  noteCallSites(spy.mock);
  return spy;
}

/** `t.stub`. */
export function stub(score: Score, setting: Setting, ...given: unknown[]): unknown {
  const [object, key, replacement] = given;
  if (given.length < 3 || !isObject(object) || isObject(key) || key === undefined) {
    throw score.misuse(
      "t.stub() needs an object, a key and a replacement.",
      'Write t.stub(console, "log", t.spy()).',
    );
  }
  if (score.task.ended) throw score.misuse("t.stub() was called after its test had ended.");
  const undo = setting.stub(object, key as PropertyKey, replacement);
  if ("hint" in undo) throw score.misuse(`t.stub() cannot replace ${String(key)}.`, undo.hint);
  setting.addTeardown(undo);
  return replacement;
}

/** `t.clock`. */
export function clock(score: Score, setting: Setting, options: { now?: unknown } = {}): Clock {
  const now = isObject(options) && new Date((options.now ?? Date.now()) as number).getTime();
  if (now === false || Number.isNaN(now) || options instanceof Date) {
    throw score.misuse(
      "t.clock() takes the time at which it starts as `now`.",
      'Write t.clock({ now: "2030-01-01" }), or give a Date or a number.',
    );
  }
  return loadOwn<typeof import("./clock.ts")>("runner/dialects/ava/worker/clock")
    .startClock(now, (...given) => void stub(score, setting, ...given));
}
