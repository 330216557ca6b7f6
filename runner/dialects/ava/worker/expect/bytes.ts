// Buffers and their views, read at a speed that suits megabytes.
import { builtin } from "../../../../worker/platform/node_modules.ts";
import { type Indexable, original } from "./basics.ts";

const { DataView, isView, Uint8Array } = original;

/** Listing the keys of a view makes a string for each index, which takes seconds for a large one. */
const MOST_INDICES_LISTED = 100_000;

/** The content of a buffer, or of a view on one. */
export function bytesOf(value: Indexable, tag: string): Uint8Array | undefined {
  const isBuffer = tag === "ArrayBuffer" || tag === "SharedArrayBuffer";
  if (!isBuffer && !isView(value)) return undefined;
  try {
    return isView(value)
      ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
      : new Uint8Array(value as unknown as ArrayBuffer);
  } catch {
    // A buffer that was transferred away holds nothing.
    return new Uint8Array(0);
  }
}

/** Whether two runs of bytes are the same. */
export function haveSameBytes(left: Uint8Array, right: Uint8Array): boolean {
  const { length } = left;
  if (length !== right.length) return false;
  const [a, b] = [left, right].map((bytes) => new DataView(bytes.buffer, bytes.byteOffset, length));
  let at = 0;
  for (; at + 4 <= length; at += 4) if (a.getInt32(at, true) !== b.getInt32(at, true)) return false;
  for (; at < length; at++) if (left[at] !== right[at]) return false;
  return true;
}

/** Whether a key is that of an item in a list of some length. */
export function isIndex(name: string, length: number): boolean {
  const index = +name >>> 0;
  return index < length && `${index}` === name;
}

/** The enumerable string keys of a buffer or a view, without its indices. */
export function namedKeysOf(value: Indexable): readonly string[] {
  if ((value.length as number) > MOST_INDICES_LISTED && hasOnlyIndices(value)) return [];
  const names = original.keys(value);
  // The indices come first.
  let first = names.length;
  while (first > 0 && !isIndex(names[first - 1], Infinity)) first--;
  return names.slice(first);
}

/** JavaScript cannot list the other keys alone. The runtime's inspector can. */
function hasOnlyIndices(view: object): boolean {
  const { inspect } = builtin("node:util");
  const options = { maxArrayLength: 0, depth: 0, colors: false, customInspect: false };
  return original.exec(/^[^\n,]*\[\s*\.\.\. \d+ more items\s*\]$/, inspect(view, options)) !== null;
}
