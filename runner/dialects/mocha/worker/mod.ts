// Mocha: its globals and its module. Like Mocha, it loads every file before the first test runs.
import type { CreateDialect } from "../../../worker/dialect.ts";
import { builtin, pathOf, readText, realProcess } from "../../../worker/platform/node_modules.ts";
import { showPreloaded } from "../../shared/worker/preloaded.ts";
import type { MochaOptions } from "../options.ts";
import { createInterfaces, type Declarations } from "./interfaces.ts";
import { MochaSuite } from "./model.ts";
import { beforeMochaListens, Plugins } from "./plugins.ts";
import { Registrar } from "./register.ts";
import { type HandOver, mochaModule, trapMissingMembers } from "./unsupported.ts";

const ISOLATED = "This run gives each file its own globals and modules, as mocha --parallel " +
  "does. If other files count on this one, name it in Mocha's --require.";

const DECLARES = /^\s*(describe|context|suite|it|test)\b/m;
const SETS_UP =
  /^((before|after)(Each)?|suiteSetup|suiteTeardown|setup|teardown)\s*\(|^(process\.env|global(This)?)\b|^\S.*(\buse\(|\bshould\b|\bdotenv\b)/m;
const MOCHAS_OWN_FILE = /[\\/]node_modules[\\/]mocha[\\/].*\.c?js$/;

/** Makes Mocha for one job. */
export const createMocha: CreateDialect<MochaOptions> = (context, options) => {
  const { file, tree, engine, load, loader } = context;
  const paths = file.files.map(({ path }) => path);
  const indexes = new Map(paths.map((path, at) => [path, at]));
  const handOver: HandOver = (reason) => {
    file.handOver("mocha", reason);
    throw engine.markReported(new Error(`Mocha runs this, because ${reason}.`));
  };
  const root = createRoot(options);
  const declarations: Declarations = {
    file: paths[0],
    added() {},
    declared() {},
    stack: () => tree.stackHere(),
  };
  const { bdd, tdd } = createInterfaces(root, declarations);
  const plugins = new Plugins();
  let run: (() => void) | undefined;
  const delayed = options.delay && new Promise<void>((resolve) => run = resolve);
  let setsGlobals = false;
  trapMissingMembers(handOver);

  async function loadRequired(): Promise<void> {
    if (options.cwd !== realProcess.cwd()) realProcess.chdir(options.cwd);
    if (options.hasMainModule) realProcess.mainModule ??= mochaAsMain(file.job.rootUrl);
    if (options.config) await load(options.config);
    // As in Mocha's lib/cli/cli.js.
    Error.stackTraceLimit = Infinity;
    showPreloaded(options.preloaded);
    for (const specifier of options.require) {
      const module = await load(specifier);
      if (options.hasPlugins) plugins.add(module);
    }
    if (plugins.hasFixtures && !options.spec && !options.hasGlobalSetup) {
      handOver("its global fixtures come from a package, and its files run in parallel");
    }
    await plugins.addRootHooks(root);
  }

  async function loadFiles(): Promise<void> {
    for (const path of filesToLoad(new Set(paths), options)) {
      file.turnTo(indexes.get(path));
      const globals = options.spec ? Infinity : countGlobals();
      await loader.registry.run(engine.urlOf(declarations.file = path));
      setsGlobals = !options.spec && countGlobals() > globals;
    }
    declarations.file = paths.at(-1)!;
    file.turnTo(0);
  }

  function register(): void {
    const registrar = new Registrar(context, options, indexes, handOver);
    tree.root.policy = registrar.policy;
    // The tests of a file that is only loaded for the sake of others are not this job's.
    registrar.addMembers(root, tree.root, (member) => indexes.has(member.file!));
    if (plugins.hasFixtures && options.spec) plugins.registerFixtures(context);
    // What is declared from now on lands in the root.
    declarations.declared = (suite) => {
      if (suite.parent === root) registrar.addSuite(suite, tree.root, false);
    };
    declarations.added = (runnable, kind) => {
      if (runnable.parent === root) registrar.addLate(runnable, kind);
    };
  }

  function noteIsolation(): void {
    if (root.hooks.some(({ hook }) => hook.file === paths[0])) {
      file.notice(`A hook outside any describe() holds only for its own file. ${ISOLATED}`);
    } else if (setsGlobals && tree.tests.length === 0) {
      file.notice(`${file.job.name} sets globals, which no other file sees. ${ISOLATED}`);
    }
  }

  return {
    globals: { ...options.ui === "tdd" ? tdd : bdd, ...run && { run } },
    modules: { mocha: mochaModule({ ...bdd, ...tdd, run }, handOver) },
    mayBeEmpty: () => true,
    beforeFile: () => beforeMochaListens(file, loadRequired),
    loadFile: () => beforeMochaListens(file, loadFiles).then(() => true),
    async afterFile(): Promise<void> {
      const settle = (): Promise<void> => delayed || engine.nextTurn();
      // Without a global setup to wait for, Mocha listens before the event loop turns.
      await (plugins.hasFixtures ? beforeMochaListens(file, settle) : settle());
      const { _cache: loaded } = builtin("node:module") as unknown as { _cache: object };
      if (Object.keys(loaded).some((path) => MOCHAS_OWN_FILE.test(path))) {
        handOver("a module reaches into Mocha's own files");
      }
      register();
      if (!options.spec && !options.file.includes(paths[0])) noteIsolation();
    },
    /** Mocha's lib/cli/run-helpers.js sets the exit code, whatever the tests have left in it. */
    afterTests(): void {
      const reset = (): void => void (realProcess.exitCode &&= 0);
      reset();
      if (!options.exit) realProcess.once("exit", reset);
    },
  };
};

function createRoot({ timeout, retries, timeoutsReachBack }: MochaOptions): MochaSuite {
  const root = Object.assign(new MochaSuite(""), { timeoutsReachBack }).timeout(timeout);
  return retries === undefined ? root : root.retries(retries);
}

/**
 * A run of some of the files also loads those that seem to set things up for the rest, such as one
 * that keeps the tests off the development database.
 */
function filesToLoad(paths: ReadonlySet<string>, { file, spec = [] }: MochaOptions): Set<string> {
  const isNeeded = (path: string): boolean => {
    if (paths.has(path)) return true;
    const text = builtin("node:fs").existsSync(path) ? readText(path) : undefined;
    return text !== undefined && (SETS_UP.test(text) || !DECLARES.test(text));
  };
  return new Set([...file, ...spec.filter(isNeeded), ...paths]);
}

/** With what every object inherits, such as `should`. */
function countGlobals(): number {
  return Object.keys(globalThis).length + Reflect.ownKeys(Object.prototype).length;
}

/** What `require.main` is under Mocha. Libraries find the project's folder by it. */
function mochaAsMain(rootUrl: string): NodeJS.Module {
  const Module = builtin("node:module");
  const filename = pathOf(`${rootUrl}node_modules/mocha/bin/mocha.js`);
  const main = new Module(filename);
  const paths = Reflect.get(Module, "_nodeModulePaths")(main.path);
  return Object.assign(main, { id: ".", filename, paths, loaded: true });
}
