/** One place in a phrase, and the words that can fill it. */
export interface PhraseElement<This = unknown> {
  /** The option that records the word. Without `values` it is also the only word. */
  readonly key: string;
  /** The words, or a function of the options so far that returns them. */
  readonly values?: readonly string[] | ValuesFn<This>;
}

/** The declaration of one phrase. Its type arguments are inferred. */
export interface PhraseSpec<
  Path extends Elements<This>,
  Floating extends Elements<This> = readonly [],
  Args extends unknown[] = never,
  Result = unknown,
  This = unknown,
> {
  /** The elements that must all be there, in order. */
  readonly path: Learn<Path, This>;
  /** Elements that may each appear once, anywhere but last. */
  readonly floating?: Learn<Floating, This>;
  /** `this` for `fn` and for `values` functions. */
  readonly bind?: This;
  /** Called at the phrase's end, with the word that was used for each key. */
  fn(
    this: NoInfer<This>,
    options: NoInfer<PhraseOptions<Path, Floating>>,
    ...args: Args
  ): Result;
}

/** What `fn` receives: a word for each key of the path, and for each floating key that was used. */
export type PhraseOptions<Path extends KeyedElement, Floating extends KeyedElement = readonly []> =
  & { [Element in Path[number] as Element["key"]]: WordsOf<Element> }
  & { [Element in Floating[number] as Element["key"]]?: WordsOf<Element> };

/** @internal The start of the phrases of some specs, without the words `Taken`. */
export type Phrases<Specs extends readonly unknown[], Taken = never> = Followers<
  Starts<Specs>,
  Taken
>;

/** @internal What the type of a phrase needs to know about a spec. */
export interface SpecShape<Path, Floating, Args extends unknown[], Result> {
  path: Path;
  floating: Floating;
  fn: (options: never, ...args: Args) => Result;
}

/** @internal A list of elements, or a sketch of one. */
export type Elements<This> = readonly PhraseElement<This>[] | KeyedElement;

/** @internal A spec whose `options` are typed only as strings. */
export interface LooseSpec<This> {
  readonly path: readonly PhraseElement<This>[];
  readonly floating?: readonly PhraseElement<This>[];
  readonly bind?: unknown;
  fn(this: This, options: Record<string, string>, ...args: never[]): unknown;
}

/** @internal A list of things with keys. */
type KeyedElement = readonly { readonly key: string }[];

/**
 * @internal A list of elements, from which `List` is inferred. The second branch is there only for
 * inference: outside a condition it would rob `values` functions of their parameter's type.
 */
type Learn<List, This> = [List] extends [KeyedElement] ? readonly PhraseElement<This>[]
  : List | InferredSpec<List>;

/**
 * @internal A list, field by field. It lets the compiler learn the keys and the listed words for
 * `fn` before it has looked into any `values` function.
 */
type InferredSpec<List> = {
  [Index in keyof List]: { [Key in keyof List[Index]]: List[Index][Key] };
};

/** @internal Taken from a method, so that its parameter may be annotated more narrowly. */
type ValuesFn<This> = {
  values(this: This, options: Record<string, string>): readonly AnyWord[];
}["values"];

/** @internal Any string. The literal makes the compiler keep returned words as literals. */
type AnyWord = "" | (string & Record<never, never>);

/** @internal The words that can fill an element. */
type WordsOf<Element> = Element extends { readonly values: infer Values }
  ? Values extends (...args: never[]) => readonly (infer Word)[] ? Word
  : Values extends readonly (infer Word)[] ? Word
  : string
  : Element extends { readonly key: infer Key } ? Key
  : never;

/** @internal One way to read the words so far: the path ahead, and the unused floating elements. */
interface PhraseState<Path = readonly unknown[], Floating = unknown, Call = unknown> {
  path: Path;
  floating: Floating;
  call: Call;
}

/** @internal A reading for each spec that was passed, in order. */
type Starts<Specs> = Specs extends readonly [infer Spec, ...infer Others]
  ? [...PhraseStart<Spec>, ...Starts<Others>]
  : Specs extends readonly (infer Spec)[] ? [Spec] extends [never] ? [] : PhraseStart<Spec>
  : [];

/** @internal The reading of a spec before any word. */
type PhraseStart<Spec> = Spec extends
  { path: infer Path; fn: (options: never, ...args: infer Args) => infer Result }
  ? [Path] extends [never] ? []
  : [
    PhraseState<
      Path,
      Spec extends { floating: readonly (infer Element)[] } ? Element : never,
      (...args: Args) => Result
    >,
  ]
  : [];

/** @internal A phrase so far: callable if a reading is finished, and open to further words. */
type Phrase<Readings extends unknown[]> = FirstCall<Readings> & Followers<Readings, never>;

/** @internal The call of the first finished reading. A path of unknown length may end anywhere. */
type FirstCall<Readings> = Readings extends
  [PhraseState<infer Path, unknown, infer Call>, ...infer Rest]
  ? [] extends Path ? Call : FirstCall<Rest>
  : unknown;

/** @internal The words that can come next, as properties. */
type Followers<Readings extends unknown[], Taken> = {
  readonly [Box in Boxed<Ahead<Readings[number]>> as Exclude<Box[0], Taken>]: Phrase<
    StepAll<Readings, Box[0]>
  >;
};

/** @internal The elements that a reading can take next. */
type Ahead<Each> = Each extends PhraseState<infer Path extends readonly unknown[], infer Floating>
  ? Path extends readonly [] ? never : Path[0] | Floating
  : never;

/** @internal Each word in a box, where `string` cannot swallow the literals beside it. */
type Boxed<Element> = Element extends unknown
  ? WordsOf<Element> extends infer Word ? Word extends string ? [Word] : never : never
  : never;

/** @internal The readings that survive a word. */
type StepAll<Readings, Word> = Readings extends [infer Each, ...infer Rest]
  ? [...NextState<Each, Word>, ...StepAll<Rest, Word>]
  : [];

/** @internal What a word makes of one reading: as the path's next word, then as a floating one. */
type NextState<Each, Word> = Each extends PhraseState<infer Path, infer Floating, infer Call>
  ? Path extends readonly [] ? []
  : Path extends readonly [infer Next, ...infer Rest] ? [
      ...(Word extends WordsOf<Next> ? [PhraseState<Rest, Floating, Call>] : []),
      ...([Filled<Floating, Word>] extends [never] ? []
        : [PhraseState<Path, Exclude<Floating, Filled<Floating, Word>>, Call>]),
    ]
  : [Each]
  : [];

/** @internal The elements that a word can fill. */
type Filled<Element, Word> = Element extends unknown
  ? Word extends WordsOf<Element> ? Element : never
  : never;
