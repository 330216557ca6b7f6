// The run-time side of the rewrite. Every worker loads this file, so it stays small and imports
// nothing. Tests may replace any global or method, so what is needed is taken at load time, and
// arrays are read by index.
import type { Clue, Probe, RecordedValue, Recording, WatchedFunction } from "./recording.ts";

/**
 * The non-enumerable global through which rewritten code reaches the recorder. It is a plain name
 * because that needs no set-up in the file: it works in an import cycle, beside a local called
 * `Symbol`, and after `globalThis` was replaced. The digit is the version of the protocol.
 */
export const RECORDER_NAME = "__avow1";

/** A probe as it is stored: start, end, anchor, path, operator, role, the engine's spelling. */
export type StoredProbe = [number, number, number, string, string?, (0 | 1 | Clue)?, string?];

/** A site as it is stored, in JSON: file, line, column, source, indent, probes. */
export type StoredSite = [string, number, number, string, string, StoredProbe[]];

/**
 * A call whose arguments are ready: its site, how many arguments it has, and a value for each
 * probe. The recorder itself stands for the value of a part that was not evaluated. The count is 0
 * for a matcher, and -1 after a spread.
 */
type RecordedCall = [site: string, count: number, ...values: unknown[]];

/** What rewritten code calls. */
interface Recorder {
  /** The call that is under way, until it ends or is taken. */
  pending: RecordedCall | undefined;
  /** That call's last argument. */
  last: unknown;
  report: ((error: unknown, call: RecordedCall) => void) | undefined;
  /** Told of a read on `undefined` or `null` in an argument, with the values until then. */
  reportBadRead: Recorder["report"];
  apply: typeof Reflect.apply;
  enter(last: unknown, call: RecordedCall): unknown;
  leave(result?: unknown): unknown;
  /** Wraps the callback, if it goes to an array's own method, which cannot tell. */
  watch(watch: WatchedFunction): void;
  /** Returns the value, which a test is about to await at a place. It is called unbound. */
  waits(value: unknown, place: string): unknown;
  /** Takes the values again, after a callback among the arguments has changed them. */
  update(call: RecordedCall | 0, ...values: unknown[]): void;
  /** `call` is still the bare site if an argument threw. Returns the error. */
  fail(error: unknown, call: RecordedCall | string, ...values: unknown[]): unknown;
}

/**
 * Returns the global recorder, making it first if need be. The `./instrument` export copies this
 * function's text into its output, so it may refer to nothing outside itself.
 */
export function sharedRecorder(name: string): Recorder {
  const { Array, JSON, Object, Reflect, TypeError } = globalThis;
  const { defineProperty, getOwnPropertyDescriptor, getPrototypeOf } = Object;
  const found = getOwnPropertyDescriptor(globalThis, name);
  if (found) return found.value;
  const { parse } = JSON;
  const { isArray, prototype: arrays } = Array;
  const { every, some } = arrays;

  // Two kinds of message quote the running code, and so would show the rewrite: the engine's
  // "x is not a function", and the one that node:assert makes up for a bare `assert(value)`.
  function restoreMessage(error: unknown, call: RecordedCall | string): void {
    const own = (key: string) => getOwnPropertyDescriptor(error, key)?.value;
    const message = own("message");
    const site = (): StoredSite => parse(typeof call === "string" ? call : call[0]);
    let restored = message;
    if (typeof call === "string" || error instanceof TypeError) {
      restored = message.replace(/\b__+av(\d+)(_\d+)?\b/g, (_: string, index: number) => {
        const stored = site();
        const probe = stored[5][index];
        return probe[6] ?? stored[3].slice(probe[0], probe[1]);
      });
    } else if (call[1] === 1 && own("generatedMessage") && own("operator") === "==") {
      const opening = "The expression evaluated to a falsy value:\n\n";
      if (/^(The expression evaluated to a falsy value:\n\n( .*\n)+|\S+ == true)$/.test(message)) {
        const stored = site();
        restored = `${opening}  ${stored[3].split(`\n${stored[4]}`).join("\n  ")}\n`;
      }
    }
    if (restored === message) return;
    const target = error as Error;
    const stack = target.stack;
    target.message = restored;
    target.stack = stack?.replace(message, () => restored);
  }

  const recorder: Recorder = {
    pending: undefined,
    last: undefined,
    report: undefined,
    reportBadRead: undefined,
    apply: Reflect.apply,
    enter(last, call) {
      recorder.pending = call;
      return recorder.last = last;
    },
    leave(result) {
      recorder.pending = recorder.last = undefined;
      return result;
    },
    watch(watch) {
      const { 0: list, 1: name, 2: callback } = watch;
      if (typeof callback !== "function" || !isArray(list)) return;
      if (getPrototypeOf(list) !== arrays || getOwnPropertyDescriptor(list, name)) return;
      const method = getOwnPropertyDescriptor(arrays, name)?.value;
      if (method !== every && method !== some) return;
      watch[2] = (item: unknown, at: number, all: unknown) =>
        callback(watch[3] = item, watch[4] = at, all);
    },
    waits: (value) => value,
    update(call, ...values) {
      for (let at = 0; typeof call === "object" && at < values.length; at++) {
        call[at + 2] = values[at];
      }
    },
    fail(error, call, ...values) {
      recorder.pending = recorder.last = undefined;
      try {
        restoreMessage(error, call);
      } catch { /* Anything can be thrown, and it goes on as it is. */ }
      try {
        if (typeof call !== "string") recorder.report?.(error, call);
        else if (
          /^Cannot read properties of /.test(getOwnPropertyDescriptor(error, "message")?.value)
        ) {
          recorder.reportBadRead?.(error, [call, 0, ...values]);
        }
      } catch { /* A fault in reporting must not take the failure's place. */ }
      return error;
    },
  };
  defineProperty(globalThis, name, { value: recorder });
  return recorder;
}

