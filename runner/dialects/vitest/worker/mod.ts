// Vitest, for one file.
import type { CreateDialect, DialectContext } from "../../../worker/dialect.ts";
import type { Registry } from "../../../worker/loader/registry.ts";
import { nextTurn, pause } from "../../../worker/platform/builtins.ts";
import { realProcess, urlOf } from "../../../worker/platform/node_modules.ts";
import { deserialize, PROVIDED_KEY, type VitestOptions } from "../options.ts";
import { VitestApi } from "./api.ts";
import { sendIstanbulCounts } from "./coverage.ts";
import { enterEnvironment } from "./environment.ts";
import { UNCOUNTED } from "./expect.ts";
import { handOver, lacking } from "./api_state.ts";
import type { SnapshotUpdates } from "./snapshots.ts";
import { FileSuites } from "./suites.ts";
import { wholeNameOf } from "./tasks.ts";
import { resetBeforeTest } from "./vi.ts";

/** What a file that is not isolated leaves to the next. */
interface Kept {
  readonly api: VitestApi;
  readonly leaveEnvironment: () => unknown;
}

/** A registry outlives its file only if the worker is not reset. */
const kept = new WeakMap<Registry, Kept>();
const { clearTimeout } = globalThis;
const TURNS_AFTER_LOADING = 3;

/** Makes Vitest for one file. */
export const createVitest: CreateDialect<VitestOptions> = (context, options) => {
  const { file, file: { job }, loader: { registry }, tree } = context;
  const earlier = kept.get(registry);
  const api = earlier?.api ?? new VitestApi(context, options);
  const { state, state: { config }, runner, expects, snapshots } = api;
  const { [PROVIDED_KEY]: bySetup, ...byAvow } = job.provided?.values ?? {};
  state.context = context;
  state.isHandedOver = false;
  state.provided = {
    ...api.project.provided,
    ...bySetup ? deserialize<Record<string, object>>(`${bySetup}`)[config.name ?? ""] : {},
    ...byAvow,
  };
  registry.hooks = {
    runModule: (url) => runner.load(url),
    // Node loads it past Vite, as a second instance.
    onRequire: () => handOver(state, "require an ES module that Vite would compile"),
  };
  const leaveProcess = enterProcess(api, options, !earlier);

  const updates: SnapshotUpdates = job.snapshots.update
    ? "all"
    : !options.home && job.ci
    ? "none"
    : config.snapshotOptions.updateSnapshot.replace("all", "new") as SnapshotUpdates;
  let leaveEnvironment = earlier?.leaveEnvironment;
  let isCollected = false;
  let ending: Promise<void> | undefined;
  const end = (): Promise<void> =>
    ending ??= endFile(context, async () => {
      api.vi.resetConfig();
      api.vi.restoreAllMocks();
      runner.mocks.clear();
      leaveProcess();
      if (!options.isolates && leaveEnvironment) {
        return kept.set(registry, { api, leaveEnvironment });
      }
      api.time.restore();
      api.waiting.abandon();
      await leaveEnvironment?.();
    }, options.isolates);
  tree.root.around = async (run) => {
    await letTimersRun(context);
    const passed = await run();
    await end();
    return passed;
  };

  return {
    modules: api.modules,
    globals: {
      ...config.globals && api.globals,
      // By this name packages such as console-fail-test find Vitest.
      __vitest_index__: api.modules.vitest,
      __vitest_worker__: api.workerState(options),
      __vitest_mocker__: lacking(state, "__vitest_mocker__"),
    },
    // A suite without tests has failed by itself, unless it is skipped.
    mayBeEmpty: () => config.passWithNoTests === true || tree.root.children.length > 0,
    async beforeFile(): Promise<void> {
      const fileFixtures = {
        values: new Map(),
        context: {},
        cleanUpLater: (cleanup: () => unknown) => void file.finalizers.push(cleanup),
      };
      api.suites = new FileSuites({ state, expects, fileFixtures }, options, (task) => {
        resetBeforeTest(api.vi, state);
        snapshots.retry(task.id);
        expects.global.setState({ ...UNCOUNTED, currentTestName: wholeNameOf(task) });
      });
      if (!leaveEnvironment) {
        leaveEnvironment = await enterEnvironment(state, runner, options);
        for (const [name, text] of Object.entries(api.project.define)) define(name, text, api.meta);
      }
      const snapshotState = await snapshots.open(updates, options.snapshotPath);
      expects.global.setState(
        { snapshotState, testPath: job.path, environment: options.environment.name } as object,
      );
      for (const path of config.snapshotSerializers ?? []) {
        state.libraries.snapshot.addSerializer((await runAnew(api, path)).default as never);
      }
      for (const path of config.setupFiles) await runAnew(api, path);
      runner.forget(job.url);
    },
    async loadFile(): Promise<boolean> {
      await runner.load(job.url);
      return true;
    },
    async afterFile(): Promise<void> {
      await api.suites.collect();
      isCollected = true;
    },
    async afterTests(): Promise<void> {
      await end();
      sendIstanbulCounts(file);
      if (!isCollected || state.isHandedOver) return;
      const obsolete = await snapshots.save(
        [...api.suites.unfinished].map(wholeNameOf),
      );
      if (obsolete.length === 0 || updates === "all") return;
      const message = `${job.name} has snapshots that no test uses: ${obsolete.join(", ")}.`;
      const hint = "Remove them with --update-snapshots.";
      if (updates === "none" && state.traits.failsOnObsoleteSnapshots) {
        file.fail({ kind: "misuse", message, hint });
      } else file.notice(`${message} ${hint}`);
    },
  };
};

