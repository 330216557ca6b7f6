// What counts as the content of an object. Deep equality and snapshots both read objects through
// this module, so they agree. A change to what it reveals is a change to the snapshot format.
import { isDomNode, markupOf } from "../../../../../assert/render/markup.ts";
import {
  type Fact,
  type HiddenState,
  hiddenStateOf,
} from "../../../../../assert/state/hidden_state.ts";
import { type Indexable, isError, isObject, original, tagOf } from "./basics.ts";
import { bytesOf, isIndex, namedKeysOf } from "./bytes.ts";
import { quote } from "./quote.ts";

const { getTime, hasOwn, isArray, isEnumerable, isSafeInteger } = original;
const ITERATOR = Symbol.iterator;

/** The parts of an object. */
export interface Anatomy {
  /** The `Map` of `[object Map]`. */
  readonly tag: string;
  /** The constructor's name, if it has one. */
  readonly className: string | undefined;
  readonly facts: readonly Fact[];
  /** What an error holds under standard keys that are not enumerable, such as its cause. */
  readonly details: readonly Fact[];
  /** Whether the platform keeps state for it. */
  readonly isPlatform: boolean;
  /** Whether some of its state is out of reach. Such an object equals only itself. */
  readonly isSealed: boolean;
  /** The whole of a DOM node. */
  readonly markup?: string;
  /** The content of a buffer, or of a view on one. */
  readonly bytes: Uint8Array | undefined;
  /** How many indexed items an array or array-like has. Zero for anything else. */
  readonly length: number;
  /** Its own enumerable keys, without those of items and facts. */
  readonly keys: readonly (string | symbol)[];
  /** Whether iterating it shows more of it. */
  readonly iterable: boolean;
}

const DETAILS = ["cause", "error", "errors", "suppressed"];
const NONE: readonly never[] = [];

/** Takes an object apart, one level deep. It iterates nothing. */
export function dissect(value: Indexable): Anatomy {
  if (!isDomNode(value)) return dissectWith(value, hiddenStateOf(value), detailsOf(value));
  return {
    ...dissectWith({}, undefined),
    tag: "Node",
    markup: markupOf(value, quote).join("\n"),
  };
}

/** Takes an object apart, given what it holds out of sight. */
export function dissectWith(
  value: Indexable,
  hidden: HiddenState | undefined,
  details: readonly Fact[] = NONE,
): Anatomy {
  const tag = tagOf(value);
  const bytes = bytesOf(value, tag);
  const facts = bytes ? NONE : hidden?.facts ?? factsOf(value, tag);
  const length = bytes || hidden?.coversKeys ? 0 : lengthOf(value);
  const symbols = hidden ? NONE : original.symbols(value).filter((key) => isEnumerable(value, key));

  let names = hidden?.coversKeys ? NONE : bytes ? namedKeysOf(value) : original.keys(value);
  if (length > 0) names = names.filter((name) => !isIndex(name, length));
  if (facts.length > 0 && isError(value)) {
    names = names.filter((name) => name !== "name" && name !== "message");
  }

  const className = classNameOf(value, tag);
  return {
    tag,
    // Node bundles its fetch classes under names such as `_Headers`.
    className: hidden && className === `_${tag}` ? tag : className,
    facts,
    details,
    isPlatform: hidden !== undefined,
    isSealed: hidden?.isSealed === true,
    bytes,
    length: tag === "String" && facts.length > 0 ? 0 : length,
    keys: symbols.length === 0 ? names : [...names, ...symbols],
    iterable: !bytes && !isArray(value) && tag !== "Arguments" && tag !== "String" &&
      typeof value[ITERATOR] === "function",
  };
}

function detailsOf(value: Indexable): readonly Fact[] {
  if (!isError(value)) return NONE;
  return DETAILS.filter((key) => hasOwn(value, key) && !isEnumerable(value, key))
    .map((key) => [key, value[key]]);
}

/** Says why an object whose anatomy `isSealed` can be neither compared nor stored. */
export function whySealed({ className, tag }: Anatomy): string {
  const name = className ?? tag;
  return /Promise|Blob|File$|Request$|Response$|Stream$|Async(Gen|It)/.test(name)
    ? `What this ${name} holds can be read only by awaiting it`
    : `What this ${name} holds cannot be read`;
}

/** Starts iterating an object whose anatomy is `iterable`. */
export function iterate(value: Indexable): Iterator<unknown> {
  return (value[ITERATOR] as () => Iterator<unknown>)();
}

function classNameOf(value: Indexable, tag: string): string | undefined {
  if (tag === "Arguments") return tag;
  const constructor = value.constructor as { name?: unknown } | null | undefined;
  if (constructor) {
    const { name } = constructor;
    return typeof name === "string" && name !== "" ? name : undefined;
  }
  if (constructor !== undefined || tag !== "Object") return undefined;
  // An object without a prototype passes for a plain one, unless it inherits something.
  if (isPlainDescendant(value)) return undefined;
  for (const key in value) if (!hasOwn(value, key)) return undefined;
  return "Object";
}

function isPlainDescendant(value: object | null): boolean {
  while (value !== null && value !== original.objectPrototype) {
    value = original.getPrototypeOf(value);
  }
  return value !== null;
}

function lengthOf(value: Indexable): number {
  if (isArray(value)) return value.length;
  if (!hasOwn(value, "length") || !(0 in value)) return 0;
  const { length } = value;
  return typeof length === "number" && isSafeInteger(length) && length > 0 ? length : 0;
}

function factsOf(value: Indexable, tag: string): readonly Fact[] {
  if (isError(value)) return [["name", value.name], ["message", value.message]];
  try {
    if (tag === "Object" || tag === "Array") return primitiveOf(value);
    if (tag === "Date") {
      const time = getTime(value);
      return [["time", time === time ? original.toISOString(value) : time]];
    }
    if (tag === "RegExp") return [["pattern", `/${value.source}/${value.flags}`]];
    if (tag === "WeakRef") return [["target", call(value, "deref")]];
    if (tag.startsWith("Temporal.") || tag === "Intl.Locale") {
      return [["value", call(value, "toString")]];
    }
    if (tag.startsWith("Intl.")) return [["options", call(value, "resolvedOptions")]];
    return primitiveOf(value);
  } catch {
    // It only wears the tag, as a prototype does, or it refuses to be a primitive.
    return NONE;
  }
}

/** What a boxed primitive holds, or any object that stands for one, such as a decimal. */
function primitiveOf(value: Indexable): readonly Fact[] {
  if (typeof value.valueOf !== "function") return NONE;
  const primitive: unknown = value.valueOf();
  return isObject(primitive) ? NONE : [["value", primitive]];
}

function call(value: Indexable, method: string): unknown {
  return (value[method] as () => unknown)();
}
