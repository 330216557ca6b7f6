import { parse } from "../signature/parse.ts";
import type { Signature } from "../signature/types.ts";
import { quoteCaller, startStackAtCaller } from "./caller.ts";
import { EQUALITY_METHODS, type FailedCall, type Method } from "./enhanced.ts";
import { markExplained, undecoratedMessage, withDiagram } from "./message.ts";
import { takeRecording } from "./recorder.ts";
import type { Recording } from "./recording.ts";
import { annotate } from "./render/annotate.ts";
import { inspectValue } from "./render/capture.ts";
import { contextOf } from "./render/context.ts";
import type { EmpowerOptions, Formatter } from "./types.ts";

type Switches = Pick<EmpowerOptions, "modifyMessageOnRethrow" | "saveContextOnRethrow">;

/** These come from a misused assertion, or from a getter that it called: they are not its verdict. */
const ACCIDENTS = /^(Type|Range|Reference|Syntax)Error$/;

const { apply, defineProperty, getPrototypeOf, ownKeys } = Reflect;

/**
 * Returns a fresh copy of the options that `empower` starts from.
 *
 * @example
 * ```ts
 * import { defaultOptions } from "@avow/test/assert";
 *
 * const patterns = [...defaultOptions().patterns, "assert.near(actual, expected, [message])"];
 * ```
 */
export function defaultOptions(): EmpowerOptions {
  return {
    destructive: false,
    modifyMessageOnRethrow: false,
    saveContextOnRethrow: false,
    patterns: [
      "assert(value, [message])",
      "assert.ok(value, [message])",
      ...EQUALITY_METHODS.map((name) => `assert.${name}(actual, expected, [message])`),
    ],
  };
}

/** A formatter's own fault is shown in place of its diagram, and changes no verdict. */
function format(formatter: Formatter, recording: Recording): string {
  try {
    return `${formatter(contextOf(recording))}`;
  } catch (fault) {
    return `No diagram, because the formatter threw: ${inspectValue(fault)}`;
  }
}

/** Does to the error of a failed call what the switches ask for. It never throws. */
export function amendError(call: FailedCall, formatter: Formatter, switches: Switches): void {
  const { args, recording, callee } = call;
  const error = call.error as Error;
  try {
    if (typeof error.message !== "string" || args.includes(error)) return;
    if (ACCIDENTS.test(error.name)) return;
    const isAssertionError = (error as { code?: unknown }).code === "ERR_ASSERTION";
    const frames = isAssertionError ? startStackAtCaller(error, callee) : undefined;
    const isExplained = undecoratedMessage(error) !== undefined;
    if (recording && switches.modifyMessageOnRethrow) {
      annotate(error, recording, () => format(formatter, recording));
    } else if (!isExplained) quoteCaller(error, frames);
    if (!recording) return;
    if (switches.saveContextOnRethrow) {
      // Not enumerable, or every printed error would be followed by a dump of its values.
      const value = contextOf(recording);
      defineProperty(error, "powerAssertContext", { value, writable: true, configurable: true });
    }
    if (undecoratedMessage(error) === undefined) markExplained(error, error.message);
  } catch {
    // Anything can be thrown, and it goes on as it is.
  }
}

/** Where a diagram can go among the arguments, without standing in for one that is missing. */
function messagePosition({ args: parameters }: Signature, args: unknown[]): number | undefined {
  const named = parameters.findIndex(({ name }) => name === "message");
  const position = named === -1 ? parameters.length : named;
  const before = parameters.slice(0, position);
  if (before.some(({ rest }) => rest)) return undefined;
  if (args.length < before.filter(({ optional }) => !optional).length) return undefined;
  return typeof (args[position] ?? "") === "string" ? position : undefined;
}

function enhance(
  original: Method,
  signature: Signature,
  receiverFor: (self: unknown) => unknown,
  formatter: Formatter,
  options: EmpowerOptions,
): Method {
  const isEager = !options.modifyMessageOnRethrow && !options.saveContextOnRethrow;
  function enhanced(this: unknown, ...args: unknown[]): unknown {
    const recording = takeRecording(args);
    const position = isEager && recording ? messagePosition(signature, args) : undefined;
    const message = position === undefined ? undefined : (args[position] ?? "") as string;
    if (message !== undefined) {
      args[position!] = withDiagram(message, format(formatter, recording!));
    }
    try {
      return apply(original, receiverFor(this), args);
    } catch (error) {
      if (message !== undefined && error instanceof Error) markExplained(error, message);
      amendError({ error, args, recording, callee: enhanced }, formatter, options);
      throw error;
    }
  }
  defineProperty(enhanced, "name", { value: original.name });
  return enhanced;
}

