// Writes the diff of two values by walking both: it opens what differs, and gives the rest one line.
import { Comparer, stepTo, type ValueDifference } from "./difference.ts";
import type { Comparison } from "./explanation.ts";
import { fit } from "./fit.ts";
import { listLines } from "./lines.ts";
import { type ListedChange, Listing, type Sign } from "./listing.ts";
import { type Pair, pairFields, pairItems, pairMembers } from "./pairing.ts";
import { keyText, type Limits, openingOf, pretty } from "./print.ts";
import { ABSENT, isMatcher, isObject, shapeOf, type ValueShape } from "./shape.ts";
import { sketchOf } from "./sketch.ts";
import { clip, quoteDifference } from "./text.ts";

const ONE_SIDED: Limits = { depth: 5, children: 20, lines: 30, characters: 160, padsLists: true };
/** What is left of 80 columns beside the report's margin and the sign. */
const WIDTH = 74;
const MAX_LEVELS = 12;
const LEVELS_SHOWN = 5;
const LONGEST_PATH = 200;

/** What stands before and after a value on its line. */
type ChangeOptions = readonly [before: string, after: string];

function isUnset({ actual, expected }: Pair): boolean {
  return [actual, expected].every((value) => value === undefined || value === ABSENT);
}

class Walk {
  readonly listing = new Listing();
  readonly comparer: Comparer;
  /** The first change that was written. */
  first: { path: string; actual: unknown; expected: unknown } | undefined;

  constructor(isLoose: boolean) {
    this.comparer = new Comparer(isLoose);
  }

  write(actual: unknown, expected: unknown, path: string, [before, after]: ChangeOptions): void {
    const { listing, comparer } = this;
    const areObjects = isObject(actual) && isObject(expected) && !isMatcher(expected);
    if (areObjects && listing.depth < 2 * MAX_LEVELS) {
      const writeInside = () => this.#writeInside(actual, expected, path, [before, after]);
      if (comparer.within(actual, expected, writeInside)) return;
    }
    this.first ??= { path, actual, expected };
    if (typeof actual !== "string" || typeof expected !== "string") {
      const side = (sign: Sign, value: unknown) =>
        value === ABSENT || listing.add(sign, before + pretty(value, ONE_SIDED) + after);
      side("-", expected);
      side("+", actual);
    } else if (actual.includes("\n") && expected.includes("\n")) {
      if (before) listing.add(" ", before.trimEnd());
      listing.depth++;
      const [a, b] = [actual, expected].map((text) => text.split(/(?<=\n)/));
      listLines(
        listing,
        a,
        b,
        (line, other, isLast) => quoteDifference(line, other) + (isLast ? after : " +"),
      );
      listing.depth--;
    } else {
      listing.add("-", before + quoteDifference(expected, actual) + after);
      listing.add("+", before + quoteDifference(actual, expected) + after);
    }
  }