/** Sets what Vitest sets on a worker's process. Returns the function that undoes the worst of it. */
function enterProcess(
  { project, state }: VitestApi,
  options: VitestOptions,
  isFirst: boolean,
): () => void {
  const { env, exit } = realProcess;
  if (isFirst) {
    const lane = `${state.context.file.job.lane}`;
    env.NODE_ENV ??= "test";
    Object.assign(env, { TEST: "true", VITEST: "true", VITEST_MODE: "RUN" }, project.env, {
      ...{ VITEST_POOL_ID: lane, VITEST_WORKER_ID: lane },
      SSR: options.environment.isClient ? "" : "1",
    });
    Error.stackTraceLimit = 100;
    // Code asks for this to learn whether it runs in a child process.
    if (/forks/i.test(state.config.pool ?? "")) realProcess.send ??= () => true;
    if (options.hidesGc) Reflect.set(globalThis, "gc", undefined);
    if (realProcess.cwd() !== options.cwd) realProcess.chdir(options.cwd);
    for (
      const event of project.ignoresUnhandledErrors
        ? ["uncaughtException", "unhandledRejection"]
        : []
    ) {
      realProcess.on(event, () => {});
    }
  }
  realProcess.exit = (code = realProcess.exitCode || 0) => {
    throw new Error(`process.exit unexpectedly called with "${code}"`);
  };
  // Vitest takes no notice of a code that the code under test has set.
  return () => void Object.assign(realProcess, { exit, exitCode: undefined });
}

/**
 * Vitest fetches each module from another thread, so what a module has put off until the next turn
 * is done before the first test. That is how i18next loads its texts. Here loading takes no turn.
 */
async function letTimersRun({ engine }: DialectContext): Promise<void> {
  await nextTurn();
  for (let turn = 0; turn < TURNS_AFTER_LOADING && engine.liveTimers().length > 0; turn++) {
    await pause(1);
  }
}

/** Vitest ends a file's worker, and so its timers, soon after the last hook. */
async function endFile(
  { engine, file }: DialectContext,
  putAway: () => Promise<unknown>,
  dropsTimers: boolean,
): Promise<void> {
  try {
    // What is due at once gets its turn, as it would while Vitest reports.
    await nextTurn();
    if (engine.liveTimers().length > 0) await pause(1);
    await putAway();
  } catch (error) {
    file.fail(engine.describeThrown("uncaught", error));
  }
  for (const { handle } of dropsTimers ? engine.liveTimers() : []) clearTimeout(handle as never);
}

/** A setup file runs for every test file, though the modules that it imports may not. */
function runAnew({ runner, state }: VitestApi, path: string): Promise<Record<string, unknown>> {
  const { loader: { registry }, file: { job } } = state.context;
  const url = registry.resolve("import", urlOf(path), job.url);
  runner.forget(url);
  return runner.load(url);
}

/** Vitest makes each entry of `define` a global, or a member of `import.meta`. */
function define(name: string, text: string, meta: object): void {
  const keys = name.replace(/^import\.meta\./, "").split(".");
  const holder = keys.slice(0, -1).reduce<Record<string, unknown>>(
    (holder, key) => (holder[key] ||= {}) as Record<string, unknown>,
    (name.startsWith("import.meta.") ? meta : globalThis) as Record<string, unknown>,
  );
  holder[keys.at(-1)!] = (0, eval)(`(${text})`);
}
