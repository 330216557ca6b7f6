// The rules of `node:assert` for deep equality, for runtimes that lack it.
import { isDomNode, markupOf } from "../render/markup.ts";
import { hiddenStateOf } from "../state/hidden_state.ts";

type AnyObject = Record<PropertyKey, unknown>;
type Equal = (a: unknown, b: unknown) => boolean;

const BOXES = [Number, String, Boolean, BigInt, Symbol];

function isObject(value: unknown): value is AnyObject {
  return typeof value === "object" && value !== null;
}

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Compares with `==`, except that `NaN` equals itself. */
export function isLooselyEqual(a: unknown, b: unknown): boolean {
  return a == b || (a !== a && b !== b);
}

function enumerableKeys(object: object, strict: boolean): PropertyKey[] {
  return Reflect.ownKeys(object).filter((key) =>
    (strict || typeof key === "string") && Object.prototype.propertyIsEnumerable.call(object, key)
  );
}

function haveSameMembers(a: Iterable<unknown>, b: Iterable<unknown>, equal: Equal): boolean {
  const unpaired = new Set(b);
  const strays = [...a].filter((member) => !unpaired.delete(member));
  return strays.every((member) => {
    for (const other of unpaired) if (equal(member, other)) return unpaired.delete(other);
    return false;
  }) && unpaired.size === 0;
}

function bytesOf(value: object): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value as ArrayBuffer);
}

/** Compares the state that is not kept in enumerable fields. */
function haveSameState(a: AnyObject, b: AnyObject, equal: Equal): boolean {
  const tag = tagOf(a);
  const agreeOn = (...keys: string[]) => keys.every((key) => equal(a[key], b[key]));
  if (Array.isArray(a)) return a.length === b.length;
  if (tag === "Error" || a instanceof Error) {
    return agreeOn("name", "message", "cause", "errors", "error", "suppressed");
  }
  if (tag === "RegExp") return agreeOn("source", "flags", "lastIndex");
  if (tag === "Date" || BOXES.some(({ name }) => name === tag)) {
    return Object.is(a.valueOf(), b.valueOf());
  }
  if (tag === "Map" || tag === "Set" || a instanceof Map || a instanceof Set) {
    const [x, y] = [a, b] as unknown as Set<unknown>[];
    return x.size === y.size && haveSameMembers(x, y, equal);
  }
  if (tag === "DataView" || tag.endsWith("ArrayBuffer")) {
    const [x, y] = [bytesOf(a), bytesOf(b)];
    return x.length === y.length && x.every((byte, index) => byte === y[index]);
  }
  if (tag.startsWith("Temporal.")) return `${a}` === `${b}`;
  // What cannot be looked into, such as an iterator, is equal only to itself.
  return ArrayBuffer.isView(a) || /^(Object|Arguments|Module)$/.test(tag) ||
    Object.keys(a).length > 0;
}

/** The verdict on two of the platform's objects, whose symbol keys are its own bookkeeping. */
function comparePlatformObjects(a: AnyObject, b: AnyObject, equal: Equal): boolean | undefined {
  if (isDomNode(a) || isDomNode(b)) {
    const [x, y] = [a, b].map((node) => isDomNode(node) && markupOf(node, JSON.stringify));
    return equal(x, y);
  }
  const [x, y] = [hiddenStateOf(a), hiddenStateOf(b)];
  if (!x && !y) return undefined;
  if (!x || !y || x.isSealed || y.isSealed) return false;
  const rest = (object: AnyObject) => [
    x.coversKeys ? {} : Object.fromEntries(Object.entries(object)),
    Symbol.iterator in object ? [...object as unknown as Iterable<unknown>] : [],
  ];
  return equal(x.facts, y.facts) && equal(rest(a), rest(b));
}

/** Compares two values by their contents. */
export function isDeepEqual(actual: unknown, expected: unknown, strict: boolean): boolean {
  const underWay: [unknown, unknown][] = [];

  function equal(a: unknown, b: unknown): boolean {
    if (!isObject(a) || !isObject(b)) {
      return strict ? Object.is(a, b) : !isObject(a) && !isObject(b) && isLooselyEqual(a, b);
    }
    if (a === b || underWay.some(([x, y]) => x === a && y === b)) return true;
    if (tagOf(a) !== tagOf(b)) return false;
    if (strict && Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
    underWay.push([a, b]);
    const result = comparePlatformObjects(a, b, equal) ?? haveSameContents(a, b);
    underWay.pop();
    return result;
  }

  function haveSameContents(a: AnyObject, b: AnyObject): boolean {
    const keys = enumerableKeys(a, strict);
    const otherKeys = new Set(enumerableKeys(b, strict));
    return keys.length === otherKeys.size && haveSameState(a, b, equal) &&
      keys.every((key) => otherKeys.has(key) && equal(a[key], b[key]));
  }

  return equal(actual, expected);
}
