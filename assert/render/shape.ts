// Reads objects without running their code. Built-in classes are recognised by their prototypes and
// not through globals, so values from another realm, or made under fake timers, read the same.
import { platformParts } from "./platform_shape.ts";
import { clip, printable, quote } from "./text.ts";

const { apply, getPrototypeOf, ownKeys } = Reflect;
const { getOwnPropertyDescriptor } = Object;
const { isArray } = Array;
const functionSource = getPrototypeOf(() => {})!.toString;

/** Stands for a property that has a getter, which is never called. */
export const GETTER: unique symbol = Symbol("getter");
/** Stands for a property or an item that does not exist. */
export const ABSENT: unique symbol = Symbol("absent");

/** Listing the keys of a longer array costs too much, for the rare one that has named fields. */
const LONGEST_LIST_WITH_FIELDS = 10_000;
const LONGEST_PROTOTYPE_CHAIN = 100;

/** The contents of an object: its items, then its fields. */
export interface ValueShape {
  /** `opaque` is for objects, such as promises, whose state cannot be read. */
  readonly kind: "record" | "list" | "map" | "set" | "opaque";
  /** The name of the class; empty when there is none. */
  readonly name: string;
  /** The text of a value that is not made of parts, such as a date. */
  readonly summary?: string;
  /** The lines of a DOM node, whose summary is the same on one line. */
  readonly markup?: readonly string[];
  /** The number of items in a list, a map or a set. */
  readonly size: number;
  /** Reads an item. Those of a map are `[key, value]` pairs. */
  item(index: number): unknown;
  /** The keys of the fields that are worth showing. */
  readonly keys: readonly PropertyKey[];
  /** Reads a field. */
  field(key: PropertyKey): unknown;
}

interface PrototypeInfo {
  readonly name: string;
  readonly builtin?: string;
  readonly prototype?: object;
}

/** Tells whether a value is an object other than a function. */
export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

/** The value of an own property, `GETTER` or `ABSENT`. */
export function readOwn(object: object, key: PropertyKey): unknown {
  const descriptor = getOwnPropertyDescriptor(object, key);
  if (!descriptor) return ABSENT;
  return descriptor.get ? GETTER : descriptor.value;
}

/** What `expect.any(Number)` and its like return in Jest and Vitest. */
interface AsymmetricMatcher {
  asymmetricMatch(value: unknown): boolean;
  toAsymmetricMatcher?(): string;
}

const MATCHER = Symbol.for("jest.asymmetricMatcher");

/** Tells whether a value stands for any value that it matches. */
export function isMatcher(value: unknown): value is AsymmetricMatcher {
  return isObject(value) && readOwn(value, "$$typeof") === MATCHER;
}

/** The name of a function; empty when it has none. */
export function functionName(value: unknown): string {
  const name = typeof value === "function" ? readOwn(value, "name") : "";
  return typeof name === "string" ? printable(clip(name, 80)) : "";
}

const BUILTINS =
  /^(Map|Set|Date|RegExp|Error|TypedArray|(Shared)?ArrayBuffer|DataView|String|Number|Boolean|BigInt|Symbol|Promise|Weak(Map|Set|Ref))$/;
const WEB_CLASSES = /^(URL|URLSearchParams|DOMException)$/;
const prototypeInfos = new WeakMap<object, PrototypeInfo>();

function builtinOf(prototype: object, constructor: unknown, name: string): string | undefined {
  if (WEB_CLASSES.test(name)) {
    return (globalThis as Record<string, unknown>)[name] === constructor ? name : undefined;
  }
  const tag = readOwn(prototype, Symbol.toStringTag);
  const isTemporal = typeof tag === "string" && tag.startsWith("Temporal.");
  if (!name || !(isTemporal || BUILTINS.test(name))) return undefined;
  if (!/\[native code\]\s*\}$/.test(apply(functionSource, constructor, []))) return undefined;
  return isTemporal ? "Temporal" : name;
}

function prototypeInfoOf(prototype: object | null, depth = 0): PrototypeInfo {
  if (prototype === null || depth > LONGEST_PROTOTYPE_CHAIN) return { name: "" };
  let lineage = prototypeInfos.get(prototype);
  if (lineage) return lineage;
  const constructor = readOwn(prototype, "constructor");
  const name = functionName(constructor);
  const builtin = builtinOf(prototype, constructor, name);
  if (builtin) lineage = { name, builtin, prototype };
  else {
    const inherited = prototypeInfoOf(getPrototypeOf(prototype), depth + 1);
    lineage = constructor === ABSENT ? inherited : { ...inherited, name };
  }
  prototypeInfos.set(prototype, lineage);
  return lineage;
}

/** The name of an object's class; empty when there is none. */
export function className(object: object): string {
  return prototypeInfoOf(getPrototypeOf(object)).name;
}

