// Mocha: its globals and its module, declared into the file that is running.
import type { MochaOptions } from "../options.ts";
import type { Abort } from "../../../worker/engine/tree.ts";
import { builtin, pathOf, realProcess } from "../../../worker/platform/node_modules.ts";
import type { CreateDialect } from "../../../worker/dialect.ts";
import { createInterfaces, type Desk } from "./interfaces.ts";
import { type HookKind, Suite } from "./model.ts";
import { Planter } from "./plant.ts";

const ROOT_HOOKS = {
  beforeAll: "before all",
  beforeEach: "before each",
  afterEach: "after each",
  afterAll: "after all",
} as const satisfies Record<string, HookKind>;

const PROGRAMMATIC = [
  "Suite",
  "Test",
  "Hook",
  "Runner",
  "Runnable",
  "Context",
  "interfaces",
  "reporters",
  "utils",
];

const ISOLATED = "avow gives each file its own globals and modules, as mocha --parallel does. If " +
  "other files count on this one, name it in Mocha's --require or --file, or pass --isolate=none.";

/** All that has been declared by the files that share their modules. */
interface Session extends Desk {
  readonly root: Suite;
  readonly interfaces: ReturnType<typeof createInterfaces>;
  /** How many files have had their turn. */
  turns: number;
  /** Why the root's tests can no longer run. */
  abort?: Abort;
}

// Each file has its own instance of this module, but under --isolate=none all share one.
let shared: Session | undefined;

/** Makes Mocha for one file. */
export const createMocha: CreateDialect<MochaOptions> = (context, options) => {
  const { file, tree, engine, load, loader } = context;
  const { path, name, companions } = file.job;
  const session = shared ??= openSession(options);
  session.stack = () => tree.stackHere();
  const { root, interfaces: { bdd, tdd } } = session;
  const isFirst = session.turns++ === 0;
  let run: (() => void) | undefined;
  const delayed = options.delay && isFirst && new Promise<void>((resolve) => run = resolve);
  const exports = { ...bdd, ...tdd, run };
  let setsGlobals = false;

  function plant(): void {
    const planter = new Planter(context, options);
    session.file = path;
    if (companions) {
      // The root's own hooks surround the whole run.
      tree.root.policy = { ...planter.policy, hooksNeed: "nothing" };
      const isLast = (): boolean => session.turns >= companions.length || file.stopped();
      planter.isDue = ({ parent }, kind) =>
        parent !== root || (kind === "before all" ? isFirst : kind !== "after all" || isLast());
      tree.root.around = (run) => (tree.root.abort = session.abort, run());
    }
    // The tests of a file that is loaded along with another run once, as that file's.
    planter.plant(root, tree.root, (member) => member.file === path);
    // What is declared from now on lands in the root.
    session.declared = (suite) => {
      if (suite.parent === root) planter.plantSuite(suite, tree.root, false);
    };
    session.added = (runnable, kind) => {
      if (runnable.parent === root) planter.plantLate(runnable, kind);
    };
  }

  return {
    globals: { ...options.ui === "tdd" ? tdd : bdd, ...run && { run } },
    modules: { mocha: { ...exports, default: Object.assign(withoutProgrammaticUse(), exports) } },
    mayBeEmpty: () => true,
    async beforeFile(): Promise<void> {
      if (options.hasMainModule) realProcess.mainModule ??= mochaAsMain(file.job.rootUrl);
      for (const specifier of isFirst ? options.require : []) {
        await addPlugins(root, await load(specifier), specifier, options);
      }
    },
    async loadFile(): Promise<boolean> {
      for (const spec of isFirst ? new Set([...options.file, ...companions ?? [path]]) : []) {
        const globals = countGlobals();
        await loader.registry.run(engine.urlOf(session.file = spec));
        setsGlobals = countGlobals() > globals;
      }
      return true;
    },
    async afterFile(): Promise<void> {
      await (delayed || engine.nextTurn());
      plant();
      if (companions || options.file.includes(path)) return;
      if (root.hooks.some(({ hook }) => hook.file === path)) {
        file.notice(`A hook outside any describe() holds only for its own file. ${ISOLATED}`);
      } else if (setsGlobals && tree.tests.length === 0) {
        file.notice(`${name} sets globals, which no other file sees. ${ISOLATED}`);
      }
    },
    afterTests: () => void (session.abort = tree.root.abort),
  };
};

/** With what every object inherits, such as `should`. */
function countGlobals(): number {
  return Object.keys(globalThis).length + Reflect.ownKeys(Object.prototype).length;
}

function openSession({ timeout, retries, timeoutsReachBack }: MochaOptions): Session {
  const root = Object.assign(new Suite(""), { timeoutsReachBack }).timeout(timeout);
  if (retries !== undefined) root.retries(retries);
  const desk: Desk = { file: "", added() {}, declared() {}, stack: () => undefined };
  return Object.assign(desk, { root, interfaces: createInterfaces(root, desk), turns: 0 });
}

/** What `require.main` is under Mocha. Libraries find the project's folder by it. */
function mochaAsMain(rootUrl: string): NodeJS.Module {
  const Module = builtin("node:module");
  const filename = pathOf(`${rootUrl}node_modules/mocha/bin/mocha.js`);
  const main = new Module(filename);
  const paths = Reflect.get(Module, "_nodeModulePaths")(main.path);
  return Object.assign(main, { id: ".", filename, paths, loaded: true });
}

/** Takes the root hooks of a module that `--require` names. */
async function addPlugins(
  root: Suite,
  module: Record<string, unknown>,
  specifier: string,
  { fixtures }: MochaOptions,
): Promise<void> {
  const { mochaHooks, mochaGlobalSetup, mochaGlobalTeardown } = {
    ...module.default as object,
    ...module,
  } as Record<string, unknown>;
  if ((mochaGlobalSetup || mochaGlobalTeardown) && !fixtures) {
    throw new Error(
      `${specifier} has Mocha's global fixtures, which avow finds only where a file of the project ` +
        "names them. Export mochaGlobalSetup and mochaGlobalTeardown by name from one, and require that.",
    );
  }
  const hooks = typeof mochaHooks === "function" ? await mochaHooks() : mochaHooks ?? {};
  for (const [key, kind] of Object.entries(ROOT_HOOKS)) {
    for (const hook of [hooks[key] ?? []].flat()) root.addHook(kind, [hook]);
  }
}

/** Stands in for the class that Mocha's module is. */
function withoutProgrammaticUse(): object {
  const refuse = (what: string) =>
    function (): never {
      throw new Error(
        `${what} is Mocha's programmatic interface, which avow does not have. Run this file with Mocha.`,
      );
    };
  const Mocha = refuse("new Mocha()");
  for (const key of PROGRAMMATIC) {
    Object.defineProperty(Mocha, key, { get: refuse(`Mocha.${key}`) });
  }
  return Mocha;
}
