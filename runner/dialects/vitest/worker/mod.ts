// Vitest, for one file.
import { VITEST_MODULES } from "../../shared/host/forms.ts";
import type { VitestOptions } from "../../shared/options.ts";
import { realProcess, urlOf } from "../../../worker/platform/node_modules.ts";
import type { CreateDialect } from "../../../worker/dialect.ts";
import {
  endWithLastHook,
  enterTestMode,
  snapshotUpdates,
} from "../../shared/worker/file_lifecycle.ts";
import type { Foreign } from "../../shared/worker/library.ts";
import type { Shared } from "./attempt.ts";
import { createDeclarers } from "./declare.ts";
import { expectMaker, UNCOUNTED } from "./expect.ts";
import { watchLasting } from "./lasting.ts";
import { loadLibraries } from "./libraries.ts";
import { moduleMocks } from "./mocks.ts";
import { ModuleRunner } from "./module_runner.ts";
import { Snapshots } from "./snapshots.ts";
import { fullNameOf, Suites } from "./suites.ts";
import { FakeTime } from "./timers.ts";
import { type Config, createVi, metaEnv, resetBeforeTest } from "./vi.ts";

/** `expectTypeOf` checks nothing when it runs, whatever follows it. */
const TYPES_ONLY: Foreign = new Proxy(() => {}, {
  get: (_, key) => key === "then" ? undefined : TYPES_ONLY,
  apply: () => TYPES_ONLY,
  set: () => false,
});

/** By these a package builds test functions of its own, out of the parts of Vitest's runner. */
const INNER_PARTS =
  "getCurrentSuite createTaskCollector createChainable getSuiteHooks getHooks setHooks getFn setFn"
    .split(" ");

/** Makes Vitest for one file. */
export const createVitest: CreateDialect<VitestOptions> = (context, options) => {
  const { file, loader, tree } = context;
  const { job } = file;
  const config: Config = { ...options, provide: { ...options.provide, ...job.provided?.values } };
  const { environment } = options;
  const lane = `${job.lane}`;
  const modes = { DEV: "1", PROD: "", SSR: environment ? "" : "1" };
  enterTestMode({
    TEST: "true",
    VITEST: "true",
    VITEST_POOL_ID: lane,
    VITEST_WORKER_ID: lane,
    ...modes,
    ...options.env,
  });

  const { exit } = realProcess;
  realProcess.exit = (code = realProcess.exitCode || 0) => {
    throw new Error(`process.exit unexpectedly called with "${code}"`);
  };
  if (options.hidesGc) Reflect.set(globalThis, "gc", undefined);
  if (options.cwd) realProcess.chdir(options.cwd);
  const atRoot = urlOf(`${options.rules.root}/package.json`);

  const endLasting = watchLasting(context);
  const libraries = loadLibraries(loader.registry, options);
  const { chai, spy } = libraries;
  const [env, time] = [metaEnv(), new FakeTime(config)];
  const runner = new ModuleRunner(loader, env, options);
  if (options.isInSource) runner.testsInSource = job.url;
  loader.registry.hooks = { runHosted: (url) => runner.load(url) };
  const mocks = moduleMocks(context, runner, spy, options.rules.root);
  const vi = createVi(spy, config, time, env, { ...mocks, resetModules: () => runner.reset() });
  const currentTask = (): Foreign => suites.attempt?.task;
  const makeExpect = expectMaker({ libraries, options, time, testPath: job.path, currentTask });
  const snapshots = new Snapshots(libraries, job);
  const expect = makeExpect();
  Object.defineProperty(globalThis, libraries.expect.GLOBAL_EXPECT, {
    value: expect,
    writable: true,
    configurable: true,
  });
  const fileFixtures = {
    values: new Map(),
    cleanUpLater: (cleanup: () => unknown) => void file.finalizers.push(cleanup),
  };
  const shared: Shared = { context, config, expect, makeExpect, fileFixtures };
  const suites: Suites = new Suites(shared, (task, isAgain) => {
    resetBeforeTest(vi, config);
    if (isAgain) snapshots.retry(task.id);
    expect.setState({ ...UNCOUNTED, currentTestName: task.fullTestName });
  });
  const globals = {
    ...createDeclarers(suites, config, libraries.display),
    ...{
      vi,
      vitest: vi,
      expect,
      chai,
      assert: chai.assert,
      expectTypeOf: TYPES_ONLY,
      assertType: () => {},
    },
  };
  const inject = (key: string): unknown => config.provide[key];

  const inner = {
    ...Object.fromEntries(INNER_PARTS.map((name) => [name, () => refuseInner(name)])),
    getCurrentTest: currentTask,
  };
  const exports = {
    ...options.major >= 4 && { TestRunner: inner },
    ...globals,
    inject,
    ...options.major < 5 && { bench: refuseBench },
    should: chai.should,
    createExpect: makeExpect,
  };

  let leaveWindow: (() => Promise<void>) | undefined;
  let isCollected = false;
  const end = endWithLastHook(context, async () => {
    time.restore();
    // Vitest takes no notice of a code that the code under test has set.
    Object.assign(realProcess, { exit, exitCode: undefined });
    await leaveWindow?.();
    await endLasting();
  });
  return {
    modules: {
      ...Object.fromEntries(VITEST_MODULES.map((name) => [name, exports])),
      "vitest/suite": inner,
    },
    // By this name packages such as console-fail-test find Vitest.
    globals: { ...options.globals && globals, __vitest_index__: exports },
    mayBeEmpty: () => options.passWithNoTests,
    async beforeFile(): Promise<void> {
      if (environment) {
        leaveWindow = await (await import("../../shared/worker/environment.ts")).enterWindow(
          context,
          environment,
          { major: options.major, homes: [options.home ?? atRoot, atRoot] },
        );
      }
      for (const [name, text] of Object.entries(options.define)) defineGlobal(name, text);
      const load = (specifier: string): Promise<Foreign> => runner.import(specifier, atRoot);
      expect.setState({ snapshotState: await snapshots.open(options) });
      for (const specifier of options.snapshotSerializers) {
        expect.addSnapshotSerializer((await load(specifier)).default);
      }
      for (const specifier of options.setupFiles) await load(specifier);
    },
    async afterFile(): Promise<void> {
      await suites.collect();
      isCollected = true;
    },
    async afterTests(): Promise<void> {
      await end();
      if (!isCollected) return;
      const unfinished = tree.tests.filter((test) => !suites.passed.has(test));
      const obsolete = await snapshots.save(unfinished.map(fullNameOf));
      if (obsolete.length === 0 || job.snapshots.update) return;
      const message = `${job.name} has snapshots that no test uses: ${obsolete.join(", ")}.`;
      const hint = "Remove them with --update-snapshots.";
      if (snapshotUpdates(job) === "none" && libraries.expect.ChaiStyleAssertions) {
        file.fail({ kind: "misuse", message, hint });
      } else file.notice(`${message} ${hint}`);
    },
  };
};

function refuseInner(name: string): never {
  throw new Error(`avow does not support ${name}() of Vitest's runner. Run this file with Vitest.`);
}

function refuseBench(): never {
  throw new Error("bench() runs only under vitest bench.");
}

function defineGlobal(name: string, text: string): void {
  const keys = name.split(".");
  const holder = keys.slice(0, -1).reduce((holder: Foreign, key) => holder[key] ??= {}, globalThis);
  holder[keys.at(-1)!] = (0, eval)(`(${text})`);
}
