// Follows words through phrase specs. A word may fit several specs, or both a path and a floating
// element, so every possible reading is kept until the call.

/** A checked element. */
interface Element {
  key: string;
  values: readonly string[] | ((options: Record<string, string>) => unknown);
}

/** One way to read the words so far. */
export interface PartialMatch {
  fn: (options: Record<string, string>, ...args: unknown[]) => unknown;
  self: unknown;
  /** The elements of the path that are still to come. None is left in a finished reading. */
  path: readonly Element[];
  /** The floating elements that are still unused. */
  floating: readonly Element[];
  options: Record<string, string>;
}

/** Checks the specs, and gives a reading for each. `self` stands in for a missing `bind`. */
export function startMatches(caller: string, specs: unknown[], self: unknown): PartialMatch[] {
  if (specs.length === 0) throw new TypeError(`${caller}: pass a spec, { path, fn }.`);
  return specs.map((spec, index) => {
    function refuse(problem: string): never {
      throw new TypeError(`${caller}${specs.length > 1 ? `, spec ${index + 1}` : ""}: ${problem}.`);
    }
    if (typeof spec !== "object" || !spec) refuse("a spec must be an object, { path, fn }");
    const { fn, path, floating = [], bind = self } = spec as Record<string, unknown>;
    if (typeof fn !== "function") refuse("fn must be the function to call at the phrase's end");
    if (!Array.isArray(path) || path.length === 0) {
      refuse('path must list at least one element, such as { key: "open" }');
    }
    if (!Array.isArray(floating)) refuse('floating must list elements, such as { key: "not" }');

    const keys = new Set<string>();
    const readElement = (element: Partial<Element> | undefined): Element => {
      const { key, values = [key] } = element ?? {};
      if (typeof key !== "string" || key === "") {
        refuse('every element needs a key, as in { key: "open" }');
      }
      if (keys.has(key)) refuse(`the key "${key}" is there twice. Give each element its own`);
      keys.add(key);
      if (typeof values === "function") return { key, values };
      if (!isWordList(values) || values.length === 0) {
        refuse(`the values of "${key}" must be one or more strings in an array, or a function`);
      }
      return { key, values: [...values] };
    };
    return {
      fn: fn as PartialMatch["fn"],
      self: bind,
      path: Array.from(path, readElement),
      floating: Array.from(floating, readElement),
      options: {},
    };
  });
}

/** The readings that survive a word, best first: by spec, and within one the path before floaters. */
export function step(readings: readonly PartialMatch[], word: string): PartialMatch[] {
  return readings.flatMap((reading) =>
    elementsAhead(reading)
      .filter((element) => wordsOf(element, reading).includes(word))
      .map((element) => ({
        ...reading,
        path: reading.path.filter((other) => other !== element),
        floating: reading.floating.filter((other) => other !== element),
        options: { ...reading.options, [element.key]: word },
      }))
  );
}

/** Every word that could come next. */
export function nextWords(readings: readonly PartialMatch[]): string[] {
  const words = readings.flatMap((reading) =>
    elementsAhead(reading).flatMap((element) => wordsOf(element, reading))
  );
  return [...new Set(words)];
}

function elementsAhead({ path, floating }: PartialMatch): Element[] {
  // After the path's end a floating word would be last.
  return path.length === 0 ? [] : [path[0], ...floating];
}

function wordsOf({ key, values }: Element, { self, options }: PartialMatch): readonly string[] {
  if (typeof values !== "function") return values;
  const words = values.call(self, { ...options });
  if (isWordList(words)) return words;
  throw new TypeError(`The values function of "${key}" must return an array of strings.`);
}

function isWordList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((word) => typeof word === "string");
}
