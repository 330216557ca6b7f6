// The fixtures of `test.extend`. A test gets those that its first parameter names.
import { namedFixtures } from "./parameters.ts";
import { type ApiState, handOver } from "./api_state.ts";
import type { Callback, SuiteTask, TaskContext } from "./tasks.ts";

const SCOPES = ["test", "file", "worker"];
const OF_CONTEXT = /^(task|signal|onTestFailed|onTestFinished|skip|annotate|expect)$/;

interface FixtureOptions {
  readonly auto?: boolean;
  readonly injected?: boolean;
  readonly scope?: string;
}

/** One fixture. */
export interface Fixture {
  readonly name: string;
  /** The value, or a function that hands it to `use` and cleans up when that returns. */
  readonly value: unknown;
  readonly needs: readonly string[];
  readonly auto: boolean;
  readonly scope: string;
  /** The one that it replaces, and that its own name means to it. */
  readonly base: Fixture | undefined;
}

/** Fixtures by name. */
export type Fixtures = ReadonlyMap<string, Fixture>;

/** Where the fixtures that have been set up are kept, and who cleans up after them. */
export interface FixtureStore {
  readonly values: Map<Fixture, Promise<unknown>>;
  /** What the functions of these fixtures are given. */
  readonly context: TaskContext;
  cleanUpLater(cleanup: () => unknown, label: string): void;
}

/** The fixtures of one `test` function, with what `override` has made of them in some suites. */
export class FixtureSet {
  readonly #state: ApiState;
  readonly #overrides = new WeakMap<SuiteTask, Fixtures>();
  #fixtures: Fixtures;

  constructor(state: ApiState, fixtures: Fixtures = new Map()) {
    this.#state = state;
    this.#fixtures = fixtures;
  }

  /** Those that hold in a suite, or without one at the top of the file. */
  within(suite: SuiteTask | undefined): Fixtures {
    return suite ? this.#overrides.get(suite) ?? this.within(suite.suite) : this.#fixtures;
  }

  extend(args: readonly unknown[], suite: SuiteTask | undefined): FixtureSet {
    return new FixtureSet(this.#state, this.#added(this.#fixtures, args, suite));
  }

  override(args: readonly unknown[], suite: SuiteTask | undefined): void {
    const fixtures = this.#added(this.within(suite), args, suite);
    if (suite) this.#overrides.set(suite, fixtures);
    else this.#fixtures = fixtures;
  }

  #added(base: Fixtures, args: readonly unknown[], suite: SuiteTask | undefined): Fixtures {
    const fixtures = new Map(base);
    let isUsual = true;
    for (const { name, value, options, needs } of declarationsIn(args)) {
      const old = base.get(name);
      const { auto = false, scope = "test" }: FixtureOptions = options ?? old ?? {};
      const injected = options?.injected ? this.#state.provided[name] : undefined;
      fixtures.set(name, { name, value: injected ?? value, needs, auto, scope, base: old });
      isUsual &&= SCOPES.includes(scope) && (!suite || scope === "test") &&
        (!old || (old.scope === scope && old.auto === auto));
    }
    const isMet = ({ name, scope, base }: Fixture, needed: string): boolean => {
      const other = needed === name ? base : fixtures.get(needed);
      return other ? SCOPES.indexOf(other.scope) >= SCOPES.indexOf(scope) : OF_CONTEXT.test(needed);
    };
    isUsual &&= [...fixtures.values()].every((one) => one.needs.every((name) => isMet(one, name)));
    const { isolates } = this.#state;
    if (!isolates && [...fixtures.values()].some(({ scope }) => scope === "worker")) {
      handOver(this.#state, "share a fixture among the files of a worker");
    }
    // Which of these is an error, and when, differs from one version to the next.
    return isUsual ? fixtures : handOver(this.#state, "declare fixtures that Vitest may refuse");
  }
}

interface Declaration extends Pick<Fixture, "name" | "value" | "needs"> {
  readonly options?: FixtureOptions;
}

/** Reads either form: an object of fixtures, or a name, options and a function that returns one. */
function declarationsIn([first, ...rest]: readonly unknown[]): Declaration[] {
  const needsOf = (value: unknown): string[] =>
    typeof value === "function" ? namedFixtures(value) : [];
  if (typeof first !== "string") {
    return Object.entries(first as object).map(([name, entry]) => {
      const [value, options] = Array.isArray(entry) && areOptions(entry[1]) ? entry : [entry];
      return { name, value, options, needs: needsOf(value) };
    });
  }
  const options = rest.length > 1 || areOptions(rest[0])
    ? rest.shift() as FixtureOptions
    : undefined;
  const make = rest.length > 0 ? rest[0] : {};
  const value = typeof make !== "function" ? make : async (context: unknown, use: Callback) => {
    let cleanUp: Callback | undefined;
    const onCleanup = (given: Callback): void => {
      if (cleanUp) throw new Error("onCleanup can only be called once per fixture.");
      cleanUp = given;
    };
    await use(await make(context, { onCleanup }));
    await cleanUp?.();
  };
  return [{ name: first, value, options, needs: needsOf(make) }];
}

function areOptions(value: unknown): boolean {
  return ["auto", "injected", "scope"].some((key) => Object.hasOwn(Object(value), key));
}

/** Puts into a context the fixtures named, the automatic ones, and all that those need. */
export async function setUp(
  fixtures: Fixtures,
  names: readonly string[],
  stores: { readonly test: FixtureStore; readonly file: FixtureStore },
): Promise<void> {
  async function provide(fixture: Fixture, path: readonly Fixture[]): Promise<void> {
    const { name, value, needs, base } = fixture;
    if (path.includes(fixture)) {
      const circle = [...path, fixture].map(({ name }) => name).reverse().join(" <- ");
      throw new Error(`Circular fixture dependency detected: ${circle}`);
    }
    for (const needed of needs.map((key) => key === name ? base : fixtures.get(key))) {
      if (needed) await provide(needed, [...path, fixture]);
    }
    const store = fixture.scope === "test" ? stores.test : stores.file;
    const make = async (): Promise<unknown> => {
      if (typeof value !== "function") return value;
      const used = await untilUse((use) => value(store.context, use), `The fixture "${name}"`);
      store.cleanUpLater(used.finish, `cleanup of the fixture "${name}"`);
      return used.value;
    };
    if (!store.values.has(fixture)) store.values.set(fixture, make());
    stores.test.context[name] = store.context[name] = await store.values.get(fixture);
  }
  for (const fixture of fixtures.values()) {
    if (fixture.auto || names.includes(fixture.name)) await provide(fixture, []);
  }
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
