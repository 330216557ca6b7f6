/** Which combinations of words a chain refuses. */
export interface ChainRules<Word extends string = string> {
  /** Groups of words. A chain may hold at most one word of each group. */
  readonly exclusive?: readonly (readonly Word[])[];
  /** For a word, others of which the chain must hold at least one by the time it is called. */
  readonly needs?: { readonly [Key in Word]?: readonly Word[] };
  /** For a word, others that it may come before but not after. */
  readonly notAfter?: { readonly [Key in Word]?: readonly Word[] };
  /** Whether it is an error to repeat a word of `chainableMethods`. */
  readonly once?: boolean;
}

/** The declaration of an option chain. */
export interface ChainSpec {
  /** Each word, and the options that it merges over those so far. */
  readonly chainableMethods?: { readonly [word: string]: object | null | undefined };
  /** Words that are called, as in `.timeout(50)`. Each returns the options to merge. */
  readonly withArguments?: { readonly [word: string]: (...args: never[]) => object };
  /** The options before any word. */
  readonly defaults?: object;
  /** Whether the callback gets `(options, ...args)` in place of `(options, args)`. */
  readonly spread?: boolean;
  /** Which combinations are refused. Without rules, none is. */
  readonly rules?: ChainRules;
  /** What errors and printers call the chain. The default is `"chain"`. */
  readonly name?: string;
}

/** The options that the callback receives. Those without a default are optional. */
export type ChainOptions<Spec extends ChainSpec> = Merged<
  Field<Spec, "defaults">,
  | Extract<Values<Field<Spec, "chainableMethods">>, object>
  | Returned<Values<Field<Spec, "withArguments">>>
>;

/** A chain that holds the words `Used`. It can be called unless one of them needs another. */
export type OptionChain<
  Spec extends ChainSpec,
  Args extends unknown[] = unknown[],
  Result = unknown,
  Used extends string = never,
> =
  & ([UnmetWord<Spec, Used>] extends [never] ? (...args: Args) => Result : unknown)
  & ChainWords<Spec, Args, Result, Used>;

/** The words of a chain as properties: what a target gains. */
export type ChainWords<
  Spec extends ChainSpec,
  Args extends unknown[] = unknown[],
  Result = unknown,
  Used extends string = never,
> = {
  readonly [Word in NextWord<Spec, Used>]: Reached<
    Spec,
    Word,
    // Without rules the words so far do not matter, and every link has the same type.
    OptionChain<Spec, Args, Result, "rules" extends keyof Spec ? Used | Word : never>
  >;
};

/** @internal The words that may follow the words `Used`. */
export type NextWord<Spec, Used extends string, Word = WordOf<Spec>> = Word extends string
  ? Word extends ConflictingWord<Spec, Used> | UsedWord<Spec, Used> ? never
  : [ListedWords<Spec, "notAfter", Word> & Used] extends [never]
    ? [Stranded<Spec, Used | Word>] extends [never] ? Word : never
  : never
  : never;

/** @internal The words of `Used` that still need another. */
export type UnmetWord<Spec, Used extends string, Word = Used> = Word extends
  keyof Rule<Spec, "needs">
  ? [ListedWords<Spec, "needs", Word> & Used] extends [never] ? Word : never
  : never;

/** @internal The link that a word leads to, behind a call if the word takes arguments. */
export type Reached<Spec, Word, Link> = Word extends keyof Field<Spec, "withArguments">
  ? Field<Spec, "withArguments">[Word] extends (...args: infer Args) => unknown
    ? (...args: Args) => Link
  : never
  : Link;

/** @internal Every word of a declaration. */
export type WordOf<Spec> =
  | OptionKeys<Field<Spec, "chainableMethods">>
  | OptionKeys<Field<Spec, "withArguments">>;

/** @internal Words of `Used` whose needs nothing can meet any more. */
type Stranded<Spec, Used extends string, Word = UnmetWord<Spec, Used>> = Word extends string
  ? [Exclude<ListedWords<Spec, "needs", Word>, ConflictingWord<Spec, Used>>] extends [never] ? Word
  : never
  : never;

/** @internal Words that share an exclusive group with another word of `Used`. */
type ConflictingWord<Spec, Used, Group = Item<Rule<Spec, "exclusive">>> = Used extends string
  ? Group extends unknown ? Used extends Item<Group> ? Exclude<Item<Group>, Used> : never : never
  : never;

/** @internal Words that may not come again. */
type UsedWord<Spec, Used> = Rule<Spec, "once"> extends true
  ? Used & OptionKeys<Field<Spec, "chainableMethods">>
  : never;

/** @internal The words that a rule lists for a word. */
type ListedWords<Spec, Name, Word> = Item<Field<Rule<Spec, Name>, Word>>;

/** @internal One rule of a declaration. */
type Rule<Spec, Name> = Field<Field<Spec, "rules">, Name>;

/** @internal A property, or an object without keys in its absence. */
type Field<Owner, Key> = Key extends keyof Owner ? NonNullable<Owner[Key]> : Record<never, never>;

/** @internal The items of a list. */
type Item<List> = List extends readonly (infer Each)[] ? Each : never;

/** @internal The keys of an object, as strings. */
type OptionKeys<Owner> = `${keyof Owner & (string | number)}`;

/** @internal The values of an object. */
type Values<Owner> = Owner[keyof Owner];

/** @internal What functions return. */
type Returned<Fn> = Fn extends (...args: never[]) => infer Result ? Result : never;

/** @internal The keys of any member of a union. */
type AnyKey<Union> = Union extends unknown ? keyof Union : never;

/** @internal What any member of a union holds under a key. */
type AnyValue<Union, Key> = Union extends unknown
  ? Key extends keyof Union ? Required<Union>[Key] : never
  : never;

/** @internal Defaults, with whatever the changes may put over them. */
type Merged<Defaults, Changes> =
  & { -readonly [Key in keyof Defaults]: Defaults[Key] | AnyValue<Changes, Key> }
  & { [Key in Exclude<AnyKey<Changes>, keyof Defaults>]?: AnyValue<Changes, Key> };
