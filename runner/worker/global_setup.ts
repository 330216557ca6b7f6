// The modules that run once around a whole run. They are the hooks of a file that has no tests, and
// whose last `before` hook ends only when the host says that every test file has.
import type { GlobalSetupOptions, SetupModule } from "../protocol/dialects.ts";
import type { Call } from "./engine/tree.ts";
import type { CreateDialect } from "./dialect.ts";

const POLL_MILLISECONDS = 10;

type Callable = (...args: unknown[]) => unknown;

/** Makes the dialect of the job that runs the global setup. */
export const createGlobalSetup: CreateDialect<GlobalSetupOptions> = (context, { modules }) => {
  const { engine, file, tree, load } = context;
  const { original } = engine;
  const timeout = file.job.isTimeoutChosen ? undefined : Infinity;
  const values: Record<string, unknown> = {};
  const before = { ...process.env };
  const addHook = (title: string, body: (call: Call) => unknown) =>
    tree.addHook(tree.root, { kind: "before", title, serial: true, timeout, body });

  function provide(key: string, value: unknown): void {
    if (typeof key !== "string" || !isJson(value)) {
      throw new TypeError(
        "provide() takes a name and a value that survives JSON, since tests run in other processes.",
      );
    }
    values[key] = value;
  }

  function declare(
    { name, setup, teardown, options }: SetupModule,
    module: Record<string, unknown>,
  ): void {
    const exported = (keys: readonly string[]): Callable[] =>
      keys.flatMap((key) => module[key] ?? (module.default as typeof module)?.[key] ?? [])
        .map((found) => (found as typeof module).default ?? found)
        .filter((found) => typeof found === "function") as Callable[];
    const [setups, teardowns] = [exported(setup), exported(teardown)];
    if (setups.length + teardowns.length === 0 && setup.includes("default")) {
      throw new TypeError(`${name} sets nothing up. Give it a function as its default export.`);
    }
    addHook(`global setup in ${name}`, async (call) => {
      const addTeardown = (cleanup: Callable): void => {
        if (typeof cleanup !== "function") throw new TypeError("teardown() needs a function.");
        call.teardown(() => {
          engine.owner.getStore()!.setLimit(timeout);
          return cleanup.call(self);
        }, `global teardown in ${name}`);
      };
      teardowns.toReversed().forEach(addTeardown);
      for (const setUp of setups) {
        const given = { provide, teardown: addTeardown, signal: call.task.signal };
        const result = await setUp.call(self, given, options);
        if (typeof result === "function") addTeardown(result as Callable);
      }
    });
  }

  async function serve(): Promise<void> {
    const changed = Object.keys({ ...before, ...process.env })
      .filter((name) => before[name] !== process.env[name]);
    const environment = Object.fromEntries(
      changed.map((name) => [name, process.env[name] ?? null]),
    );
    file.host.send({ type: "provided", provided: { values, environment } });
    while (!file.stopped()) {
      file.noteProgress();
      await new original.Promise<void>((resolve) =>
        original.setTimeout(resolve, POLL_MILLISECONDS)
      );
    }
  }

  /** Mocha's fixtures share this. */
  const self = {};
  tree.root.policy = { ...engine.DEFAULT_POLICY, hooksNeed: "nothing", moreTime: "speed it up" };
  return {
    mayBeEmpty: () => true,
    async loadFile(): Promise<boolean> {
      for (const module of modules) declare(module, await load(module.specifier));
      addHook("the run", () => {}).ended = serve;
      return true;
    },
  };
};

function isJson(value: unknown, seen: readonly unknown[] = []): boolean {
  if (typeof value !== "object" || value === null) {
    return value === null || /string|boolean/.test(typeof value) || Number.isFinite(value);
  }
  const isPlain = Array.isArray(value) ||
    [Object.prototype, null].includes(Object.getPrototypeOf(value));
  return isPlain && !seen.includes(value) &&
    Object.values(value).every((member) => isJson(member, [...seen, value]));
}
