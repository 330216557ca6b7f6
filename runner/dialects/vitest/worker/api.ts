// What a test finds in the module `vitest`, and the state behind it.
import type { DialectContext } from "../../../worker/dialect.ts";
import {
  deserialize,
  type ProjectOptions,
  VITEST_MODULES,
  type VitestOptions,
} from "../options.ts";
import { traitsOf } from "../versions.ts";
import { createDeclarers } from "./declare.ts";
import { Expects } from "./expect.ts";
import { loadLibraries } from "./libraries.ts";
import { moduleMocks } from "./mocks.ts";
import { ModuleRunner } from "./module_runner.ts";
import { type ApiState, guarded, handOver, lacking } from "./api_state.ts";
import { FileSnapshots } from "./snapshots.ts";
import type { FileSuites } from "./suites.ts";
import { FakeTime } from "./timers.ts";
import { createVi, metaEnv, type Vi } from "./vi.ts";
import { Waiting } from "./waiting.ts";

/** `expectTypeOf` checks nothing when it runs, whatever follows it. */
const TYPES_ONLY: object = new Proxy(() => {}, {
  get: (_, key) => key === "then" ? undefined : TYPES_ONLY,
  apply: () => TYPES_ONLY,
  set: () => false,
});

/** A package imports by name, so what avow lacks must be there for it all the same. */
const LACKING = "Snapshots EvaluatedModules recordArtifact BenchmarkRunner".split(" ");
/** By these a package builds test functions of its own, out of the parts of Vitest's runner. */
const RUNNER_PARTS =
  "getCurrentSuite createTaskCollector createChainable createSuiteHooks getHooks setHooks getFn setFn"
    .split(" ");
/** These modules work only inside Vitest's own workers. */
const OWN_WORKER_MODULES =
  "vitest/runners vitest/worker vitest/workers vitest/execute vitest/browser vitest/internal/browser"
    .split(" ");

/** One instance of Vitest's API. */
export class VitestApi {
  readonly state: ApiState;
  readonly project: ProjectOptions;
  readonly time: FakeTime;
  readonly waiting: Waiting;
  readonly runner: ModuleRunner;
  readonly expects: Expects;
  readonly snapshots: FileSnapshots;
  readonly vi: Vi;
  /** What `globals: true` makes global. */
  readonly globals: Readonly<Record<string, unknown>>;
  /** The modules that avow stands in for, by specifier. */
  readonly modules: Readonly<Record<string, object>>;
  /** What every `import.meta` has. */
  readonly meta: { readonly env: Record<string, unknown> } = { env: metaEnv() };
  /** Those of the running file. */
  suites!: FileSuites;

  constructor(context: DialectContext, options: VitestOptions) {
    const traits = traitsOf(options.version);
    this.project = deserialize(options.project);
    const state: ApiState = this.state = {
      ...{ traits, context, isolates: options.isolates, provided: {} },
      libraries: loadLibraries(context.loader.registry, options, traits),
      config: Object.assign(this.project.config, options.overrides),
      currentTest: () => this.suites.attempt?.task,
    };
    const { chai } = state.libraries;
    const time = this.time = new FakeTime(state);
    const waiting = this.waiting = new Waiting(time);
    this.runner = new ModuleRunner(state, options.environment.isClient, this.meta);
    this.expects = new Expects(state, waiting);
    this.snapshots = new FileSnapshots(state);
    const vi = this.vi = createVi(
      state,
      { time, waiting, env: this.meta.env },
      moduleMocks(state, this.runner),
    );
    this.globals = {
      ...createDeclarers(state, () => this.suites),
      ...{ vi, vitest: vi, expect: this.expects.global, chai, assert: chai.assert },
      ...{ expectTypeOf: TYPES_ONLY, assertType(): void {} },
    };

    const lackingAll = (names: readonly string[]): object =>
      Object.fromEntries(names.map((name) => [name, lacking(state, name)]));
    const parts = guarded(state, "", {
      ...lackingAll(RUNNER_PARTS),
      getCurrentTest: state.currentTest,
    });
    const exports = guarded(state, "", {
      ...this.globals,
      ...lackingAll(traits.exportsBench ? [...LACKING, "bench"] : LACKING),
      TestRunner: new Proxy(lacking(state, "TestRunner"), {
        get: (_, key) => Reflect.get(parts, key),
      }),
      inject: (key: string) => state.provided[key],
      should: chai.should,
      createExpect: this.expects.create.bind(this.expects),
    });
    this.modules = Object.fromEntries([
      ...VITEST_MODULES.map((name) => [name, exports]),
      ["vitest/suite", parts],
      ...[...OWN_WORKER_MODULES, "@vitest/runner"]
        .map((name) => [name, () => handOver(state, `import ${name}`)]),
    ]);
  }

  /** `__vitest_worker__`, as far as packages are known to read it. */
  workerState({ environment: { name, isClient } }: VitestOptions): object {
    const { state } = this;
    const { config, context: { file: { job } } } = state;
    const ctx = { config, projectName: config.name, pool: config.pool, workerId: job.lane };
    return guarded(state, "__vitest_worker__.", {
      ...{ config, filepath: job.path, providedContext: state.provided, metaEnv: this.meta.env },
      ctx: guarded(state, "__vitest_worker__.ctx.", ctx),
      environment: { name, viteEnvironment: isClient ? "client" : "ssr" },
      onFilterStackTrace: undefined,
      get current(): unknown {
        return state.currentTest();
      },
    });
  }
}
