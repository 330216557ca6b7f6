// How every kind of chain behaves towards a wrong word, and towards code that merely looks at it.

/** Names that `await`, serialisers, printers, matchers and module interop try on any value. */
const PROBES = new Set([
  "asymmetricMatch",
  "default",
  "displayName",
  "hasAttribute",
  "href",
  "inspect",
  "nodeType",
  "prototype",
  "tagName",
  "then",
  "toJSON",
]);

/** The key under which Node, Deno and Bun look for a value's own way to be printed. */
const INSPECT = Symbol.for("nodejs.util.inspect.custom");

/** Whether a key that is no word is a mistake: neither a member of `call` nor a tool's question. */
export function isWrong(call: object, key: string | symbol): key is string {
  return typeof key === "string" && !(key in call || PROBES.has(key) || "_$@".includes(key[0]));
}

/** What a key that is no word gives. A chain prints as its phrase, whatever its words hide. */
export function memberOf(call: object, key: string | symbol, phrase: string): unknown {
  if (key === INSPECT || key === Symbol.toPrimitive) return () => `[Function: ${phrase}]`;
  return Reflect.get(call, key);
}

/** The error for a misused chain: what is wrong, then which words could follow the phrase. */
export function misuse(problem: string, phrase: string, next: readonly string[]): TypeError {
  const remedy = next.length === 0
    ? `No word can follow ${phrase}.`
    : `${phrase} can be followed by ${either(next)}.`;
  return new TypeError(`${problem} ${remedy}`);
}

/** The error for a word that has no place after the phrase. */
export function wrongWord(word: string, phrase: string, next: readonly string[]): TypeError {
  return misuse(`${JSON.stringify(word)} cannot follow ${phrase}.`, phrase, next);
}

/** Words as alternatives: `"a", "b" or "c"`. */
export function either(words: readonly string[]): string {
  const quoted = words.map((word) => JSON.stringify(word));
  const last = quoted.pop();
  return quoted.length === 0 ? `${last}` : `${quoted.join(", ")} or ${last}`;
}

let resolving = false;

/** Whether a declared word must read as `undefined` just now. See {@linkcode answerAwait}. */
export function isHidden(word: string): boolean {
  return resolving && word === "then";
}

/**
 * Where `then` is a declared word, `await chain` calls it with a promise's two resolvers. This
 * spots such a call, resolves with the chain itself, and tells whether it did. The word is hidden
 * meanwhile, or the promise would follow it again without end.
 */
export function answerAwait(chain: unknown, args: unknown[]): boolean {
  if (args.length !== 2 || !args.every(isResolver)) return false;
  resolving = true;
  try {
    (args[0] as (value: unknown) => void)(chain);
  } finally {
    resolving = false;
  }
  return true;
}

function isResolver(value: unknown): boolean {
  return typeof value === "function" && value.name === "" &&
    /\{\s*\[native code\]\s*\}$/.test(Function.prototype.toString.call(value));
}