const recorder = sharedRecorder(RECORDER_NAME);
const { parse } = JSON;
const { is } = Object;

/**
 * Calls `onFailure` whenever a rewritten call throws, just before that very error goes on. It is
 * not called when an argument throws, and what it throws is dropped. The last listener wins.
 */
export function installRecorder(onFailure: (error: unknown, recording: Recording) => void): void {
  recorder.report = (error, call) => onFailure(error, decode(call));
}

/**
 * Calls `onBadRead` whenever an argument of a rewritten call throws because it read a property of
 * `undefined` or `null`. The recording has the values that there were by then.
 */
export function watchBadReads(onBadRead: (error: unknown, recording: Recording) => void): void {
  recorder.reportBadRead = (error, call) => {
    const { site, values } = decode(call);
    // A part that was never reached is `undefined` too. The message says which property was read.
    const isRead = ({ end }: Probe): boolean =>
      (error as Error).message.endsWith(
        `'${/^[!)\s]*\.([\w$]+)/.exec(site.source.slice(end))?.[1]}')`,
      );
    const culprit = values.find(({ probe, value }) => value === undefined && isRead(probe));
    onBadRead(error, {
      site,
      values: values.filter((it) => it.value !== undefined || it === culprit),
    });
  };
}

/** The recording of the matcher that is being called, for one that fails without throwing at once. */
export function pendingRecording(): (() => Recording) | undefined {
  const call = recorder.pending;
  return call?.[1] === 0 ? () => decode(call) : undefined;
}

/**
 * Gives an assert function the recording of the rewritten call that is calling it, once. Call it
 * first thing, and pass the arguments that the function received: if they are not those of the
 * rewritten call, then that call went to some other function and nothing is handed out.
 *
 * The result is a lazy handle, so a pass costs one small object. `site` and `values` are getters
 * on its prototype: read them only on failure, and do not spread or clone the handle. It stays
 * valid after the call has ended.
 */
export function takeRecording(args?: ArrayLike<unknown>): Recording | undefined {
  const call = recorder.pending;
  if (call === undefined || call[1] === 0) return undefined;
  const isKnown = args && call[1] !== -1;
  if (isKnown && (args.length !== call[1] || !is(args[args.length - 1], recorder.last))) {
    return undefined;
  }
  recorder.pending = undefined;
  return new LazyRecording(call);
}

class LazyRecording implements Recording {
  #call: RecordedCall;
  #decoded: Recording | undefined;

  constructor(call: RecordedCall) {
    this.#call = call;
  }

  get site(): Recording["site"] {
    return (this.#decoded ??= decode(this.#call)).site;
  }

  get values(): Recording["values"] {
    return (this.#decoded ??= decode(this.#call)).values;
  }
}

/** Probes are stored in the order in which they produce their values. */
function decode(call: RecordedCall): Recording {
  const stored: StoredSite = parse(call[0]);
  const probes: Probe[] = [];
  const values: RecordedValue[] = [];
  const clues: RecordedValue[] = [];
  for (let index = 0; index < stored[5].length; index++) {
    const { 0: start, 1: end, 2: anchor, 3: path, 4: operator, 5: role } = stored[5][index];
    const probe: Probe = probes[index] = {
      start,
      end,
      anchor,
      argument: firstNumber(path),
      path,
      ...operator ? { operator } : undefined,
      ...role === 1 ? { literal: true } : role ? { clue: role } : undefined,
    };
    const value = call[index + 2];
    const list = probe.clue ? clues : values;
    if (value !== recorder) list[list.length] = { probe, value };
  }
  const { 0: file, 1: line, 2: column, 3: source, 4: indent } = stored;
  const site = { file, line, column, source, indent, probes };
  return clues.length > 0 ? { site, values, clues } : { site, values };
}

function firstNumber(path: string): number {
  let digits = "";
  for (let index = 0; index < path.length; index++) {
    if (path[index] >= "0" && path[index] <= "9") digits += path[index];
    else if (digits) break;
  }
  return +digits;
}