function enumerableKeys(object: object, skipped = 0): PropertyKey[] {
  return ownKeys(object).filter((key) =>
    !(skipped > 0 && typeof key === "string" && /^\d+$/.test(key) && +key < skipped) &&
    getOwnPropertyDescriptor(object, key)?.enumerable
  );
}

function listOf(object: object, size: number, item: ValueShape["item"]): Partial<ValueShape> {
  const keys = size > LONGEST_LIST_WITH_FIELDS ? [] : enumerableKeys(object, size);
  return { kind: "list", size, item, keys };
}

function errorKeys(error: object): PropertyKey[] {
  const isPresent = (key: string) => readOwn(error, key) !== ABSENT;
  const standard = ["message", "cause", "errors", "error", "suppressed", "stack"];
  return [
    ...["message"].filter(isPresent),
    ...enumerableKeys(error).filter((key) => !standard.includes(key as string)),
    ...["errors", "error", "suppressed", "cause"].filter(isPresent),
  ];
}

const REGEXP_FLAGS = {
  d: "hasIndices",
  g: "global",
  i: "ignoreCase",
  m: "multiline",
  s: "dotAll",
  u: "unicode",
  v: "unicodeSets",
  y: "sticky",
};

/** Throws when the object only inherits from the built-in class and is not one of its instances. */
function builtinParts(
  object: object,
  { name, builtin, prototype }: PrototypeInfo,
): Partial<ValueShape> {
  // The built-in's own method or accessor is used, whatever a subclass put in its place.
  const ask = <T>(key: string): T => {
    const descriptor = getOwnPropertyDescriptor(prototype!, key);
    return (descriptor && apply(descriptor.get ?? descriptor.value, object, [])) as T;
  };
  const bytes = (view: Uint8Array) => listOf(object, view.length, (index) => view[index]);
  switch (builtin) {
    case "Map":
    case "Set": {
      const iterator = ask<Iterator<unknown>>(builtin === "Map" ? "entries" : "values");
      const items: unknown[] = [];
      const item = (index: number) => {
        while (items.length <= index) items.push(iterator.next().value);
        return items[index];
      };
      return { kind: builtin === "Map" ? "map" : "set", size: ask("size"), item };
    }
    case "TypedArray":
      return listOf(object, ask("length"), (index) => (object as Uint8Array)[index]);
    case "ArrayBuffer":
    case "SharedArrayBuffer":
      return bytes(new Uint8Array(object as ArrayBuffer, 0, ask("byteLength")));
    case "DataView":
      return bytes(
        new Uint8Array(ask<ArrayBuffer>("buffer"), ask("byteOffset"), ask("byteLength")),
      );
    case "Date": {
      const time = ask<number>("getTime");
      return { summary: `new ${name}(${time === time ? quote(ask("toISOString")) : "NaN"})` };
    }
    case "RegExp": {
      const flags = Object.entries(REGEXP_FLAGS).map(([flag, key]) => ask(key) ? flag : "");
      return { summary: `/${printable(ask("source"))}/${flags.join("")}` };
    }
    case "String":
      return { summary: `new ${name}(${quote(ask("valueOf"))})`, keys: [] };
    case "Number":
    case "Boolean":
    case "BigInt":
    case "Symbol":
      return { summary: `new ${name}(${printable(ask("toString"))})` };
    case "URL":
    case "URLSearchParams":
    case "Temporal":
      return { summary: `${name}(${quote(ask("toString"))})`, keys: [] };
    case "DOMException":
      return { keys: ["name", "message"], field: (key) => ask(key as string) };
    case "Error":
      return platformParts(object) ?? { keys: errorKeys(object) };
    default:
      return { kind: "opaque", keys: [] };
  }
}

function partsOf(object: object, lineage: PrototypeInfo): Partial<ValueShape> | undefined {
  if (isArray(object)) {
    return listOf(object, readOwn(object, "length") as number, (index) => readOwn(object, index));
  }
  try {
    if (isMatcher(object)) {
      const summary = object.toAsymmetricMatcher?.();
      return summary ? { summary: printable(summary), keys: [] } : { keys: ["sample"] };
    }
    return lineage.builtin ? builtinParts(object, lineage) : platformParts(object);
  } catch {
    return undefined;
  }
}

const noItem = () => ABSENT;

/** Reads an object. This throws only for a proxy that is revoked or whose traps throw. */
export function shapeOf(object: object): ValueShape {
  const lineage = prototypeInfoOf(getPrototypeOf(object));
  const parts = partsOf(object, lineage);
  return {
    kind: parts?.kind ?? "record",
    name: lineage.name,
    summary: parts?.summary,
    markup: parts?.markup,
    size: parts?.size ?? 0,
    item: parts?.item ?? noItem,
    keys: parts?.keys ?? enumerableKeys(object),
    field: parts?.field ?? ((key) => readOwn(object, key)),
  };
}
