// Turns what went wrong into plain data, at the moment when it went wrong. Nothing here throws,
// whatever the value does when it is looked at.
import { undecoratedMessage } from "../../../assert/message.ts";
import type { Recording } from "../../../assert/recording.ts";
import type { Explanation } from "../../../assert/render/explanation.ts";
import { THROWN_FIELD } from "../../protocol/failure_words.ts";
import type { RawFailure } from "../../protocol/messages.ts";
import { isObject, original } from "../platform/builtins.ts";
import { capture } from "../platform/on_demand.ts";
import { stackOfCall } from "./spy_calls.ts";

const MESSAGE_LIMIT = 20_000;
const MOST_CAUSES = 10;
/** The assertions of node:assert whose `actual` is an error that they caught. */
const CATCHES = /^(throws|rejects|doesNotThrow|doesNotReject)$/;

// Diagrams are kept beside their errors, so that a test that inspects an error sees no change.
const explanations = new WeakMap<object, Explanation>();
const additions = new WeakMap<object, Partial<RawFailure>>();

/** Remembers the values behind an assertion that has just thrown. */
export function rememberRecording(error: unknown, recording: Recording, isUnfinished?: true): void {
  if (!isObject(error) || explanations.has(error)) return;
  explanations.set(error, { ...capture().explainInFull(recording, stackOfCall), isUnfinished });
}

/** Describes what an assertion caught in place of the error that it wanted, as the `causes` of its failure. */
export function describeCaught(caught: unknown): RawFailure[] | undefined {
  if (!isErrorLike(caught)) return undefined;
  return [
    { ...describeError("thrown", caught), field: THROWN_FIELD },
    ...causesOf(caught, new Set([caught])),
  ];
}

/** Adds to what is reported if this error fails a test. The error itself stays as it is. */
export function addToFailure(error: unknown, more: Partial<RawFailure>): void {
  if (isObject(error)) additions.set(error, { ...additions.get(error), ...more });
}

/** The variables at an error's throw, if `--explain` has taken them down. */
export function variablesOf(error: unknown): RawFailure["variables"] {
  return isObject(error) ? additions.get(error)?.variables : undefined;
}

/** The diagram of the assertion that threw an error, if it was rewritten. */
export function explanationOf(error: unknown): Explanation | undefined {
  return isObject(error) && !isDrawn(error) ? explanations.get(error) : undefined;
}

/** Whether an empowered assertion has drawn into the message, perhaps in the user's own way. */
function isDrawn(error: object): boolean {
  return (undecoratedMessage(error) ?? textAt(error, "message")) !== textAt(error, "message");
}

/** What `get` gives, or the fallback if it throws. */
export function orElse<Value>(get: () => Value, fallback: Value): Value {
  try {
    return get();
  } catch {
    return fallback;
  }
}

/** Whether a value is an error. Even asking a revoked proxy that throws. */
export function isError(value: unknown): value is Error {
  return orElse(() => value instanceof original.Error, false);
}

/** A value as readable text. */
export function show(value: unknown): string {
  return orElse(() => capture().inspectValue(value), "[a value that cannot be shown]");
}

function textAt(value: unknown, key: string): string | undefined {
  const text = orElse(() => (value as Record<string, unknown>)[key], undefined);
  return typeof text === "string" ? text : undefined;
}

/** Text that is cut to the length that a message may have. */
export function bounded(text: string): string {
  if (text.length <= MESSAGE_LIMIT) return text;
  return `${text.slice(0, MESSAGE_LIMIT)}\n… ${text.length - MESSAGE_LIMIT} more characters cut`;
}

/** The frames of an error's stack, without the message, which could pass for frames. */
export function stackOf(error: unknown): string | undefined {
  const stack = textAt(error, "stack");
  const message = textAt(error, "message");
  if (stack === undefined) return undefined;
  const at = message ? stack.indexOf(message) : -1;
  return (at === -1 ? stack : stack.slice(at + message!.length)).slice(-MESSAGE_LIMIT);
}

