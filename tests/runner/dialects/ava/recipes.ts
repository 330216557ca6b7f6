// Generates pairs of values that are equal or nearly so. A recipe is plain data, so that a value
// can be built twice, share nothing with its twin, and still hold cycles.
import { Buffer } from "node:buffer";
import * as fc from "fast-check";

const SYMBOLS = [Symbol("one"), Symbol("two"), Symbol.for("three")];
const KEYS = ["a", "b", "0", "1", "length", "constructor", ...SYMBOLS];
const FUNCTIONS = [function first() {}, function second() {}];
const CLASSES = [class Point {}, class Point {}, class Line {}];

const CONSTANTS = [undefined, null, true, 0, -0, 1, 2, NaN, 1n, "", "1", "a\nb", "a\r\nb"];
const LEAVES = [
  ...[...CONSTANTS, ...SYMBOLS, ...FUNCTIONS].map((value) => () => value),
  ...[0, 1, NaN].map((time) => () => new Date(time)),
  ...["", "g", "gi"].map((flags) => () => new RegExp("a", flags)),
  ...[0, 1, "a", "b", 1n, true].map((value) => () => Object(value)),
  ...[[], [1], [1, 2], [2, 1]].flatMap((items) => [
    () => Uint8Array.from(items),
    () => Uint8Array.from([9, ...items]).subarray(1),
    () => Buffer.from(items),
    () => Float64Array.from(items),
    () => BigInt64Array.from(items, BigInt),
    () => Uint8Array.from(items).buffer,
    () => new DataView(Uint8Array.from(items).buffer),
  ]),
];

class Bag {
  #items = [];
  add(item) {
    this.#items.push(item);
  }
  *[Symbol.iterator]() {
    yield* this.#items;
  }
}

const assign = (target, key, value) => {
  if (key !== "length" || !Array.isArray(target)) target[key] = value;
};
const push = (target, _, value) => target.push(value);
const add = (target, _, value) => target.add(value);
/** How many of the containers, from the first, can be selectors. */
const PLAIN_KINDS = 6;
const CONTAINERS = [
  [() => ({}), assign],
  [() => ({}), assign],
  [() => ({}), assign],
  [() => [], push],
  [() => [], push],
  [() => [], assign],
  [() => Object.create(null), assign],
  ...CLASSES.map((Class) => [() => new Class(), assign]),
  [() => new Error("a"), assign],
  [() => new Error("b"), assign],
  [() => new TypeError("a"), assign],
  [() => new Set(), add],
  [() => new Bag(), add],
  [() => new Map(), (map, key, value) => map.set(key, value)],
  [() => new Map(), (map, key, value) => map.set(value, key)],
];

/** Makes the value that a recipe describes. */
export function build(recipe, ancestors = []) {
  if ("leaf" in recipe) return LEAVES[recipe.leaf % LEAVES.length]();
  if ("up" in recipe) return ancestors[recipe.up % ancestors.length];
  const [create, insert] = CONTAINERS[recipe.kind % CONTAINERS.length];
  const value = create();
  for (const [key, child] of recipe.children) {
    insert(value, KEYS[key], build(child, [value, ...ancestors]));
  }
  return value;
}

const below = (count) => fc.noBias(fc.nat(count - 1));
const { container } = fc.letrec((tie) => ({
  any: fc.oneof(
    { maxDepth: 3 },
    { weight: 4, arbitrary: fc.record({ leaf: below(LEAVES.length) }) },
    { weight: 1, arbitrary: fc.record({ up: below(3) }) },
    { weight: 3, arbitrary: tie("container") },
  ),
  container: fc.record({
    kind: below(CONTAINERS.length),
    children: fc.array(fc.tuple(below(KEYS.length), tie("any")), { maxLength: 3 }),
  }),
}));

function nodesOf(recipe) {
  return [recipe, ...(recipe.children ?? []).flatMap(([, child]) => nodesOf(child))];
}

function mutate(recipe, [where, how, amount]) {
  const nodes = nodesOf(recipe);
  const node = nodes[where % nodes.length];
  if ("leaf" in node) node.leaf += amount;
  else if ("up" in node) node.up += amount;
  else if (how === 0) node.kind += amount;
  else if (how === 1) node.children.reverse();
  else if (how === 2) node.children.pop();
  else if (node.children.length > 0) node.children[0][0] = amount;
}

/** A recipe, and a copy with up to two small changes. */
export const nearPair = fc
  .tuple(container, fc.array(fc.tuple(below(50), below(4), below(8)), { maxLength: 2 }))
  .map(([recipe, changes]) => {
    const copy = JSON.parse(JSON.stringify(recipe));
    for (const change of changes) mutate(copy, change);
    return [recipe, copy];
  });

/** The same, where the second is a plain object or an array. */
export const selectorPair = nearPair.map(([actual, selector]) => {
  const kind = actual.kind % PLAIN_KINDS;
  return [{ ...actual, kind: selector.children.length > 1 ? actual.kind : kind }, {
    ...selector,
    kind,
  }];
});
