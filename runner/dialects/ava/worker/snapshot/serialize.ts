// Writes a value as the text that a snapshot stores. Snapshots are compared as text, so any change
// to this output fails users' tests: it needs a new format version, and this one must be kept.
import { type Anatomy, dissect, iterate, whySealed } from "../expect/anatomy.ts";
import { type Indexable, isError, isObject, original } from "../expect/basics.ts";
import { escapeLine, quote } from "../expect/quote.ts";
import { dissectAsVersion1 } from "./version_1.ts";

const { is, isArray, keyFor, Map, Set, Symbol } = original;

/** Indentation stops growing here, or a long linked list would take quadratic space. */
const DEEPEST_INDENT = 40;
/** An iterator that is no collection is taken for endless after this many items. */
const MOST_ITEMS = 1_000_000;
const BYTES_PER_LINE = 16;

/** Classes whose name goes without saying that their tag is the same. */
const SELF_TAGGED = new Set(
  (`AbortController AbortSignal Arguments Array ArrayBuffer BigInt BigInt64Array BigUint64Array
    Blob Boolean DOMException DataView Date File Float16Array Float32Array Float64Array FormData
    Headers Int16Array Int32Array Int8Array Map Number Object Promise RegExp Request Response Set
    SharedArrayBuffer String Symbol TextDecoder URL URLPattern URLSearchParams Uint16Array
    Uint32Array Uint8Array Uint8ClampedArray WeakMap WeakRef WeakSet`).split(/\s+/),
);

/** Text to append, or a value to write in its place. `null` starts a new line. */
type Piece = string | null | { readonly value: unknown };

/** Refuses a value that holds something unreadable: its snapshot would match whatever that became. */
export class SealedValue extends original.Error {}

/** The whole of a value, as lines that hold no control character and end in no white space. */
export function serialize(root: unknown, version?: 1): string {
  const stack: { value: object; pieces: Iterator<Piece>; close: string; empty: boolean }[] = [];
  const depths = new Map<object, number>();
  let text = "";
  const newLine = (depth: number) =>
    `\n${"  ".repeat(depth < DEEPEST_INDENT ? depth : DEEPEST_INDENT)}`;

  function write(value: unknown): void {
    if (typeof value === "string" && value.includes("\n")) {
      const next = newLine(stack.length);
      text += `"""`;
      for (const line of value.split("\n")) text += `${next}|${line && " "}${escapeLine(line)}`;
      text += `${next}"""`;
    } else if (!isObject(value)) text += primitive(value);
    else if (value === (globalThis as unknown)) text += "globalThis";
    else if (depths.has(value)) text += `[Circular, ${stack.length - depths.get(value)!} up]`;
    else open(value);
  }

  function open(value: Indexable): void {
    const anatomy = version === 1 ? dissectAsVersion1(value) : dissect(value);
    if (anatomy.isSealed) throw new SealedValue(whySealed(anatomy));
    if (anatomy.markup) {
      return void (text += anatomy.markup.replaceAll("\n", newLine(stack.length)));
    }
    const head = heading(value, anatomy);
    // Only version 1 stores a promise, without its keys, which are the runtime's.
    if (anatomy.tag === "Promise") return void (text += head);
    const { facts, keys, length, iterable } = anatomy;
    if (typeof value === "function" && keys.length === 0) return void (text += head);
    if (facts.length === 1 && keys.length + length === 0 && !iterable && !isObject(facts[0][1])) {
      return void (text += `${head}(${primitive(facts[0][1])})`);
    }
    const [start, close] = isArray(value) || anatomy.bytes ? "[]" : "{}";
    text += head === "Object" || head === "Array" ? start : `${head} ${start}`;
    depths.set(value, stack.length);
    stack.push({ value, pieces: contents(value, anatomy), close, empty: true });
  }

  write(root);
  while (stack.length > 0) {
    const top = stack[stack.length - 1];
    const { done, value: piece } = top.pieces.next();
    if (done) {
      stack.pop();
      depths.delete(top.value);
      text += top.empty ? top.close : `,${newLine(stack.length)}${top.close}`;
    } else if (piece === null) {
      text += `${top.empty ? "" : ","}${newLine(stack.length)}`;
      top.empty = false;
    } else if (typeof piece === "string") text += piece;
    else write(piece.value);
  }
  return text;
}

