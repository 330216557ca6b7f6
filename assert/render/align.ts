// Lines up two sequences by their contents, in time close to their length.

/** A stretch in which two sequences differ: where it starts in each, and how long it is there. */
export interface Hunk {
  readonly actual: number;
  readonly added: number;
  readonly expected: number;
  readonly removed: number;
}

type Items = readonly unknown[];

/** The search for the fewest edits costs the length times their number, so it stops at this many. */
const MAX_EDITS = 200;

/** The stretches in which two sequences differ, in order. Items are compared with `===`. */
export function align(actual: Items, expected: Items): Hunk[] {
  const whole = { actual: 0, added: actual.length, expected: 0, removed: expected.length };
  return fewestEdits(actual, expected, whole) ??
    betweenUniqueMatches(actual, expected).flatMap((gap) =>
      fewestEdits(actual, expected, gap) ?? gap
    );
}

/** Myers's algorithm, within one stretch. */
function fewestEdits(a: Items, b: Items, within: Hunk): Hunk[] | undefined {
  const { actual, added, expected, removed } = within;
  if (added === 0 || removed === 0) return added + removed === 0 ? [] : [within];
  // `reach[edits][adds]` is how far into `a` that many edits get, when `adds` of them are additions.
  const reach: number[][] = [];
  for (let edits = 0; edits <= MAX_EDITS; edits++) {
    reach[edits] = [];
    for (let adds = 0; adds <= edits; adds++) {
      const shift = 2 * adds - edits;
      let x = edits === 0 ? 0 : lastEdit(reach[edits - 1], adds).to;
      while (x < added && x - shift < removed && a[actual + x] === b[expected + x - shift]) x++;
      reach[edits][adds] = x;
      if (x === added && x - shift === removed) return retrace(reach, adds, within);
    }
  }
}

/** The edit that gets furthest with this many additions. */
function lastEdit(before: readonly number[], adds: number): { added: number; to: number } {
  const [byAdding, byRemoving] = [(before[adds - 1] ?? -2) + 1, before[adds] ?? -1];
  return byAdding > byRemoving ? { added: 1, to: byAdding } : { added: 0, to: byRemoving };
}

function retrace(reach: readonly number[][], adds: number, within: Hunk): Hunk[] {
  const hunks: Hunk[] = [];
  for (let edits = reach.length - 1; edits > 0; edits--) {
    const { added, to } = lastEdit(reach[edits - 1], adds);
    const removed = 1 - added;
    const actual = within.actual + to - added;
    const expected = within.expected + to - (2 * adds - edits) - removed;
    const touches = hunks[0]?.actual === actual + added;
    const next = touches ? hunks.shift()! : { added: 0, removed: 0 };
    hunks.unshift({ actual, added: added + next.added, expected, removed: removed + next.removed });
    adds -= added;
  }
  return hunks;
}

/** The position of each item that occurs once, and -1 for the others. */
function uniquePositions(items: Items): Map<unknown, number> {
  const positions = new Map<unknown, number>();
  items.forEach((item, index) => positions.set(item, positions.has(item) ? -1 : index));
  return positions;
}

interface UniqueMatch {
  readonly x: number;
  readonly y: number;
  readonly previous?: UniqueMatch;
}

/** What is left around the longest run of items that occur once in each, in the same order. */
function betweenUniqueMatches(a: Items, b: Items): Hunk[] {
  const inExpected = uniquePositions(b);
  const ends: UniqueMatch[] = [];
  for (const [item, x] of uniquePositions(a)) {
    const y = inExpected.get(item) ?? -1;
    if (x === -1 || y === -1) continue;
    let low = 0;
    for (let high = ends.length; low < high;) {
      const middle = (low + high) >> 1;
      if (ends[middle].y < y) low = middle + 1;
      else high = middle;
    }
    ends[low] = { x, y, previous: ends[low - 1] };
  }
  const gaps: Hunk[] = [];
  let next: UniqueMatch | undefined = { x: a.length, y: b.length, previous: ends.at(-1) };
  for (; next; next = next.previous) {
    const [actual, expected] = [(next.previous?.x ?? -1) + 1, (next.previous?.y ?? -1) + 1];
    const [added, removed] = [next.x - actual, next.y - expected];
    if (added + removed > 0) gaps.push({ actual, added, expected, removed });
  }
  return gaps.reverse();
}
