// Finds the first place at which two values differ. This only guides a report: the verdict was the
// assertion's, which may have used other rules and may have called getters.
import { pairMembers } from "./pairing.ts";
import { brief, keyText } from "./print.ts";
import { ABSENT, GETTER, isMatcher, isObject, readOwn, shapeOf, type ValueShape } from "./shape.ts";
import { noteOnCharacters } from "./text.ts";

const { getPrototypeOf } = Reflect;
const { is, keys: namesOf } = Object;
const { isArray } = Array;
const PLAIN = getPrototypeOf({});

const MAX_VALUES = 5_000_000;
const MAX_DEPTH = 500;
const LONGEST_LIST_READ_CLOSELY = 20_000;
/** Remembering pairs guards against cycles and shared parts; near the top it only costs time. */
const SHALLOWEST_REMEMBERED = 3;

/** One level on the way to a difference. */
export interface DiffLevel {
  /** The step as source text, such as `.name` or `[2]`. */
  readonly label: string;
  /** The objects from which the step is taken. */
  readonly actual: object;
  readonly expected: object;
}

/** The innermost values that differ, and the way to them from the outside. */
export interface ValueDifference {
  readonly levels: DiffLevel[];
  readonly actual: unknown;
  readonly expected: unknown;
  /** How they differ, when their texts would not say. */
  readonly note?: string;
}

interface CompareState {
  readonly isLoose: boolean;
  sawGetter: boolean;
  skimmed: boolean;
  visits: number;
  readonly pairs: Map<object, Set<object>>;
}

/** A difference in one child, and the step to that child. */
interface FoundDifference {
  readonly difference: ValueDifference;
  readonly label: string;
}

/** The step to a field, or to a member of a map or a set, as source text. */
export function stepTo(kind: ValueShape["kind"], key: unknown): string {
  if (kind !== "record") return `.${kind === "map" ? "get" : "has"}(${brief(key)})`;
  const text = keyText(key as PropertyKey);
  return text[0] === '"' ? `[${text}]` : text[0] === "[" ? text : `.${text}`;
}

function leaf(actual: unknown, expected: unknown, note?: string): ValueDifference {
  return { levels: [], actual, expected, note };
}

function noteOnPrimitives(a: unknown, b: unknown): string | undefined {
  if (typeof a === "string" && typeof b === "string") return noteOnCharacters(a, b);
  if (typeof a === "function" && typeof b === "function") {
    return "They are two different functions.";
  }
  if (typeof a === "symbol" && typeof b === "symbol" && a.description === b.description) {
    return "They are two different symbols with the same description.";
  }
  return undefined;
}

function noteOnPrototypes(a: object, b: object, x: ValueShape, y: ValueShape): string | undefined {
  if (getPrototypeOf(a) === null) return "Only the actual object has a null prototype.";
  if (getPrototypeOf(b) === null) return "Only the expected object has a null prototype.";
  if (x.name !== y.name) return undefined;
  return `They have different prototypes, though both are called ${x.name || "nothing"}.`;
}

function compare(
  a: unknown,
  b: unknown,
  depth: number,
  state: CompareState,
): ValueDifference | undefined {
  if (a === GETTER || b === GETTER) {
    state.sawGetter = true;
    if (a !== ABSENT && b !== ABSENT) return undefined;
  }
  if (is(a, b)) return undefined;
  if (isMatcher(b)) return b.asymmetricMatch(a === ABSENT ? undefined : a) ? undefined : leaf(a, b);
  if (!isObject(a) || !isObject(b)) return leaf(a, b, noteOnPrimitives(a, b));
  if (depth > MAX_DEPTH) return void (state.skimmed = true);
  if (state.pairs.get(a)?.has(b)) return undefined;
  if (depth < SHALLOWEST_REMEMBERED) return compareObjects(a, b, depth + 1, state);
  const partners = state.pairs.get(a) ?? new Set();
  state.pairs.set(a, partners.add(b));
  const difference = compareObjects(a, b, depth + 1, state);
  if (difference) partners.delete(b);
  return difference;
}

function compareObjects(
  a: object,
  b: object,
  depth: number,
  state: CompareState,
): ValueDifference | undefined {
  const x = shapeOf(a);
  const y = shapeOf(b);
  if (x.kind !== y.kind || (x.name !== y.name && !state.isLoose)) {
    return leaf(a, b, noteOnPrototypes(a, b, x, y));
  }
  if (x.summary !== y.summary) return leaf(a, b);
  if (x.kind === "opaque") return leaf(a, b, `They are two different ${x.name} objects.`);
  const found = (x.kind === "list" ? compareItems : compareMembers)(x, y, depth, state) ??
    compareFields(x, y, depth, state);
  if (found) {
    found.difference.levels.unshift({ label: found.label, actual: a, expected: b });
    return found.difference;
  }
  if (state.isLoose || getPrototypeOf(a) === getPrototypeOf(b)) return undefined;
  return leaf(a, b, noteOnPrototypes(a, b, x, y));
}

