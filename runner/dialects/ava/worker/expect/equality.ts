// Deep equality and the selection behind `t.like`. Both keep their own stack, so depth is no limit.
import { type Anatomy, dissect, iterate, whySealed } from "./anatomy.ts";
import { type Indexable, original } from "./basics.ts";
import { haveSameBytes } from "./bytes.ts";

const { hasOwn, is, isArray, isEnumerable, Map, Set } = original;

/** Yields the pairs of parts that still need comparing, and returns whether all else is equal. */
type Comparison = Generator<readonly [unknown, unknown], boolean, void>;

/** Is told why two objects count as different though no difference could be seen. */
type OnSealed = (reason: string) => void;

/**
 * Whether two values have the same structure and content. Content that cannot be read now, such as
 * a blob's, is never assumed to be equal; `onSealed` is called when that decides the verdict.
 */
export function isDeepEqual(actual: unknown, expected: unknown, onSealed?: OnSealed): boolean {
  if (is(actual, expected)) return true;
  const stack: { left: object; right: object; rest: Comparison; cyclesBefore: number }[] = [];
  // Each open object and its counterpart: a cycle must close at the same place on both sides.
  const openLeft = new Map<object, object>();
  const openRight = new Set<object>();
  // Without this, a value that shares its parts many times over takes exponential time.
  const proven = new Map<object, object>();
  let cycles = 0;

  function enter(left: unknown, right: unknown): boolean {
    if (!hasContent(left) || !hasContent(right)) return false;
    if (openLeft.has(left) || openRight.has(right)) {
      cycles++;
      return openLeft.get(left) === right;
    }
    if (proven.get(left) === right) return true;
    openLeft.set(left, right);
    openRight.add(right);
    stack.push({ left, right, rest: compare(left, right, onSealed), cyclesBefore: cycles });
    return true;
  }

  if (!enter(actual, expected)) return false;
  while (stack.length > 0) {
    const { left, right, rest, cyclesBefore } = stack[stack.length - 1];
    const step = rest.next();
    if (!step.done) {
      if (!enter(step.value[0], step.value[1])) return false;
      continue;
    }
    if (!step.value) return false;
    stack.pop();
    openLeft.delete(left);
    openRight.delete(right);
    if (cycles === cyclesBefore) proven.set(left, right);
  }
  return true;
}

/** Primitives and functions are equal only to themselves. */
function hasContent(value: unknown): value is Indexable {
  return typeof value === "object" && value !== null;
}

function* compare(left: Indexable, right: Indexable, onSealed?: OnSealed): Comparison {
  const ours = dissect(left);
  const theirs = dissect(right);
  if (!haveSameOutline(ours, theirs)) return false;
  if (ours.isSealed || theirs.isSealed) {
    onSealed?.(whySealed(ours));
    return false;
  }

  for (let index = 0; index < ours.facts.length; index++) {
    const [name, a] = ours.facts[index], [otherName, b] = theirs.facts[index];
    if (name !== otherName) return false;
    if (!is(a, b)) yield [a, b];
  }
  // An expected error need not spell out a cause, but one that it has counts.
  for (const [key, b] of theirs.details) {
    if (!hasOwn(left, key)) return false;
    if (!is(left[key], b)) yield [left[key], b];
  }
  for (let index = 0; index < ours.length; index++) {
    const a = left[index], b = right[index];
    if (!is(a, b)) yield [a, b];
  }
  for (const key of ours.keys) {
    if (!isEnumerable(right, key)) return false;
    const a = left[key], b = right[key];
    if (!is(a, b)) yield [a, b];
  }
  if (!ours.iterable && !theirs.iterable) return true;

  // In step, so that an endless iterator is left at its first difference.
  const leftItems = ours.iterable ? iterate(left) : undefined;
  const rightItems = theirs.iterable ? iterate(right) : undefined;
  while (true) {
    const a = leftItems?.next() ?? FINISHED, b = rightItems?.next() ?? FINISHED;
    if (!a.done !== !b.done) return false;
    if (!is(a.value, b.value)) yield [a.value, b.value];
    if (a.done) return true;
  }
}

const FINISHED = { done: true, value: undefined };

function haveSameOutline(ours: Anatomy, theirs: Anatomy): boolean {
  const sameKind = ours.tag === theirs.tag
    ? ours.className === theirs.className
    : ours.tag === "Arguments" && theirs.tag === "Array";
  return sameKind &&
    ours.length === theirs.length &&
    ours.keys.length === theirs.keys.length &&
    ours.facts.length === theirs.facts.length &&
    ours.markup === theirs.markup &&
    (ours.bytes && theirs.bytes
      ? haveSameBytes(ours.bytes, theirs.bytes)
      : ours.bytes === theirs.bytes);
}

function selectedKeys(selector: object): (string | symbol)[] {
  return original.ownKeys(selector).filter((key) => isEnumerable(selector, key));
}

/** Whether a value picks properties in `t.like`: a plain object or an array, and not empty. */
export function isSelector(value: unknown): value is Indexable {
  return hasContent(value) &&
    (isArray(value) || original.getPrototypeOf(value) === original.objectPrototype) &&
    selectedKeys(value).length > 0;
}

/** The part of a value that a selector names, or `undefined` when the selector is circular. */
export function select(actual: unknown, selector: Indexable): { part: unknown } | undefined {
  const stack: { from: Indexable; by: Indexable; into: object; keys: (string | symbol)[] }[] = [];
  const open = new Set<object>();

  function enter(from: unknown, by: Indexable): unknown {
    if (!hasContent(from)) return from;
    const into = isArray(by) ? [] : {};
    open.add(by);
    stack.push({ from, by, into, keys: selectedKeys(by).reverse() });
    return into;
  }

  const part = enter(actual, selector);
  while (stack.length > 0) {
    const { from, by, into, keys } = stack[stack.length - 1];
    const key = keys.pop();
    if (key === undefined) {
      open.delete(by);
      stack.pop();
      continue;
    }
    const wanted = by[key];
    const nested = isSelector(wanted);
    if (nested && open.has(wanted)) return undefined;
    const value = nested ? enter(from[key], wanted) : from[key];
    // Assignment would take a key named `__proto__` for the prototype.
    original.defineProperty(into, key, { value, enumerable: true, configurable: true });
  }
  return { part };
}
