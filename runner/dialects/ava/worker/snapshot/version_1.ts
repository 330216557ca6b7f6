// How objects are read for the snapshots of format version 1, which must keep matching. It knows
// fewer classes than today's rules, and nothing of DOM nodes or an error's cause. Never change it.
import { type Anatomy, dissectWith } from "../expect/anatomy.ts";
import { type Indexable, original, tagOf } from "../expect/basics.ts";

/** The getters that show the state of the platform's classes. Collections are iterated instead. */
const PLATFORM = new original.Map<string, readonly string[]>([
  ["AbortController", ["signal"]],
  ["AbortSignal", ["aborted", "reason"]],
  ["Blob", ["size", "type"]],
  ["DOMException", ["name", "message"]],
  ["File", ["name", "size", "type"]],
  ["FormData", []],
  ["Headers", []],
  ["Request", ["method", "url", "headers"]],
  ["Response", ["status", "statusText", "url", "headers"]],
  ["TextDecoder", ["encoding", "fatal", "ignoreBOM"]],
  ["URL", ["href"]],
  ["URLPattern", "protocol username password hostname port pathname search hash".split(" ")],
  ["URLSearchParams", []],
]);

/** Takes an object apart by the rules of version 1. */
export function dissectAsVersion1(value: Indexable): Anatomy {
  const names = PLATFORM.get(tagOf(value));
  if (!names) return dissectWith(value, undefined);
  try {
    return dissectWith(value, { facts: names.map((name) => [name, value[name]]) });
  } catch {
    // It only wears the tag, as a prototype does.
    return dissectWith(value, { facts: [] });
  }
}
