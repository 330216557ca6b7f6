// Says which item decided an `every`, a `some`, an `includes` or a `has`, or came nearest to it.
// No callback is run again: the rewrite noted what is needed while the assertion ran.
import type { RecordedValue, Recording, WatchedFunction } from "../recording.ts";
import { Comparer } from "./difference.ts";
import type { Finding } from "./explanation.ts";
import { nearestItem, nearestSubstring } from "./nearest.ts";
import { ABSENT, GETTER, isObject, readOwn, shapeOf } from "./shape.ts";
import { sketchOf } from "./sketch.ts";
import { plural, wholeWords } from "./text.ts";

const { is } = Object;
const MAX_SEARCHED = 1_000_000;

/** What the searches of an assertion came to. */
export interface Searches {
  readonly findings: Finding[];
  /** The values within callbacks, from the calls that decided. */
  readonly values: RecordedValue[];
}

function at(observed: readonly RecordedValue[], path: string): RecordedValue | undefined {
  return observed.find(({ probe }) => probe.path === path);
}

function sourceOf({ site }: Recording, { probe }: RecordedValue): string {
  return site.source.slice(probe.start, probe.end);
}

/** Whether a part lies in the left side of an `&&` that failed only after it. */
function wasPassed({ values }: Recording, path: string): boolean {
  return values.some(({ probe, value }) => {
    if (!value || !probe.path.endsWith("/left") || !path.startsWith(probe.path)) return false;
    const whole = at(values, probe.path.slice(0, -"/left".length));
    return whole !== undefined && !whole.probe.operator && !whole.value;
  });
}

/** Names an item, by way of its list's source if that is short and simple. */
function itemOf(recording: Recording, list: RecordedValue, index: number): string {
  const source = sourceOf(recording, list);
  return /^[\w$.]{1,30}$/.test(source) ? `${source}[${index}]` : `the one at index ${index}`;
}

