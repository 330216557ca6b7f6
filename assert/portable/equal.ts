// The rules of `node:assert` for deep equality, for runtimes that lack it.

type Fields = Record<PropertyKey, unknown>;
type Equal = (a: unknown, b: unknown) => boolean;

const BOXES = [Number, String, Boolean, BigInt, Symbol];

function isObject(value: unknown): value is Fields {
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
function haveSameState(a: Fields, b: Fields, equal: Equal): boolean {
  const tag = tagOf(a);
  const agreeOn = (...keys: string[]) => keys.every((key) => equal(a[key], b[key]));
  if (Array.isArray(a)) return a.length === b.length;
  if (tag === "Error" || a instanceof Error) return agreeOn("name", "message", "cause", "errors");
  if (tag === "RegExp") return agreeOn("source", "flags", "lastIndex");
  if (tag === "Date" || BOXES.some(({ name }) => name === tag)) {
    return Object.is(a.valueOf(), b.valueOf());
  }
  if (tag === "Map" || tag === "Set" || a instanceof Map || a instanceof Set) {
    const [x, y] = [a, b] as unknown as Set<unknown>[];
    return x.size === y.size && haveSameMembers(x, y, equal);
  }
  if (tag === "DataView" || tag.endsWith("ArrayBuffer")) return equal(bytesOf(a), bytesOf(b));
  if (/^(URL|URLSearchParams|Temporal\..*)$/.test(tag)) return `${a}` === `${b}`;
  // What cannot be looked into, such as a promise or a DOM node, is equal only to itself.
  return ArrayBuffer.isView(a) || /^(Object|Arguments|Module)$/.test(tag) ||
    Object.keys(a).length > 0;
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
    const keys = enumerableKeys(a, strict);
    const otherKeys = new Set(enumerableKeys(b, strict));
    if (keys.length !== otherKeys.size) return false;
    underWay.push([a, b]);
    const result = haveSameState(a, b, equal) &&
      keys.every((key) => otherKeys.has(key) && equal(a[key], b[key]));
    underWay.pop();
    return result;
  }

  return equal(actual, expected);
}