  /** Opens two objects of one kind, and tells whether any of their children differ. */
  #writeInside(
    actual: object,
    expected: object,
    path: string,
    [before, after]: ChangeOptions,
  ): boolean {
    const [x, y] = [shapeOf(actual), shapeOf(expected)];
    const { listing, comparer } = this;
    if (x.markup && y.markup && x.summary !== y.summary) {
      this.first ??= { path, actual, expected };
      if (before) listing.add(" ", before.trimEnd());
      listing.depth += before ? 1 : 0;
      listLines(listing, x.markup, y.markup);
      listing.depth -= before ? 1 : 0;
      return true;
    }
    if (x.kind !== y.kind || x.summary !== y.summary || x.kind === "opaque") return false;
    const items = x.kind === "list" ? this.#itemChanges(x, y, path) : [];
    const members = x.kind === "list" ? [] : pairMembers(x, y, (a, b) => comparer.isSame(a, b));
    const fields = pairFields(x, y).filter((pair) => !comparer.isLoose || !isUnset(pair));
    const pairs = [...members, ...fields];
    const start = x.kind === "list" ? x.size : 0;
    const label = (index: number) => {
      const { key } = pairs[index];
      if (index >= members.length) return `${keyText(key as PropertyKey)}: `;
      return x.kind === "map" ? `${fit(sketchOf(key), WIDTH / 2)} => ` : "";
    };
    const others = pairs.flatMap((pair, index): ListedChange[] => {
      if (comparer.isSame(pair.actual, pair.expected)) return [];
      const write = () => {
        const step = stepTo(index < members.length ? x.kind : "record", pair.key);
        this.write(pair.actual, pair.expected, path + step, [label(index), ","]);
      };
      return [{ start: start + index, length: 1, write }];
    });
    if (items.length + others.length === 0) return false;

    const [a, b] = [before + openingOf(x), before + openingOf(y)];
    if (a === b || comparer.isLoose) listing.add(" ", a);
    else {
      this.first ??= { path, actual, expected };
      listing.add("-", b);
      listing.add("+", a);
    }
    listing.depth++;
    listing.addChanges([...items, ...others], {
      size: start + pairs.length,
      noun: x.kind === "record" ? "field" : "item",
      text: (index) => {
        const name = index < start ? "" : label(index - start);
        const value = index < start ? x.item(index) : pairs[index - start].actual;
        const room = Math.max(20, WIDTH - 2 * listing.depth - name.length - 1);
        return `${name}${fit(sketchOf(value), room)},`;
      },
    });
    listing.depth--;
    listing.add(" ", (x.kind === "list" ? "]" : "}") + after);
    return true;
  }

  #itemChanges(x: ValueShape, y: ValueShape, path: string): ListedChange[] {
    return pairItems(x, y, this.comparer).map(({ actual, added, expected, removed }) => ({
      start: actual,
      length: added,
      write: () => {
        const place = `${path}[${actual}]`;
        const [a, b] = [added ? x.item(actual) : ABSENT, removed ? y.item(expected) : ABSENT];
        if (added === 1 && removed === 1) return this.write(a, b, place, ["", ","]);
        this.first ??= { path: place, actual: a, expected: b };
        this.listing.addRun("-", removed, (at) => `${pretty(y.item(expected + at), ONE_SIDED)},`);
        this.listing.addRun("+", added, (at) => `${pretty(x.item(actual + at), ONE_SIDED)},`);
      },
    }));
  }
}

function noteOnHidden(actual: unknown, expected: unknown): string {
  if (actual !== ABSENT && expected !== ABSENT) return "They differ in a part that is not shown.";
  const side = actual === ABSENT ? "expected" : "actual";
  return `Only the ${side} value has this key; the other has a different key that prints alike.`;
}

/** The diff of two values in which a difference has been found. */
export function listChanges(
  actual: unknown,
  expected: unknown,
  { levels }: ValueDifference,
  isLoose: boolean,
): Comparison {
  const skipped = levels.length > MAX_LEVELS ? levels.length - LEVELS_SHOWN : 0;
  const top = skipped > 0 ? levels[skipped] : { actual, expected };
  const walk = new Walk(isLoose);
  const way = levels.slice(0, skipped).map(({ label }) => label).join("");
  walk.write(top.actual, top.expected, way, ["", ""]);
  const first = walk.first!;
  const sides = walk.listing.sides();
  const inner = new Comparer(isLoose).find(first.actual, first.expected);
  const note = (inner?.levels.length === 0 ? inner.note : undefined) ??
    (sides.actual === sides.expected ? noteOnHidden(first.actual, first.expected) : undefined) ??
    (walk.comparer.isSpent ? "They are too large to search in full." : undefined);
  const path = clip(first.path, LONGEST_PATH, Math.max(0, first.path.length - LONGEST_PATH));
  return { ...sides, ...(path && { path }), ...(note && { note }) };
}
