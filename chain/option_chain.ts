import {
  answerAwait,
  either,
  isHidden,
  isWrong,
  memberOf,
  misuse,
  wrongWord,
} from "./property_access.ts";
import type {
  ChainOptions,
  ChainRules,
  ChainSpec,
  ChainWords,
  OptionChain,
  WordOf,
} from "./option_types.ts";

/**
 * Makes a function whose properties set options, in any order and to any depth. A call passes
 * `(options, args)` to the callback. With a `target`, that object gains the properties instead.
 *
 * @example
 * ```ts
 * import { optionChain } from "@avow/test/chain";
 *
 * const say = optionChain(
 *   { defaults: { loud: false }, chainableMethods: { loudly: { loud: true } } },
 *   (options, [text]: [string]) => options.loud ? text.toUpperCase() : text,
 * );
 * say.loudly("hello"); // "HELLO"
 * ```
 */
export function optionChain<
  const Spec extends ChainSpec & { readonly spread?: false },
  Args extends unknown[],
  Result,
  Target = unknown,
>(
  spec: Spec & { readonly rules?: ChainRules<NoInfer<WordOf<Spec>>> },
  callback: (this: Target, options: ChainOptions<Spec>, args: Args) => Result,
  target?: Target & object,
): unknown extends Target ? OptionChain<Spec, Args, Result>
  : Target & ChainWords<Spec, Args, Result>;
/** With `spread`, a call passes `(options, ...args)` to the callback. */
export function optionChain<
  const Spec extends ChainSpec & { readonly spread: true },
  Args extends unknown[],
  Result,
  Target = unknown,
>(
  spec: Spec & { readonly rules?: ChainRules<NoInfer<WordOf<Spec>>> },
  callback: (this: Target, options: ChainOptions<Spec>, ...args: Args) => Result,
  target?: Target & object,
): unknown extends Target ? OptionChain<Spec, Args, Result>
  : Target & ChainWords<Spec, Args, Result>;
export function optionChain(spec: ChainSpec, callback: unknown, target?: object): unknown {
  const grammar = readGrammar(spec, callback);
  const start = { phrase: spec.name ?? "chain", options: { ...spec.defaults }, used: [], depth: 0 };
  if (!target) return grammar.root = createLink(grammar, start, undefined);
  for (const word of grammar.words.keys()) {
    defineWord(target, word, function () {
      return follow(grammar, start, word, this, this);
    });
  }
  return target;
}

/** A checked declaration. */
interface Grammar {
  /** For each word its options, or the function that makes them from arguments. */
  words: Map<string, object | ((...args: unknown[]) => object)>;
  exclusive: readonly (readonly string[])[];
  needs: Map<string, readonly string[]>;
  notAfter: Map<string, readonly string[]>;
  once: boolean;
  spread: boolean;
  callback: (options: object, ...args: unknown[]) => unknown;
  /** The chain before any word, where there is no target. */
  root?: object;
}

/** What the words so far amount to. */
interface ChainState {
  phrase: string;
  options: object;
  used: readonly string[];
  depth: number;
  /** The states that words have led to from here. */
  next?: Map<string, ChainState>;
  /** The link for this state. Those of a target belong to an instance, and are not kept. */
  link?: object;
}

/** States down to this depth are made once. Keeping deeper ones would let a loop fill the memory. */
const KEPT_DEPTH = 4;

/** A proxy, so that making one costs the same however many words there are. */
function createLink(grammar: Grammar, state: ChainState, self: unknown, awaited?: unknown): object {
  const { phrase, options, used } = state;
  // A method, because it takes `this` and has no `prototype` to stand in the way of that word.
  const { call } = {
    call(this: unknown, ...args: unknown[]): unknown {
      if (awaited !== undefined && answerAwait(awaited, args)) return;
      const unmet = used.find((word) => isUnmet(grammar, used, word));
      if (unmet !== undefined) {
        const problem = `${phrase} is unfinished: ${needText(grammar, unmet)}.`;
        throw misuse(problem, phrase, nextWords(grammar, used));
      }
      return grammar.spread
        ? grammar.callback.call(self ?? this, { ...options }, ...args)
        : grammar.callback.call(self ?? this, { ...options }, args);
    },
  };
  Object.defineProperty(call, "name", { value: phrase });

  // The words become real properties only for code that lists, describes or freezes them.
  let revealed = false;
  const reveal = () => {
    for (const word of revealed ? [] : nextWords(grammar, used)) {
      defineWord(call, word, () => follow(grammar, state, word, self ?? link, link));
    }
    revealed = true;
    return call;
  };
  const link: object = new Proxy(call, {
    get(_, key) {
      if (grammar.words.has(key as string)) {
        return follow(grammar, state, key as string, self ?? link, link);
      }
      if (isWrong(call, key)) throw wrongWord(key, phrase, nextWords(grammar, used));
      return memberOf(call, key, phrase);
    },
    has: (_, key) => key in reveal(),
    ownKeys: () => Reflect.ownKeys(reveal()),
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(reveal(), key),
    preventExtensions: () => Reflect.preventExtensions(reveal()),
  });
  return link;
}

function defineWord(owner: object, word: string, get: (this: object) => unknown): void {
  Object.defineProperty(owner, word, { get, enumerable: true, configurable: true });
}

