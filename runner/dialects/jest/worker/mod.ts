// Jest, for one file. Matchers, spies, clocks, tables and snapshots are those of the project's Jest.
import type { JestOptions } from "../../shared/options.ts";
import type { Test } from "../../../worker/engine/tree.ts";
import { keepingGlobalsRemovable } from "../../../worker/loader/toolbox.ts";
import { pathOf } from "../../../worker/platform/node_modules.ts";
import type { CreateDialect } from "../../../worker/dialect.ts";
import { endWithLastHook, enterTestMode } from "../../shared/worker/file_lifecycle.ts";
import type { Foreign } from "../../shared/worker/library.ts";
import { createDeclarers, snapshotName } from "./declare.ts";
import { Environment } from "./environment.ts";
import { Expectations } from "./expect.ts";
import { Clocks, createJestObject } from "./jest_object.ts";
import { ModuleMocks } from "./modules.ts";
import { copyOfProcess } from "./process.ts";
import { followRules } from "./requiring.ts";

/** Makes Jest for one file. */
export const createJest: CreateDialect<JestOptions> = (context, options) => {
  const { file, loader, tree } = context;
  const [{ job }, { registry }, { rules }] = [file, loader, options];
  enterTestMode({ JEST_WORKER_ID: `${job.lane}` });
  const toolbox = loader.toolbox("jest");
  const ofEnvironments = toolbox.resolve("@jest/environment", options.home);
  const library = (name: string, from: string): Foreign =>
    keepingGlobalsRemovable(() => toolbox.require(name, from));

  const expectations = new Expectations(toolbox, options, job);
  const mocker = new (library("jest-mock", ofEnvironments).ModuleMocker)(globalThis);
  const process = copyOfProcess();
  const mocks = new ModuleMocks(loader, options, mocker, job.url, process);
  const clocks = new Clocks(library("@jest/fake-timers", ofEnvironments), options, mocker, process);
  const pace = { timeout: options.testTimeout };
  const jest = createJestObject(mocker, mocks, clocks, pace, job.shuffle ?? 0);
  const passed = new Set<Test>();
  const globals = {
    ...createDeclarers(context, {
      pace,
      passed,
      expectations,
      maxConcurrency: options.maxConcurrency,
      bindEach: library("jest-each", options.home).bind,
      beforeTest(): void {
        if (options.resetModules) mocks.reset();
        if (options.clearMocks) mocker.clearAllMocks();
        if (options.resetMocks) mocker.resetAllMocks();
        const { enableGlobally, legacyFakeTimers } = options.fakeTimers;
        if (options.resetMocks && enableGlobally && legacyFakeTimers) clocks.useFake({});
        if (options.restoreMocks) mocker.restoreAllMocks();
      },
    }),
    expect: expectations.expect,
  };
  const environment = new Environment(context, options);
  const end = endWithLastHook(context, () => (clocks.useReal(), environment.leave()));

  async function load(specifier: string): Promise<Foreign> {
    const url = registry.resolve("require", specifier, `${job.rootUrl}package.json`);
    const isModule = rules.esExtensions && registry.formatOf(url) === "module";
    return isModule ? await registry.importActual(url) : loader.commonJs.requireFile(pathOf(url));
  }

  async function setUp(specifiers: readonly string[], callsExport: boolean): Promise<void> {
    for (const specifier of specifiers) {
      const exported = await load(specifier);
      if (callsExport && typeof exported === "function") await exported();
    }
  }

  let isLoaded = false;
  return {
    modules: {
      "@jest/globals": { ...globals, jest },
      ...options.customEnvironment &&
        {
          "jest-environment-node": environment.module,
          "jest-environment-jsdom": environment.module,
        },
    },
    async beforeFile(): Promise<void> {
      followRules(registry, rules, job.path);
      await environment.enter(process);
      // Every module has `jest`, whatever the config says.
      Object.defineProperty(globalThis, "jest", {
        value: jest,
        writable: true,
        configurable: true,
      });
      clocks.prepare(() => environment.spareRuntime());
      registry.hooks = {
        ...registry.hooks,
        metaMembers: { jest },
        findMock: (...request) => mocks.substituteFor(...request),
      };
      await setUp(options.setupFiles, options.major >= 28);
      if (options.injectGlobals) Object.assign(globalThis, globals);
      for (const specifier of options.snapshotSerializers.toReversed()) {
        const serializer = await load(specifier);
        globals.expect.addSnapshotSerializer(serializer.default ?? serializer);
      }
      if (options.fakeTimers.enableGlobally) clocks.useFake({});
      await setUp(options.setupFilesAfterEnv, options.major >= 30);
    },
    afterFile: () => void (isLoaded = true),
    async afterTests(): Promise<void> {
      await end();
      if (!isLoaded) return;
      const obsolete = expectations.save(
        tree.tests.filter((test) => !passed.has(test)).map(snapshotName),
      );
      if (obsolete.length === 0 || job.snapshots.update) return;
      file.notice(
        `${job.name} has snapshots that no test uses: ${
          obsolete.join(", ")
        }. Remove them with --update-snapshots.`,
      );
    },
  };
};
