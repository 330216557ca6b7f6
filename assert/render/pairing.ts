// Decides which child of one object is to be compared with which child of another.
import { align, type Hunk } from "./align.ts";
import { ABSENT, isObject, shapeOf, type ValueShape } from "./shape.ts";

const LONGEST_LIST_ALIGNED = 2_000_000;
const MAX_FINGERPRINT_VALUES = 200;

/** What tells whether two values are the same, until it has done all the work that it may. */
interface ItemComparer {
  readonly isSpent: boolean;
  isSame(actual: unknown, expected: unknown, listSize?: number): boolean;
}

/**
 * Something that equal values share under `===`, and unequal ones seldom do. With `isLoose` it is
 * that of the first field alone, which tends to be an id.
 */
function fingerprint(root: unknown, isLoose = false): unknown {
  let left = MAX_FINGERPRINT_VALUES;
  function write(value: unknown, depth: number): string {
    left--;
    if (!isObject(value)) return typeof value === "function" ? "f" : typeof value + String(value);
    if (depth > 4) return "";
    const { kind, summary = "", size, item, keys, field } = shapeOf(value);
    if (isLoose && depth === 0) return write(keys.length > 0 ? field(keys[0]) : item(0), 1);
    let text = `{${summary}${size}`;
    for (let index = 0; kind === "list" && index < size && left > 0; index++) {
      text += write(item(index), depth + 1);
    }
    for (const key of keys.filter((key) => typeof key === "string").sort()) {
      if (left > 0 && field(key) !== undefined) text += key + write(field(key), depth + 1);
    }
    return `${text}}`;
  }
  return isObject(root) || root !== root ? write(root, 0) : root;
}

function alignWithin(x: ValueShape, y: ValueShape, within: Hunk, isLoose: boolean): Hunk[] {
  const { actual, added, expected, removed } = within;
  if (added === 0 || removed === 0 || added + removed > LONGEST_LIST_ALIGNED) return [within];
  const prints = (shape: ValueShape, start: number, length: number) =>
    Array.from({ length }, (_, index) => fingerprint(shape.item(start + index), isLoose));
  return align(prints(x, actual, added), prints(y, expected, removed))
    .map((hunk) => ({ ...hunk, actual: actual + hunk.actual, expected: expected + hunk.expected }));
}

/** Where two lists differ. A hunk of one item on each side is an item that has changed. */
export function pairItems(x: ValueShape, y: ValueShape, comparer: ItemComparer): Hunk[] {
  const isSame = (a: number, b: number) => comparer.isSame(x.item(a), y.item(b), x.size);
  const shared = Math.min(x.size, y.size);
  let [head, tail] = [0, 0];
  while (head < shared && !comparer.isSpent && isSame(head, head)) head++;
  while (
    head + tail < shared && !comparer.isSpent && isSame(x.size - tail - 1, y.size - tail - 1)
  ) {
    tail++;
  }
  const [added, removed] = [x.size - head - tail, y.size - head - tail];
  const hunks: Hunk[] = [];
  let [actual, expected] = [head, head];
  const pairUpTo = (end: number) => {
    for (; actual < end && !comparer.isSpent; actual++, expected++) {
      if (!isSame(actual, expected)) hunks.push({ actual, added: 1, expected, removed: 1 });
    }
  };
  const unmatched = alignWithin(x, y, { actual, added, expected, removed }, false)
    .flatMap((hunk) => alignWithin(x, y, hunk, true));
  for (const hunk of unmatched) {
    const areChanges = hunk.added === hunk.removed &&
      (hunk.added === 1 || isObject(x.item(hunk.actual)));
    if (areChanges || hunk.added + hunk.removed === 0) continue;
    pairUpTo(hunk.actual);
    hunks.push(hunk);
    [actual, expected] = [hunk.actual + hunk.added, hunk.expected + hunk.removed];
  }
  pairUpTo(head + added);
  return hunks;
}

/** A field, or a member of a map or a set, and what each side has there. */
export interface Pair {
  readonly key: unknown;
  readonly actual: unknown;
  readonly expected: unknown;
}

/** The members of two maps or sets, paired by the contents of their keys. */
export function pairMembers(x: ValueShape, y: ValueShape, isSame: ItemComparer["isSame"]): Pair[] {
  const membersOf = ({ kind, size, item }: ValueShape) =>
    Array.from({ length: size }, (_, index) => {
      const member = item(index);
      return kind === "map" ? member as unknown[] : [member, member];
    });
  const expected = membersOf(y);
  const candidates = new Map<unknown, Set<unknown[]>>();
  for (const member of expected) {
    const print = fingerprint(member[0]);
    candidates.set(print, (candidates.get(print) ?? new Set()).add(member));
  }
  const unpaired = new Set(expected);
  const pairs = membersOf(x).map(([key, actual]): Pair => {
    const alike = candidates.get(fingerprint(key)) ?? new Set();
    for (const member of alike) {
      if (!isSame(key, member[0])) continue;
      alike.delete(member);
      unpaired.delete(member);
      return { key, actual, expected: member[1] };
    }
    return { key, actual, expected: ABSENT };
  });
  return [...pairs, ...[...unpaired].map(([key, expected]) => ({ key, actual: ABSENT, expected }))];
}

/** The fields of two objects, in the order of the expected one. */
export function pairFields(x: ValueShape, y: ValueShape): Pair[] {
  const [inActual, inExpected] = [new Set(x.keys), new Set(y.keys)];
  return [...new Set([...y.keys, ...x.keys])].map((key) => ({
    key,
    actual: inActual.has(key) ? x.field(key) : ABSENT,
    expected: inExpected.has(key) ? y.field(key) : ABSENT,
  }));
}
