// Reads what the platform's objects hold out of sight. Equality, snapshots and reports all read it
// here, so a change to what it reveals is a change to the snapshot format.
import { platformClassesOf } from "./classes.ts";

const { apply, getPrototypeOf } = Reflect;
const { getOwnPropertyDescriptor, getOwnPropertyNames, keys, prototype: PLAIN } = Object;
const { toString: objectToString } = PLAIN;
const { isArray } = Array;
const { iterator } = Symbol;

// deno-lint-ignore no-explicit-any
type StateFields = Record<PropertyKey, any>;

/** A named piece of state that no enumerable property shows. */
export type Fact = readonly [name: string, value: unknown];

/** What one of the platform's objects holds. Its symbol keys are the platform's own bookkeeping. */
export interface HiddenState {
  readonly facts: readonly Fact[];
  /** Whether some of it cannot be read, or only by waiting. Such an object equals only itself. */
  readonly isSealed?: boolean;
  /** Whether its facts and its items cover its own properties too. */
  readonly coversKeys?: boolean;
}

type Reader = (object: StateFields) => HiddenState;

const SEALED: HiddenState = { facts: [], isSealed: true };

/** Reads some getters, and those of `unusual` whose value is not the usual one given there. */
function getters(names: string, unusual: StateFields = {}): Reader {
  return (object) => ({
    facts: [
      ...names.split(" ").filter(Boolean),
      // A runtime that lacks one of them then writes the same snapshot.
      ...keys(unusual).filter((name) => (object[name] ?? unusual[name]) !== unusual[name]),
    ].map((name) => [name, object[name]]),
  });
}

function sealedIf(isSealed: (object: StateFields) => boolean, read: Reader): Reader {
  return (object) => ({ ...read(object), isSealed: isSealed(object) });
}

/** The moment of an event, constants, Deno's extra, and old names for other attributes. */
const IRRELEVANT = /^(timeStamp|initialized|srcElement|cancelBubble|returnValue|[A-Z_]+)$/;

/** Reads every attribute. One runtime keeps in a field what another has behind a getter. */
function attributes(object: StateFields): HiddenState {
  const names = new Set(keys(object));
  for (let at = getPrototypeOf(object); at && getPrototypeOf(at); at = getPrototypeOf(at)) {
    for (const name of getOwnPropertyNames(at)) {
      if (getOwnPropertyDescriptor(at, name)!.get) names.add(name);
    }
  }
  const facts = [...names].filter((name) => !IRRELEVANT.test(name)).sort()
    .map((name): Fact => [name, object[name]]);
  return { facts: facts.filter(([, value]) => typeof value !== "function"), coversKeys: true };
}

function text(name: string, read: (object: StateFields) => string): Reader {
  return (object) => ({ facts: [[name, read(object)]], coversKeys: true });
}

function keyObject(key: StateFields): HiddenState {
  const encoding = { format: "der", type: key.type === "public" ? "spki" : "pkcs8" };
  const bytes = key.type === "secret" ? key.export() : key.export(encoding);
  return { facts: [["type", key.type], ["key", bytes.toString("hex")]] };
}

const hasBody = ({ body }: StateFields) => typeof body === "object" && body !== null;
const hasBytes = ({ size }: StateFields) => size !== 0;
const each = (names: string, read: Reader) =>
  names.split(/\s+/).map((name): [string, Reader] => [name, read]);

const READERS = new Map<string, Reader>([
  ["AbortController", getters("signal")],
  ["AbortSignal", getters("aborted reason")],
  ["Blob", sealedIf(hasBytes, getters("size type"))],
  ["BlockList", getters("rules")],
  ["DOMException", getters("name message", { quota: null, requested: null })],
  ["File", sealedIf(hasBytes, getters("name size type"))],
  ["KeyObject", keyObject],
  ["Range", getters("startContainer startOffset endContainer endOffset")],
  [
    "Request",
    sealedIf(
      hasBody,
      getters("method url headers", {
        cache: "default",
        credentials: "same-origin",
        integrity: "",
        keepalive: false,
        mode: "cors",
        redirect: "follow",
        referrer: "about:client",
        referrerPolicy: "",
      }),
    ),
  ],
  [
    "Response",
    sealedIf(
      hasBody,
      getters("status statusText url headers", { redirected: false, type: "default" }),
    ),
  ],
  ["TextDecoder", getters("encoding fatal ignoreBOM")],
  ["URL", getters("href")],
  ["URLPattern", getters("protocol username password hostname port pathname search hash")],
  ["Location", text("href", ({ href }) => href)],
  ["MIMEType", text("value", (type) => type.toString())],
  ["X509Certificate", text("value", (certificate) => certificate.toString())],
  ...each("CSSRule CSSStyleDeclaration", text("cssText", ({ cssText }) => cssText)),
  // Their properties or their items are all that they hold.
  ...each("DOMStringMap FormData Headers Storage URLSearchParams", getters("")),
  ...each(
    `ByteLengthQueuingStrategy CSSKeywordValue CountQueuingStrategy DOMMatrixReadOnly DOMPointReadOnly DOMQuad
    DOMRectReadOnly Event ImageData MutationRecord PerformanceEntry SocketAddress StaticRange
    TextEncoder ValidityState`,
    attributes,
  ),
]);

/** The language's own classes that can be read, which every caller knows how to do. */
const LANGUAGE = new Set(
  `Array ArrayBuffer BigInt Boolean DataView Date Error Function Iterator Map Number RegExp Set
  SharedArrayBuffer String Symbol TypedArray WeakRef`.split(/\s+/),
);

/** The hidden state of one of the platform's objects. Any other object has none. */
export function hiddenStateOf(object: object): HiddenState | undefined {
  if (isArray(object)) return undefined;
  const classes = platformClassesOf(object);
  const tag = (apply(objectToString, object, []) as string).slice(8, -1);
  if (classes.length === 0 && tag === "Object") return undefined;
  // A polyfill is known by its tag alone.
  const read = READERS.get(classes.find((name) => READERS.has(name)) ?? tag);
  try {
    if (read) return read(object);
  } catch {
    return SEALED;
  }
  if (tag === "Promise" || /^Async(Generator|Iterator)$| AsyncIterator$/.test(tag)) return SEALED;
  if (classes.length === 0 || classes.some((name) => LANGUAGE.has(name))) return undefined;
  if (/^(Intl|Temporal)\./.test(tag)) return undefined;
  if (iterator in object && classes[0] !== "EventTarget") return { facts: [], coversKeys: true };
  // A user's class that announces events is still the user's.
  const isExtended = getPrototypeOf(object)!.constructor.name !== "EventTarget";
  return classes[0] === "EventTarget" && isExtended && !isWindow(object) ? undefined : SEALED;
}

function isWindow(object: StateFields): boolean {
  return getOwnPropertyDescriptor(object, "window")?.value === object;
}