/** Counts a value as visited. One that both sides share, such as a byte, takes far less work. */
function isOverBudget(state: CompareState, isShared = false): boolean {
  return (state.visits += isShared ? 1 / 16 : 1) > MAX_VALUES && (state.skimmed = true);
}

/** A quick look at plain data, which overlooks symbol keys and the named fields of arrays. */
function looksAlike(a: unknown, b: unknown, depthLeft: number, state: CompareState): boolean {
  if (is(a, b)) return a !== GETTER;
  if (!isObject(a) || !isObject(b) || depthLeft === 0 || isOverBudget(state)) return false;
  const prototype = getPrototypeOf(a);
  if (prototype !== getPrototypeOf(b)) return false;
  if (isArray(a) && isArray(b)) {
    if (a.length !== b.length || a.length > LONGEST_LIST_READ_CLOSELY) return false;
    for (let index = 0; index < a.length; index++) {
      if (!looksAlike(readOwn(a, index), readOwn(b, index), depthLeft - 1, state)) return false;
    }
    return true;
  }
  const names = namesOf(a);
  if (prototype !== PLAIN || names.length !== namesOf(b).length) return false;
  return names.every((name) =>
    looksAlike(readOwn(a, name), readOwn(b, name), depthLeft - 1, state)
  );
}

function compareItems(
  x: ValueShape,
  y: ValueShape,
  depth: number,
  state: CompareState,
): FoundDifference | undefined {
  const shared = Math.min(x.size, y.size);
  for (let index = 0; index <= shared; index++) {
    const a = index < x.size ? x.item(index) : ABSENT;
    const b = index < y.size ? y.item(index) : ABSENT;
    if (isOverBudget(state, a === b && a !== ABSENT)) break;
    if (shared > LONGEST_LIST_READ_CLOSELY && isObject(a) && looksAlike(a, b, 4, state)) {
      state.skimmed = true;
      continue;
    }
    const isEnd = index === shared && x.size !== y.size;
    const difference = isEnd ? leaf(a, b) : compare(a, b, depth, state);
    if (difference) return { difference, label: `[${index}]` };
  }
  return undefined;
}

function compareMembers(
  x: ValueShape,
  y: ValueShape,
  depth: number,
  state: CompareState,
): FoundDifference | undefined {
  if (x.size + y.size === 0 || isOverBudget(state)) return undefined;
  const pairs = pairMembers(x, y, (a, b) => isOverBudget(state) || !compare(a, b, depth, state));
  for (const { key, actual, expected } of pairs) {
    const isPaired = actual !== ABSENT && expected !== ABSENT;
    if (isPaired && x.kind === "set") continue;
    const difference = isPaired ? compare(actual, expected, depth, state) : leaf(actual, expected);
    if (difference) return { difference, label: stepTo(x.kind, key) };
  }
  return undefined;
}

function compareFields(
  x: ValueShape,
  y: ValueShape,
  depth: number,
  state: CompareState,
): FoundDifference | undefined {
  const isAligned = x.keys.length === y.keys.length &&
    x.keys.every((key, at) => key === y.keys[at]);
  const [inX, inY] = isAligned ? [] : [new Set(x.keys), new Set(y.keys)];
  const keys = inX ? [...x.keys, ...y.keys.filter((key) => !inX.has(key))] : x.keys;
  for (const key of keys) {
    if (isOverBudget(state)) break;
    const missing = state.isLoose ? undefined : ABSENT;
    const a = inX?.has(key) === false ? missing : x.field(key);
    const b = inY?.has(key) === false ? missing : y.field(key);
    const difference = compare(a, b, depth, state);
    if (difference) return { difference, label: stepTo("record", key) };
  }
  return undefined;
}

/** Compares values, with a bound on all the work that it ever does. */
export class Comparer implements CompareState {
  /** Whether it overlooks classes, and fields that are `undefined`, as `toEqual` does. */
  readonly isLoose: boolean;
  sawGetter = false;
  /** Whether some part was skipped, or only glanced at, to save time. */
  skimmed = false;
  visits = 0;
  readonly pairs: CompareState["pairs"] = new Map();

  constructor(isLoose = false) {
    this.isLoose = isLoose;
  }

  /** Whether it has done all the work that it may. From then on objects count as the same. */
  get isSpent(): boolean {
    return this.visits > MAX_VALUES;
  }

  /** Looks for the first difference. */
  find(actual: unknown, expected: unknown): ValueDifference | undefined {
    return compare(actual, expected, 0, this);
  }

  /** Whether two values show no difference. Those from a long list get a quicker look. */
  isSame(actual: unknown, expected: unknown, listSize = 0): boolean {
    isOverBudget(this, actual === expected && actual !== ABSENT);
    return (listSize > LONGEST_LIST_READ_CLOSELY && looksAlike(actual, expected, 4, this)) ||
      !this.find(actual, expected);
  }

  /** Runs `look`, during which a way back to this pair of objects is no further difference. */
  within<Result>(actual: object, expected: object, look: () => Result): Result {
    const partners = this.pairs.get(actual) ?? new Set();
    this.pairs.set(actual, partners.add(expected));
    const result = look();
    partners.delete(expected);
    return result;
  }
}
