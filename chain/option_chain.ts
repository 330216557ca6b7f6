import { answerAwait, either, INSPECT, isHidden, isProbe, misuse, wrongWord } from "./manners.ts";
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
  if (!target) return createLink(grammar, start, undefined);

  const linksOf = new WeakMap<object, Map<string, unknown>>();
  for (const word of grammar.words.keys()) {
    defineWord(target, word, true, function () {
      const links = linksOf.get(this) ?? new Map();
      // The target may be the prototype of a primitive, which cannot be a weak key.
      if (Object(this) === this) linksOf.set(this, links);
      if (!links.has(word)) links.set(word, follow(grammar, start, word, this, this));
      return links.get(word);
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
}

/** What the words so far amount to. */
interface State {
  phrase: string;
  options: object;
  used: readonly string[];
  depth: number;
}

/** Links down to this depth are made once. Keeping deeper ones would let a loop fill the memory. */
const KEPT_DEPTH = 4;

const phrases = new WeakMap<object, string>();

// Words are own properties of a link, so only a wrong word gets as far as this proxy.
const LINK_PROTOTYPE = new Proxy(Object.create(Function.prototype), {
  get(inherited, key, link) {
    const phrase = phrases.get(link);
    if (phrase === undefined) return Reflect.get(inherited, key, link);
    if (key === INSPECT || key === Symbol.toPrimitive) return () => `[Function: ${phrase}]`;
    if (key in inherited || isProbe(key)) return Reflect.get(inherited, key, link);
    throw wrongWord(key as string, phrase, Object.keys(link));
  },
});

function createLink(grammar: Grammar, state: State, self: unknown, awaited?: unknown): object {
  const { callback, spread } = grammar;
  const { phrase, options, used } = state;
  const unmet = used.find((word) => isUnmet(grammar, used, word));
  // A method, because it takes `this` and has no `prototype` to stand in the way of that word.
  const { link } = {
    link(this: unknown, ...args: unknown[]): unknown {
      if (awaited !== undefined && answerAwait(awaited, args)) return;
      if (unmet !== undefined) {
        const problem = `${phrase} is unfinished: ${needText(grammar, unmet)}.`;
        throw misuse(problem, phrase, Object.keys(link));
      }
      return spread
        ? callback.call(self ?? this, { ...options }, ...args)
        : callback.call(self ?? this, { ...options }, args);
    },
  };
  Object.defineProperty(link, "name", { value: phrase });
  for (const word of grammar.words.keys()) {
    const objection = objectionTo(grammar, used, word);
    let kept: unknown;
    defineWord(link, word, !objection, () => {
      if (kept) return kept;
      if (objection) throw misuse(`${phrase}.${word}: ${objection()}`, phrase, Object.keys(link));
      const next = follow(grammar, state, word, self ?? link, link);
      if (state.depth < KEPT_DEPTH) kept = next;
      return next;
    });
  }
  phrases.set(link, phrase);
  return Object.setPrototypeOf(link, LINK_PROTOTYPE);
}

function defineWord(owner: object, word: string, legal: boolean, read: (this: object) => unknown) {
  const get = word !== "then" ? read : function (this: object) {
    return isHidden(word) ? undefined : read.call(this);
  };
  Object.defineProperty(owner, word, { get, enumerable: legal, configurable: true });
}

function follow(grammar: Grammar, state: State, word: string, self: unknown, from: object): object {
  const awaited = word === "then" ? from : undefined;
  const advance = (text: string, options: object) => ({
    phrase: `${state.phrase}.${text}`,
    options: { ...state.options, ...options },
    used: state.used.includes(word) ? state.used : [...state.used, word],
    depth: state.depth + 1,
  });
  const meaning = grammar.words.get(word)!;
  if (typeof meaning !== "function") {
    return createLink(grammar, advance(word, meaning), self, awaited);
  }
  return (...args: unknown[]) => {
    if (awaited !== undefined && answerAwait(awaited, args)) return;
    return createLink(grammar, advance(`${word}(...)`, meaning(...args)), self);
  };
}

/** Why the word cannot come next, if it cannot. The text is made only for an error. */
function objectionTo(grammar: Grammar, used: readonly string[], word: string) {
  if (grammar.once && used.includes(word) && typeof grammar.words.get(word) !== "function") {
    return () => `"${word}" is there twice. Remove one.`;
  }
  const rival = rivalOf(grammar, used, word);
  if (rival !== undefined) return () => `"${word}" and "${rival}" exclude each other. Remove one.`;
  const earlier = grammar.notAfter.get(word)?.find((other) => used.includes(other));
  if (earlier !== undefined) return () => `"${word}" cannot come after "${earlier}".`;
  const all = [...used, word];
  const stranded = all.find((each) =>
    isUnmet(grammar, all, each) &&
    grammar.needs.get(each)!.every((needed) => rivalOf(grammar, all, needed) !== undefined)
  );
  if (stranded === undefined) return;
  return () => `${needText(grammar, stranded)}, which the other words rule out.`;
}

function rivalOf(grammar: Grammar, used: readonly string[], word: string): string | undefined {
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
  const grammar = {
    words,
    exclusive: exclusive.map((group) => readList("exclusive", group)),
    needs: readLists("needs", needs),
    notAfter: readLists("notAfter", notAfter),
    once,
    spread: Boolean(spec.spread),
    callback: callback as Grammar["callback"],
  };
  for (const word of grammar.needs.keys()) {
    if (objectionTo(grammar, [], word)) refuse(`${needText(grammar, word)}, which it excludes`);
  }
  return grammar;
}

function refuse(problem: string): never {
  throw new TypeError(`optionChain: ${problem}.`);
}