/** For `(user) => user.name === wanted`: the fields that are read, and what they are held to. */
function comparisonIn(
  recording: Recording,
  callback: RecordedValue,
): { keys: string[]; wanted: RecordedValue } | undefined {
  const { clues = [] } = recording;
  const body = `${callback.probe.path}/body`;
  if (!/^(===?|[<>]=?)$/.test(at(clues, body)?.probe.operator ?? "")) return undefined;
  const parameter = /^\(?\s*([\w$]+)/.exec(sourceOf(recording, callback))?.[1];
  for (const [side, other] of [["left", "right"], ["right", "left"]]) {
    const [read, wanted] = [at(clues, `${body}/${side}`), at(clues, `${body}/${other}`)];
    if (!read || !wanted) continue;
    const [root, ...keys] = sourceOf(recording, read).split(/\??\./);
    const isFixed = !sourceOf(recording, wanted).split(/[^\w$]/).includes(root);
    if (root === parameter && isFixed) return { keys, wanted };
  }
}

function fieldOf(value: unknown, key: string): unknown {
  return isObject(value) || typeof value === "string" ? readOwn(Object(value), key) : ABSENT;
}

/** The field that the assertion read from a part, if it read one by name. */
export function fieldReadFrom(
  recording: Recording,
  { probe: { path } }: RecordedValue,
): string | undefined {
  const { site, values, clues = [] } = recording;
  const member = [...values, ...clues].find(({ probe }) => `${probe.path}/object` === path)?.probe;
  return member && site.source.slice(member.anchor, member.end);
}

function explainPredicate(
  recording: Recording,
  clue: RecordedValue,
  call: string,
): Searches | undefined {
  const [list, method, , item, index] = clue.value as WatchedFunction;
  const [result, receiver] = [call, `${call}/callee/object`].map((it) => at(recording.values, it));
  if (index === undefined || !result || !receiver) return undefined;
  const shape = shapeOf(list as object);
  const items = plural(shape.size, "item");
  if (result.value === (method === "some")) {
    const inside = recording.clues!.filter(({ probe }) =>
      probe.path.startsWith(`${clue.probe.path}/`)
    );
    const mention = inside.find(({ value }) => isObject(value) && value === item);
    const verb = method === "some" ? "passes" : "fails";
    const text = `The first of ${items} that ${verb} is ${itemOf(recording, receiver, index)}:`;
    return {
      findings: [{ text, value: sketchOf(item, mention && fieldReadFrom(recording, mention)) }],
      values: inside.filter(({ value }) => !mention || value !== item),
    };
  }
  const comparison = method === "some" ? comparisonIn(recording, clue) : undefined;
  if (!comparison) return undefined;
  const { keys, wanted } = comparison;
  const read = (index: number) => keys.reduce(fieldOf, shape.item(index));
  const nearest = nearestItem(shape.size, read, wanted.value);
  if (nearest === undefined) return { findings: [], values: [wanted] };
  const text = `None of ${items} passes. The nearest miss is ${
    itemOf(recording, receiver, nearest)
  }:`;
  const value = sketchOf(shape.item(nearest), keys.length === 1 ? keys[0] : undefined);
  return { findings: [{ text, value }], values: [wanted] };
}

function searchText(text: string, sought: string, isFound: boolean): Finding | undefined {
  const index = text.indexOf(sought);
  if (isFound !== (index !== -1)) return undefined;
  const stretch = isFound
    ? [index - 16, index + sought.length + 16]
    : nearestSubstring(text, sought);
  if (!stretch) return undefined;
  const [start, end] = wholeWords(text, stretch[0], stretch[1]);
  return {
    text: isFound ? `It is at index ${index}, in:` : `The nearest miss is at index ${start}:`,
    value: sketchOf(text.slice(start, end)),
  };
}

function searchItems(
  collection: object,
  name: (index: number) => string,
  sought: unknown,
  isFound: boolean,
): Finding | undefined {
  const shape = shapeOf(collection);
  const size = Math.min(shape.size, MAX_SEARCHED);
  const item = (index: number) =>
    shape.kind === "map" ? (shape.item(index) as unknown[])[0] : shape.item(index);
  const place = (index: number) =>
    shape.kind === "list" ? name(index) : shape.kind === "map" ? "the key" : "the member";
  if (isFound) {
    for (let index = 0; index < size && shape.kind === "list"; index++) {
      if (is(item(index), sought)) return { text: `It is ${place(index)}.` };
    }
    return undefined;
  }
  const index = nearestItem(size, item, sought);
  if (index === undefined || item(index) === GETTER || is(item(index), sought)) return undefined;
  const isTwin = isObject(sought) && new Comparer().isSame(item(index), sought);
  const remark = isTwin ? ", a different object with the same contents" : "";
  return { text: `The nearest miss is ${place(index)}${remark}:`, value: sketchOf(item(index)) };
}

function explainSought(recording: Recording, sought: unknown, call: string): Finding | undefined {
  const { site, values } = recording;
  // A matcher is given the collection first, and has no result.
  const collection = call
    ? at(values, `${call}/callee/object`)
    : values.find(({ probe }) => /^((callee|object)\/)*arguments\/0$/.test(probe.path));
  if (!collection) return undefined;
  const isFound = call
    ? at(values, call)?.value === true
    : /\)\s*(\.\w+\s*)*\.not\b/.test(site.source);
  const { value } = collection;
  if (typeof value === "string") {
    return typeof sought === "string" ? searchText(value, sought, isFound) : undefined;
  }
  const name = (index: number) => itemOf(recording, collection, index);
  return isObject(value) ? searchItems(value, name, sought, isFound) : undefined;
}

/** Explains each search in a failed assertion that may have had a part in the failure. */
export function explainSearches(recording: Recording): Searches {
  const searches: Searches = { findings: [], values: [] };
  for (const clue of recording.clues ?? []) {
    const call = clue.probe.path.replace(/\/?arguments\/\d+$/, "");
    if (clue.probe.clue === "callback" || wasPassed(recording, call)) continue;
    if (clue.probe.clue === "watch") {
      const { findings = [], values = [] } = explainPredicate(recording, clue, call) ?? {};
      searches.findings.push(...findings);
      searches.values.push(...values);
    } else {
      const finding = explainSought(recording, clue.value, call);
      if (finding) searches.findings.push(finding);
    }
  }
  return searches;
}
