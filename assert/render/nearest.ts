// Finds what comes closest to a value that was looked for in vain.
import { Comparer } from "./difference.ts";
import { isObject, shapeOf } from "./shape.ts";

const LONGEST_COMPARED = 200;
const MAX_STEPS = 5_000_000;
const MAX_CANDIDATES = 20_000;
/** Anything less alike than this is no near miss. */
const NEAR = 0.5;

/** For each end in `text`, the fewest edits that turn what precedes it into `sought`. */
function editCosts(text: string, sought: string, startsAnywhere: boolean): number[] {
  let costs = Array.from({ length: text.length + 1 }, (_, end) => startsAnywhere ? 0 : end);
  for (let row = 0; row < sought.length; row++) {
    const above = costs;
    costs = [row + 1];
    for (let end = 0; end < text.length; end++) {
      const replacing = above[end] + (text[end] === sought[row] ? 0 : 1);
      costs.push(Math.min(replacing, above[end + 1] + 1, costs[end] + 1));
    }
  }
  return costs;
}

/** The stretch of a text that is most like another, if any is much like it. */
export function nearestSubstring(text: string, sought: string): [number, number] | undefined {
  const searched = text.slice(0, MAX_STEPS / (sought.length + 1));
  const costs = editCosts(searched.toLowerCase(), sought.toLowerCase(), true);
  const end = costs.reduce((best, cost, index) => cost <= costs[best] ? index : best, 0);
  return costs[end] < sought.length * NEAR ? [Math.max(0, end - sought.length), end] : undefined;
}

/** The item that is most like a value, if any is much like it. */
export function nearestItem(
  size: number,
  item: (index: number) => unknown,
  sought: unknown,
): number | undefined {
  const comparer = new Comparer();
  let steps = 0;

  function likeness(value: unknown): number {
    if (isObject(value) && isObject(sought)) {
      const [x, y] = [shapeOf(value), shapeOf(sought)];
      if (comparer.isSame(value, sought)) return 1;
      const shared = y.keys.filter((key) => comparer.isSame(x.field(key), y.field(key)));
      return shared.length / (y.keys.length + 0.01) + 0.01;
    }
    if (typeof value === "number" && typeof sought === "number") {
      return NEAR + NEAR / (1 + Math.abs(value - sought));
    }
    if (![value, sought].every((it) => /string|number|bigint/.test(typeof it))) return 0;
    const [a, b] = [value, sought].map((it) => `${it}`.slice(0, LONGEST_COMPARED).toLowerCase());
    steps += a.length * b.length;
    return 1 - editCosts(a, b, false)[a.length] / Math.max(a.length, b.length, 1);
  }

  let nearest: number | undefined;
  let best = NEAR - 1e-9;
  for (let index = 0; index < Math.min(size, MAX_CANDIDATES) && steps < MAX_STEPS; index++) {
    const score = likeness(item(index));
    if (score > best) [nearest, best] = [index, score];
  }
  return nearest;
}
