// Jest, for one file. Its environment, mocks, matchers and snapshots are the project's own Jest's.
import type { Circus } from "../types.ts";
import type { CreateDialect, DialectContext } from "../../../worker/dialect.ts";
import { pathOf, realProcess } from "../../../worker/platform/node_modules.ts";
import type { JestOptions } from "../options.ts";
import type { CallTools } from "./call.ts";
import { CircusRun, RETRY_TIMES } from "./circus_run.ts";
import { freezeConsole } from "./console.ts";
import type { Adapter, CircusResult } from "./packages.ts";
import { LoadedProject } from "./project.ts";
import { Sandbox } from "./sandbox.ts";
import { StrayListeners } from "./stray_listeners.ts";

const { clearTimeout } = globalThis;

/** Makes Jest for one file. */
export const createJest: CreateDialect<JestOptions> = (context, stated) => {
  const { file, engine, loader, tree } = context;
  const { job } = file;
  const options = withChoicesOf(context, stated);
  const { globalConfig, projectConfig } = options;
  const countsLateWork = options.isInBand && !globalConfig.forceExit;
  file.policy = tree.root.policy = {
    ...engine.DEFAULT_POLICY,
    rejectionsCount: "at once",
    listenersTakeStrays: true,
    timesBusyCode: false,
    // Jest starts the next file at once, and only after the last does it wait for what is left.
    lateWork: !countsLateWork ? "dropped" : job.isLast ? "awaited" : "timers",
    forceExit: "pass --forceExit to Jest",
    moreTime: "give it a timeout as its last argument or call jest.setTimeout()",
  };
  for (const [name, value] of Object.entries(options.variables)) {
    if (name in (job.provided?.environment ?? {})) continue;
    if (value === null) delete realProcess.env[name];
    else realProcess.env[name] = value;
  }

  realProcess.env.JEST_WORKER_ID = `${job.lane ?? 1}`;
  if (realProcess.cwd() !== projectConfig.cwd) realProcess.chdir(projectConfig.cwd);
  Error.stackTraceLimit = 100;

  const project = LoadedProject.open(context, options);
  const sandbox = new Sandbox(context, project, options);
  const listeners = new StrayListeners();
  let run: CircusRun;
  let result: Promise<CircusResult>;
  let startTests: () => void;

  /** Resolves when the file has loaded, and jest-circus waits for `startTests`. */
  function load(): Promise<void> {
    const { environment, runtime } = sandbox;
    // The library that jest-circus would use.
    const co = (): CallTools["drive"] =>
      runtime.requireInternalModule(
        project.runnerPackages.resolve("co", projectConfig.testRunner),
      ) as never;
    run = new CircusRun(context, environment.global, (generator) => co()(generator));
    if (job.retry > 0) Reflect.set(environment.global, RETRY_TIMES, job.retry);
    listeners.standInFor(runtime);
    const exported = project.runnerPackages.require<Adapter & { default?: Adapter }>(
      projectConfig.testRunner,
      projectConfig.testRunner,
    );
    return new Promise((loaded, failed) => {
      const handleTestEvent = (event: Circus.Event, state: Circus.State): void | Promise<void> => {
        run.before(event, state);
        const handled = environment.handleTestEvent?.(event as Circus.AsyncEvent, state);
        if (event.name === "run_start") {
          return Promise.resolve(handled).then(() =>
            new Promise((go) => (startTests = go, loaded()))
          );
        }
        return handled ? Promise.resolve(handled).then(() => run.after(event)) : run.after(event);
      };
      const observed = new Proxy(environment, {
        get: (_, key) =>
          key === "handleTestEvent" ? handleTestEvent : Reflect.get(environment, key),
      });
      result = (exported.default ?? exported)(
        globalConfig,
        projectConfig,
        observed,
        runtime,
        job.path,
      );
      result.catch(failed);
    });
  }

  async function runTests(): Promise<void> {
    run.plan();
    const ended = result.then(
      (result) => (run.finish(), judge(result, context, options), sendCoverage()),
      (error) => (run.finish(), file.fail(engine.describeThrown("thrown", error))),
    ).then(() => (countsLateWork && freezeConsole(sandbox.console, context, options), close()));
    const release = engine.registerCleanup(async () => (run.abort(), await ended, true));
    startTests();
    await ended;
    await release();
  }

  function sendCoverage(): void {
    if (!globalConfig.collectCoverage || globalConfig.coverageProvider !== "babel") return;
    file.host.send({
      type: "coverage",
      scripts: [],
      instrumented: sandbox.runtime.getAllCoverageInfoCopy(),
    });
  }

  async function close(): Promise<void> {
    listeners.remove();
    await sandbox.close().catch((error) => file.fail(engine.describeThrown("thrown", error)));
    if (!countsLateWork) dropTimers();
  }

  function dropTimers(): void {
    for (const { handle } of engine.liveTimers()) clearTimeout(handle as never);
  }

  return {
    async beforeFile(): Promise<void> {
      await sandbox.open();
      // The modules of avow's own `require` option.
      const runModule = (url: string): Promise<object> =>
        Promise.resolve({ default: sandbox.runtime.requireModule(pathOf(url)) });
      loader.registry.hooks = { runModule };
    },
    loadFile: async () => (await load(), true),
    afterFile(): void {
      run.declare();
      tree.runInRunnersOrder = runTests;
    },
    async afterTests(): Promise<void> {
      await close();
      dropTimers();
      // The copy of `process` shares this with the real one, which Jest ends without asking for it.
      if (!countsLateWork) realProcess.exitCode = 0;
    },
  };
};

function withChoicesOf({ file: { job } }: DialectContext, options: JestOptions): JestOptions {
  const { updateSnapshot: stated, maxConcurrency } = options.globalConfig;
  const updateSnapshot = job.snapshots.update || stated === "all"
    ? "all"
    : job.ci
    ? "none"
    : stated;
  const globalConfig = {
    ...options.globalConfig,
    updateSnapshot,
    maxConcurrency: job.maxConcurrency ?? maxConcurrency,
  } as const;
  return { ...options, globalConfig };
}

/** What fails a run of Jest's though no test has failed. */
function judge(
  result: CircusResult,
  { file }: DialectContext,
  { globalConfig }: JestOptions,
): void {
  const { uncheckedKeys, unmatched } = result.snapshot;
  if (file.failed || file.stopCause) return;
  if (result.numFailingTests > 0 || result.testExecError) {
    return file.fail({
      kind: "thrown",
      message: result.failureMessage ?? "Jest has failed the file.",
    });
  }
  if (globalConfig.updateSnapshot === "all") return;
  const hint = "If that is as it should be, pass --update-snapshots.";
  if (uncheckedKeys.length > 0) {
    const message = `No test uses these snapshots:\n${
      uncheckedKeys.map((key) => `- ${key}`).join("\n")
    }`;
    file.fail({ kind: "assertion", message, hint });
  } else if (unmatched > 0) {
    file.fail({
      kind: "assertion",
      message: "A snapshot did not match, though its test passed.",
      hint,
    });
  }
}