function parsePattern(pattern: string): Signature {
  const signature = parse(pattern);
  if (signature) return signature;
  throw new TypeError(
    `Cannot read the pattern ${
      inspectValue(pattern)
    }: write it like "assert.ok(value, [message])".`,
  );
}

function setMember(target: object, key: PropertyKey, value: unknown, enumerable: boolean): boolean {
  return defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

/** Makes `copy` answer for every member of `original`. */
function imitate(copy: object, original: object): void {
  Object.setPrototypeOf(copy, original);
  const members = original as Record<PropertyKey, unknown>;
  if (typeof original === "function") {
    for (const key of Object.keys(original)) setMember(copy, key, members[key], true);
    return;
  }
  // The methods of a class keep their state on the instance, perhaps in private fields.
  for (let up = getPrototypeOf(original); up && getPrototypeOf(up); up = getPrototypeOf(up)) {
    for (const key of ownKeys(up).filter((key) => key !== "constructor")) {
      const { value, get } = Object.getOwnPropertyDescriptor(up, key)!;
      if (get) defineProperty(copy, key, { get: () => members[key], configurable: true });
      else if (typeof value === "function") {
        setMember(
          copy,
          key,
          (...args: unknown[]) => apply(members[key] as Method, original, args),
          false,
        );
      }
    }
  }
}

/**
 * Enhances an assert function, or any object with assertion methods, so that its rewritten calls
 * get diagrams. Unless a rethrow switch is on, the diagram goes in through the `message` argument,
 * which suits a library that does not throw.
 *
 * @example
 * ```ts
 * import nodeAssert from "node:assert";
 * import { createFormatter, empower } from "@avow/test/assert";
 *
 * const assert: typeof nodeAssert = empower(nodeAssert, createFormatter(), {
 *   modifyMessageOnRethrow: true,
 * });
 * assert.equal(1 + 1, 2);
 * ```
 */
export function empower<T extends object>(
  originalAssert: T,
  formatter: Formatter,
  options: Partial<EmpowerOptions> = {},
): T {
  if (Object(originalAssert) !== originalAssert) {
    throw new TypeError(
      `Cannot empower ${inspectValue(originalAssert)}: pass an assert function or an object.`,
    );
  }
  if (typeof formatter !== "function") {
    throw new TypeError(
      "The second argument of empower must be a formatter: use createFormatter().",
    );
  }
  const defaults = defaultOptions();
  const settings = { ...defaults, ...options, patterns: options.patterns ?? defaults.patterns };
  const signatures = settings.patterns.map(parsePattern);

  let result: object = originalAssert;
  // The original may be a prototype, as QUnit's is, whose methods need the instance.
  const receiverFor = (self: unknown) =>
    self !== result && Object.prototype.isPrototypeOf.call(originalAssert, self as object)
      ? self
      : originalAssert;
  const wrap = (original: unknown, signature: Signature) =>
    enhance(original as Method, signature, receiverFor, formatter, settings);

  if (!settings.destructive) {
    const direct = signatures.find(({ callee }) => callee.type === "Identifier");
    if (typeof originalAssert !== "function") result = {};
    else if (direct) result = wrap(originalAssert, direct);
    else result = (originalAssert as Method).bind(originalAssert);
    imitate(result, originalAssert);
  }
  const done = new Set<string>();
  for (const signature of signatures) {
    if (signature.callee.type === "Identifier") continue;
    const { member } = signature.callee;
    const method = (originalAssert as Record<string, unknown>)[member];
    if (typeof method !== "function" || done.has(member)) continue;
    done.add(member);
    if (!setMember(result, member, wrap(method, signature), true)) {
      throw new TypeError(`Cannot replace the read-only method "${member}": turn destructive off.`);
    }
  }
  return result as T;
}

/** The same function as the `defaultOptions` export. */
empower.defaultOptions = defaultOptions as () => EmpowerOptions;