function* contents(value: Indexable, anatomy: Anatomy): Generator<Piece, void, void> {
  for (const [name, fact] of [...anatomy.facts, ...anatomy.details]) {
    yield* [null, `<${word(name)}>: `, { value: fact }];
  }
  const { bytes, length, tag } = anatomy;
  if (bytes) yield* binary(value, tag, bytes);
  for (let index = 0; index < length; index++) {
    yield* [null, isArray(value) ? "" : `${index}: `, { value: value[index] }];
  }
  const keys = anatomy.keys.map((key) => ({ key, text: keyText(key) }));
  keys.sort((a, b) => a.text < b.text ? -1 : a.text > b.text ? 1 : 0);
  for (const { key, text } of keys) yield* [null, `${text}: `, { value: value[key] }];
  if (!anatomy.iterable) return;

  const items = iterate(value);
  for (let count = 0;; count++) {
    const { done, value: item } = items.next();
    if (done) return item === undefined ? undefined : yield* [null, "<returns>: ", { value: item }];
    if (count === MOST_ITEMS && tag !== "Map" && tag !== "Set") {
      throw new original.Error(`An iterator gave more than ${MOST_ITEMS} items, and may not end.`);
    }
    if (PAIRED.has(tag) && isArray(item) && item.length === 2) {
      yield* [null, { value: item[0] }, " => ", { value: item[1] }];
    } else yield* [null, { value: item }];
  }
}

const PAIRED = new Set(["FormData", "Headers", "Map", "URLSearchParams"]);

/** Bytes are written in hexadecimal, and wider elements as the numbers that they are. */
function* binary(value: Indexable, tag: string, bytes: Uint8Array): Generator<Piece, void, void> {
  const isWide = typeof value.BYTES_PER_ELEMENT === "number" && !tag.startsWith("Uint8");
  const items = isWide ? value as unknown as ArrayLike<number | bigint> : bytes;
  for (let start = 0; start < items.length; start += BYTES_PER_LINE) {
    const row: string[] = [];
    for (let index = start; index < items.length && index < start + BYTES_PER_LINE; index++) {
      row.push(isWide ? primitive(items[index]) : items[index].toString(16).padStart(2, "0"));
    }
    yield* [null, isWide ? row.join(", ") : `<${row.join(" ")}>`];
  }
}

function heading(value: Indexable, { tag, className, isPlatform }: Anatomy): string {
  if (typeof value === "function") {
    const { name } = value as { name: unknown };
    return `[${word(tag)}${typeof name === "string" && name ? ` ${word(name)}` : ""}]`;
  }
  // Whether the built-in iterators have a class depends on the age of the runtime.
  if (className === undefined || tag.endsWith(" Iterator")) return `<${word(tag)}>`;
  let usualTag = isArray(value) ? "Array" : isError(value) ? "Error" : "Object";
  if (SELF_TAGGED.has(className) || (isPlatform && className === tag)) usualTag = className;
  return tag === usualTag ? word(className) : `${word(className)} <${word(tag)}>`;
}

function word(name: string): string {
  return original.exec(/^[A-Za-z_$][\w$]*$/, name) ? name : quote(name);
}

function keyText(key: string | symbol): string {
  return typeof key === "symbol" ? `[${primitive(key)}]` : word(key);
}

function primitive(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "symbol") return is(value, -0) ? "-0" : `${value}`;
  const { description } = value;
  if (description === undefined) return "Symbol()";
  // Node 20 and 22 supply `Symbol.dispose` themselves, as "nodejs.dispose".
  const name = description.slice(description.indexOf(".") + 1);
  if ((Symbol as unknown as Indexable)[name] === value) return `Symbol.${word(name)}`;
  return `${keyFor(value) === undefined ? "Symbol" : "Symbol.for"}(${quote(description)})`;
}