/** What reading a declared word on `from` gives. */
function follow(
  grammar: Grammar,
  state: ChainState,
  word: string,
  self: unknown,
  from: object,
): unknown {
  if (isHidden(word)) return;
  const awaited = word === "then" ? from : undefined;
  let next = state.next?.get(word);
  if (!next) {
    const { phrase, used } = state;
    const objection = conflictMessage(grammar, used, word);
    if (objection && awaited) return;
    if (objection) {
      throw misuse(`${phrase}.${word}: ${objection}`, phrase, nextWords(grammar, used));
    }
    const meaning = grammar.words.get(word)!;
    if (typeof meaning === "function") {
      return takeArguments(`${phrase}.${word}`, (...args) => {
        if (awaited && answerAwait(awaited, args)) return;
        return createLink(grammar, advance(state, word, "(...)", meaning(...args)), self);
      });
    }
    next = advance(state, word, "", meaning);
    if (state.depth < KEPT_DEPTH) (state.next ??= new Map()).set(word, next);
  }
  return grammar.root
    ? next.link ??= createLink(grammar, next, self, awaited)
    : createLink(grammar, next, self, awaited);
}

function advance(state: ChainState, word: string, suffix: string, options: object): ChainState {
  return {
    phrase: `${state.phrase}.${word}${suffix}`,
    options: { ...state.options, ...options },
    used: state.used.includes(word) ? state.used : [...state.used, word],
    depth: state.depth + 1,
  };
}

function takeArguments(phrase: string, call: (...args: unknown[]) => unknown): object {
  return new Proxy(call, {
    get(_, key) {
      if (!isWrong(call, key)) return memberOf(call, key, phrase);
      throw new TypeError(`${phrase} takes arguments. Write ${phrase}(...).${key}.`);
    },
  });
}

function nextWords(grammar: Grammar, used: readonly string[]): string[] {
  return [...grammar.words.keys()].filter((word) => !conflictMessage(grammar, used, word));
}

/** Why the word cannot come next, if it cannot. */
function conflictMessage(
  grammar: Grammar,
  used: readonly string[],
  word: string,
): string | undefined {
  if (grammar.once && used.includes(word) && typeof grammar.words.get(word) !== "function") {
    return `"${word}" is there twice. Remove one.`;
  }
  const rival = conflictingWord(grammar, used, word);
  if (rival !== undefined) return `"${word}" and "${rival}" exclude each other. Remove one.`;
  const earlier = grammar.notAfter.get(word)?.find((other) => used.includes(other));
  if (earlier !== undefined) return `"${word}" cannot come after "${earlier}".`;
  const all = [...used, word];
  const stranded = all.find((each) =>
    isUnmet(grammar, all, each) &&
    grammar.needs.get(each)!.every((needed) => conflictingWord(grammar, all, needed) !== undefined)
  );
  if (stranded === undefined) return;
  return `${needText(grammar, stranded)}, which the other words rule out.`;
}

function conflictingWord(
  grammar: Grammar,
  used: readonly string[],
  word: string,
): string | undefined {
  return used.find((other) =>
    other !== word &&
    grammar.exclusive.some((group) => group.includes(word) && group.includes(other))
  );
}

function isUnmet(grammar: Grammar, used: readonly string[], word: string): boolean {
  return grammar.needs.get(word)?.every((needed) => !used.includes(needed)) ?? false;
}

function needText(grammar: Grammar, word: string): string {
  return `"${word}" needs ${either(grammar.needs.get(word)!)}`;
}

function readGrammar(spec: ChainSpec, callback: unknown): Grammar {
  if (typeof spec !== "object" || !spec) refuse("pass a declaration, { chainableMethods }, first");
  if (typeof callback !== "function") refuse("pass the callback, a function, second");
  const words: Grammar["words"] = new Map();
  for (const [word, options] of Object.entries(spec.chainableMethods || {})) {
    words.set(word, { ...options });
  }
  for (const [word, make] of Object.entries(spec.withArguments ?? {})) {
    if (words.has(word)) refuse(`"${word}" is in chainableMethods and withArguments. Remove one`);
    if (typeof make !== "function") refuse(`withArguments.${word} must be a function`);
    words.set(word, make);
  }
  const { exclusive = [], needs = {}, notAfter = {}, once = false, ...others } = spec.rules ?? {};
  for (const rule of Object.keys(others)) {
    refuse(`"${rule}" is no rule. Use "exclusive", "needs", "notAfter" or "once"`);
  }
  const readList = (rule: string, list: unknown): string[] => {
    if (!Array.isArray(list) || list.length === 0) refuse(`rules.${rule} must hold lists of words`);
    for (const word of list) {
      if (!words.has(word)) refuse(`rules.${rule} names "${word}", which is no declared word`);
    }
    return [...list];
  };
  const readLists = (rule: string, lists: object) =>
    new Map(
      Object.entries(lists).map(([key, list]) => [readList(rule, [key])[0], readList(rule, list)]),
    );
  if (!Array.isArray(exclusive)) refuse("rules.exclusive must hold lists of words");
  const grammar: Grammar = {
    words,
    exclusive: exclusive.map((group) => readList("exclusive", group)),
    needs: readLists("needs", needs),
    notAfter: readLists("notAfter", notAfter),
    once,
    spread: Boolean(spec.spread),
    callback: callback as Grammar["callback"],
  };
  for (const [word, needed] of grammar.needs) {
    if (needed.includes(word)) refuse(`"${word}" cannot need itself`);
    if (needed.every((other) => conflictingWord(grammar, [word], other) !== undefined)) {
      refuse(`${needText(grammar, word)}, which it excludes`);
    }
  }
  return grammar;
}

function refuse(problem: string): never {
  throw new TypeError(`optionChain: ${problem}.`);
}