function isErrorLike(value: unknown): value is Error {
  return isObject(value) && textAt(value, "message") !== undefined &&
    textAt(value, "stack") !== undefined;
}

function ownValue(object: object, key: string): unknown {
  return orElse(() => Object.getOwnPropertyDescriptor(object, key)?.value, undefined);
}

/** The errors that an error holds: its cause, an aggregate's errors, a suppressed one. */
function errorsIn(error: object): [field: string, error: Error][] {
  const aggregated = orElse(() => {
    const errors = (ownValue(error, "errors") as unknown[]).slice(0, MOST_CAUSES + 1);
    return errors.length <= MOST_CAUSES && errors.every(isErrorLike) ? errors : [];
  }, []);
  const fields = ["error", "suppressed", "cause"].map((key) => [key, ownValue(error, key)]);
  if (CATCHES.test(textAt(error, "operator") ?? "")) {
    fields.push([THROWN_FIELD, ownValue(error, "actual")]);
  }
  return [...aggregated.map((inner, index) => [`errors[${index}]`, inner]), ...fields]
    .filter((entry): entry is [string, Error] => isErrorLike(entry[1]));
}

/** An error's own fields, but for those that are shown in another way. */
function extrasOf(error: object, shown: readonly string[]): RawFailure["details"] {
  const skipped = ["stack", "message", "name", ...shown];
  const keys = orElse(() => Object.getOwnPropertyNames(error), []);
  return keys.filter((key) => !skipped.includes(key)).slice(0, 20).map((key) => ({
    label: key,
    text: orElse(() => {
      const property = Object.getOwnPropertyDescriptor(error, key)!;
      return "value" in property ? show(property.value) : "[a getter]";
    }, "[unreadable]"),
  }));
}

function describeError(kind: RawFailure["kind"], error: Error): RawFailure {
  const name = textAt(error, "name");
  const explanation = explanationOf(error);
  const mismatch = orElse(() => {
    const hasValues = name === "AssertionError" || "expected" in error || "matcherResult" in error;
    return hasValues && !isDrawn(error) ? capture().mismatchOf(error) : undefined;
  }, undefined);
  // An assertion's fields repeat what its message and its diagram say.
  const isAssertion = (explanation !== undefined && !explanation.isUnfinished) ||
    name === "AssertionError" ||
    ownValue(error, "matcherResult") !== undefined;
  const shown = errorsIn(error).map(([field]) => field.replace(/\[.*/, ""));
  if (mismatch) shown.push("actual", "expected");
  return {
    kind: isAssertion && kind === "thrown" ? "assertion" : kind,
    name,
    message: bounded(textAt(error, "message") ?? ""),
    gist: mismatch && bounded(mismatch.gist),
    stack: stackOf(error),
    explanation,
    comparison: mismatch?.comparison,
    details: isAssertion ? undefined : extrasOf(error, shown),
    variables: variablesOf(error),
  };
}

/** The errors behind an error, each followed by those behind itself. */
function causesOf(error: Error, seen: Set<Error>): RawFailure[] {
  return errorsIn(error).flatMap(([field, inner]) => {
    if (seen.has(inner) || seen.size > 2 * MOST_CAUSES) return [];
    return [{ ...describeError("thrown", inner), field }, ...causesOf(inner, seen.add(inner))];
  });
}

/** Describes a thrown value or a rejection's reason. */
export function describeThrown(kind: RawFailure["kind"], thrown: unknown): RawFailure {
  if (!isErrorLike(thrown)) {
    const details = [{ label: "Value", text: show(thrown) }];
    return { kind, message: "A value that is not an error was thrown.", details };
  }
  const causes = causesOf(thrown, new Set([thrown]));
  return {
    ...describeError(kind, thrown),
    causes: causes.length > 0 ? causes : undefined,
    ...additions.get(thrown),
  };
}

/** Describes a fault that the runner itself noticed, placed at the code that is calling. */
export function describeHere(kind: RawFailure["kind"], message: string, hint?: string): RawFailure {
  return { kind, message, hint, stack: stackOf(new original.Error()) };
}
