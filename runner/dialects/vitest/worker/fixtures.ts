// The fixtures of `test.extend`. A test gets those that its first parameter names.
import type { Foreign } from "../../shared/worker/library.ts";

/** One fixture. */
export interface Fixture {
  readonly name: string;
  /** The value, or a function that hands it to `use` and cleans up when that returns. */
  readonly value: Foreign;
  readonly needs: readonly string[];
  readonly auto: boolean;
  readonly isPerFile: boolean;
  /** The one that it replaces, and that its own name means to it. */
  readonly base: Fixture | undefined;
}

/** Fixtures by name. */
export type Fixtures = ReadonlyMap<string, Fixture>;

/** Where the fixtures that have been set up are kept, and who cleans up after them. */
export interface Keeper {
  readonly values: Map<Fixture, Promise<unknown>>;
  cleanUpLater(cleanup: () => unknown, label: string): void;
}

/** Calls a function that is given `use`, and waits until it calls that. `finish` lets it go on to its end. */
export function untilUse(
  start: (use: (value?: unknown) => Promise<void>) => unknown,
  label: string,
): Promise<{ value: unknown; finish(): Promise<unknown> }> {
  return new Promise((resolve, reject) => {
    let release: () => void;
    const released = new Promise<void>((resolve) => release = resolve);
    const finish = (): Promise<unknown> => (release(), running);
    const running = (async () => await start((value) => (resolve({ value, finish }), released)))();
    running.then(
      () => reject(new Error(`${label} ended without calling the function that it was given.`)),
      reject,
    );
  });
}

/** The keys in the pattern of a function's parameter. Nothing if that is no object pattern. */
export function destructuredKeys(fn: object, position = 0): string[] | undefined {
  const text = `${fn}`.replace(/\/\*[^]*?\*\/|\/\/.*|(["'`])(?:\\.|(?!\1).)*\1/g, "");
  const start = /^(async\s+)?[\w$]+\s*=>/.test(text) ? undefined : text.indexOf("(");
  if (start === undefined) return position === 0 ? undefined : [];
  const parameter = partsAfter(text, start)[position];
  if (!parameter) return [];
  if (!parameter.startsWith("{")) return undefined;
  const keys = partsAfter(parameter, 0).filter(Boolean).map((part) =>
    part.replace(/\s*[:=][^]*/, "")
  );
  if (keys.at(-1)?.startsWith("...")) {
    throw new Error("Fixtures must be named one by one, without a rest parameter.");
  }
  return keys;
}

/** What commas divide, between a bracket and its partner. */
function partsAfter(text: string, bracket: number): string[] {
  const parts = [""];
  for (let at = bracket + 1, depth = 0; at < text.length; at++) {
    if ("([{".includes(text[at])) depth++;
    else if (")]}".includes(text[at]) && depth-- === 0) break;
    if (text[at] === "," && depth === 0) parts.push("");
    else parts[parts.length - 1] += text[at];
  }
  return parts.map((part) => part.trim());
}

/** Like {@link destructuredKeys}, for a function that has to name what it needs. */
export function namedFixtures(fn: object, position = 0): string[] {
  const keys = destructuredKeys(fn, position);
  if (keys) return keys;
  throw new Error(
    "Where there are fixtures, the context must be taken by destructuring, as in ({ task }) => {}.",
  );
}

/** Adds fixtures in either form: an object of them, or a name, options and a function that returns one. */
export function extended(base: Fixtures, args: Foreign[], provided: Foreign): Fixtures {
  const fixtures = new Map(base);
  const add = (name: string, stated: Foreign, options: Foreign, needs: string[]): void => {
    const old = base.get(name);
    const value = options.injected && provided[name] !== undefined ? provided[name] : stated;
    const isPerFile = options.scope ? options.scope !== "test" : old?.isPerFile ?? false;
    fixtures.set(name, {
      name,
      value,
      needs,
      auto: options.auto ?? old?.auto ?? false,
      isPerFile,
      base: old,
    });
  };
  const needsOf = (value: Foreign): string[] =>
    typeof value === "function" ? namedFixtures(value) : [];
  if (typeof args[0] === "string") {
    const make = args.at(-1);
    const value = typeof make !== "function" ? make : async (context: unknown, use: Foreign) => {
      let cleanUp: Foreign;
      await use(await make(context, { onCleanup: (given: unknown) => cleanUp = given }));
      await cleanUp?.();
    };
    add(args[0], value, args.length > 2 ? args[1] : {}, needsOf(make));
    return fixtures;
  }
  for (const [name, entry] of Object.entries<Foreign>(args[0])) {
    const hasOptions = Array.isArray(entry) &&
      ["auto", "injected", "scope"].some((key) => key in Object(entry[1]));
    const [value, options] = hasOptions ? entry : [entry, {}];
    add(name, value, options, needsOf(value));
  }
  return fixtures;
}

/** Puts into a context the fixtures named, the automatic ones, and all that those need. */
export async function setUp(
  fixtures: Fixtures,
  names: readonly string[],
  context: Foreign,
  keepers: { readonly test: Keeper; readonly file: Keeper },
): Promise<void> {
  async function provide(fixture: Fixture, path: readonly Fixture[]): Promise<void> {
    const { name, value, needs, base } = fixture;
    if (path.includes(fixture)) {
      throw new Error(
        `Circular fixture dependency detected: ${
          [...path, fixture].map(({ name }) => name).reverse().join(" <- ")
        }`,
      );
    }
    const keeper = fixture.isPerFile ? keepers.file : keepers.test;
    const make = async (): Promise<unknown> => {
      for (const needed of needs.map((key) => key === name && base ? base : fixtures.get(key))) {
        if (needed) await provide(needed, [...path, fixture]);
      }
      if (typeof value !== "function") return [value];
      const used = await untilUse((use) => value(context, use), `The fixture "${name}"`);
      keeper.cleanUpLater(used.finish, `cleanup of the fixture "${name}"`);
      return [used.value];
    };
    if (!keeper.values.has(fixture)) keeper.values.set(fixture, make());
    // It travels in a list, since it may be a promise itself.
    [context[name]] = await keeper.values.get(fixture) as unknown[];
  }
  for (const fixture of fixtures.values()) {
    if (fixture.auto || names.includes(fixture.name)) await provide(fixture, []);
  }
}
