import {
  answerAwait,
  either,
  isHidden,
  isWrong,
  memberOf,
  misuse,
  wrongWord,
} from "./property_access.ts";
import { nextWords, type PartialMatch, step } from "./matching.ts";

/**
 * A phrase of the given words, which is a function. It is a proxy because `values` functions must
 * be asked when a word is read, and no sooner.
 */
export function createPhrase(readings: PartialMatch[], words: string[], awaited?: object): object {
  const text = words.join(".");
  const call = (...args: unknown[]): unknown => {
    if (awaited && answerAwait(awaited, args)) return;
    const finished = readings.find((reading) => reading.path.length === 0);
    if (finished) return finished.fn.call(finished.self, { ...finished.options }, ...args);
    throw words.length === 0
      ? wrongStart("A call needs a phrase before it.", readings)
      : misuse(`${text} is unfinished.`, text, nextWords(readings));
  };
  const name = text || "phrasal";
  Object.defineProperty(call, "name", { value: name });

  const phrase: object = new Proxy(call, {
    get(target, key) {
      const next = followWord(readings, words, key, phrase);
      if (next) return next;
      if (!isWrong(target, key)) return memberOf(target, key, name);
      throw words.length === 0
        ? wrongStart(`No phrase starts with ${JSON.stringify(key)}.`, readings)
        : wrongWord(key, text, nextWords(readings));
    },
    has: (target, key) => key in target || canFollow(readings, key),
  });
  return phrase;
}

/** The phrase that reading `key` on `from` leads to, if `key` is a word that fits there. */
export function followWord(
  readings: PartialMatch[],
  words: string[],
  key: string | symbol,
  from: object,
): object | undefined {
  if (typeof key === "symbol" || isHidden(key)) return;
  const survivors = step(readings, key);
  if (survivors.length === 0) return;
  return createPhrase(survivors, [...words, key], key === "then" ? from : undefined);
}

/** Whether `key` is a word that could come next. */
export function canFollow(readings: PartialMatch[], key: string | symbol): boolean {
  return typeof key === "string" && step(readings, key).length > 0;
}

function wrongStart(problem: string, readings: PartialMatch[]): TypeError {
  const words = nextWords(readings);
  const remedy = words.length === 0 ? "No word can start one now." : `Start with ${either(words)}.`;
  return new TypeError(`${problem} ${remedy}`);
}
