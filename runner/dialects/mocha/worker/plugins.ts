// The root hooks and the global fixtures that the modules of `--require` export.
import type { DialectContext } from "../../../worker/dialect.ts";
import type { FileState } from "../../../worker/engine/file_state.ts";
import type { MochaHookKind, MochaSuite } from "./model.ts";

type Callable = (this: object) => unknown;

const ROOT_HOOKS = {
  beforeAll: "before all",
  beforeEach: "before each",
  afterEach: "after each",
  afterAll: "after all",
} as const satisfies Record<string, MochaHookKind>;

/** Runs code that comes before Mocha listens for rejections, where Node's own rule still holds. */
export async function beforeMochaListens(file: FileState, run: () => Promise<void>): Promise<void> {
  const { policy } = file;
  file.policy = { ...policy, rejectionsCount: "at once", listenersTakeStrays: true };
  try {
    await run();
  } finally {
    file.policy = policy;
  }
}

/** Gathers plugins, as Mocha's lib/plugin-loader.js does. */
export class Plugins {
  readonly #hooks: unknown[] = [];
  readonly #setups: Callable[] = [];
  readonly #teardowns: Callable[] = [];

  get hasFixtures(): boolean {
    return this.#setups.length + this.#teardowns.length > 0;
  }

  /** Takes what one module exports. */
  add(module: Record<string, unknown>): void {
    const exports = { ...module.default as object, ...module } as Record<string, Callable>;
    this.#hooks.push(exports.mochaHooks ?? {});
    this.#setups.push(...[exports.mochaGlobalSetup ?? []].flat());
    this.#teardowns.push(...[exports.mochaGlobalTeardown ?? []].flat());
  }

  async addRootHooks(root: MochaSuite): Promise<void> {
    for (const given of this.#hooks) {
      const hooks = typeof given === "function" ? await given() : given;
      for (const [key, kind] of Object.entries(ROOT_HOOKS)) {
        for (const hook of [hooks[key] ?? []].flat()) root.addHook(kind, [hook]);
      }
    }
  }

  /** Has the fixtures surround every hook of the tree. */
  registerFixtures({ engine, file, tree }: DialectContext): void {
    const timeout = file.job.isTimeoutChosen ? undefined : Infinity;
    const self = {};
    const runAll = async (fixtures: readonly Callable[]): Promise<void> => {
      engine.owner.getStore()!.setLimit(timeout);
      for (const fixture of fixtures) await fixture.call(self);
    };
    tree.addHook(tree.root, {
      kind: "before",
      title: "global setup",
      serial: true,
      body: (call) => {
        call.teardown(() => runAll(this.#teardowns), "global teardown");
        return beforeMochaListens(file, () => runAll(this.#setups));
      },
    }, true);
  }
}
