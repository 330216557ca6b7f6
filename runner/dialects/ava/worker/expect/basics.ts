// What every assertion leans on: the real built-ins, and the checks that they all make.
import type { Complaint } from "./ledger.ts";

const { apply } = Reflect;

/** Turns a method into a function that keeps working when its prototype is patched. */
function detach<Result>(method: (...args: never[]) => Result) {
  return (self: unknown, ...args: unknown[]): Result => apply(method, self, args);
}

/**
 * The built-ins as they were before any test ran. Tests replace them freely, and that must change
 * no verdict, not even in a module that loads later.
 */
export const original = {
  DataView,
  Error,
  Map,
  RegExp,
  Set,
  Symbol,
  Uint8Array,
  objectPrototype: Object.prototype,
  defineProperty: Object.defineProperty,
  getPrototypeOf: Object.getPrototypeOf,
  hasOwn: Object.hasOwn,
  is: Object.is,
  keys: Object.keys,
  symbols: Object.getOwnPropertySymbols,
  ownKeys: Reflect.ownKeys,
  isArray: Array.isArray,
  isError: (Error as { isError?: (value: unknown) => boolean }).isError,
  isSafeInteger: Number.isSafeInteger,
  isView: ArrayBuffer.isView,
  keyFor: Symbol.keyFor,
  parseJson: JSON.parse,
  exec: detach(RegExp.prototype.exec),
  getTime: detach(Date.prototype.getTime),
  isEnumerable: detach(Object.prototype.propertyIsEnumerable),
  objectToString: detach(Object.prototype.toString),
  then: detach(Promise.prototype.then),
  toISOString: detach(Date.prototype.toISOString),
} as const;

/** An object whose properties may be read by any key. */
export type Indexable = Record<PropertyKey, unknown>;

/** Whether a value can have properties of its own. Functions can. */
export function isObject(value: unknown): value is Indexable {
  return typeof value === "function" || (typeof value === "object" && value !== null);
}

/** The `Map` of `[object Map]`. Unlike `instanceof`, it holds across realms. */
export function tagOf(value: unknown): string {
  return original.objectToString(value).slice(8, -1);
}

/** Whether a value is a real error, of any realm. A `DOMException` is one on every runtime. */
export function isError(value: unknown): value is Error {
  if (!isObject(value)) return false;
  if (!(original.Symbol.toStringTag in value)) return tagOf(value) === "Error";
  return value instanceof original.Error || original.isError?.(value) === true;
}

/** Whether a value is a regular expression, of any realm. */
export function isRegExp(value: unknown): value is RegExp {
  return value instanceof original.RegExp || tagOf(value) === "RegExp";
}

/** Matches on a copy, so that the `lastIndex` of a global pattern neither counts nor changes. */
export function matches(pattern: RegExp, text: string): boolean {
  return original.exec(new original.RegExp(pattern), text) !== null;
}

/** The complaint about an argument that an assertion cannot use. */
export function misuse(assertion: string, reason: string, value: unknown, hint: string): Complaint {
  return { assertion, reason, values: [{ label: "Called with", value }], hint };
}

/** The complaint about a message that is no string, which is often a misplaced expected value. */
export function messageMisuse(assertion: string, message: unknown): Complaint | undefined {
  if (message === undefined || typeof message === "string") return undefined;
  const hint = `The last argument of ${assertion}() only describes it. Pass a string, or nothing.`;
  return misuse(assertion, "The assertion's message must be a string.", message, hint);
}
