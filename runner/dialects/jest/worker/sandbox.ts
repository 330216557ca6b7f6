// One file's environment and its modules, set up as by `runTestInternal` of jest-runner.
import type { Config } from "../types.ts";
import { RECORDER_NAME } from "../../../../assert/recorder.ts";
import { isOwnUrl } from "../../../protocol/urls.ts";
import { replaceText } from "../../../protocol/replace_file.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import { withDefiner } from "../../../worker/platform/defining.ts";
import { inputs } from "../../../worker/platform/input_listener.ts";
import { builtin, readText, urlOf } from "../../../worker/platform/node_modules.ts";
import type { JestOptions } from "../options.ts";
import { createConsole } from "./console.ts";
import type { JestEnvironment, JestRuntime } from "./packages.ts";
import { type LoadedProject, scripts } from "./project.ts";
import { FileTexts } from "./sources.ts";
import { watchSpies } from "./spies.ts";

type EnvironmentClass = new (config: object, context: object) => JestEnvironment;

const { runInContext } = builtin("node:vm");
const WRITE_FILE = Symbol.for("jest-native-write-file");

/** The environment of one file. */
export class Sandbox {
  readonly console: Console;
  environment!: JestEnvironment;
  runtime!: JestRuntime;
  readonly #context: DialectContext;
  readonly #project: LoadedProject;
  readonly #options: JestOptions;
  #closing: Promise<void> | undefined;

  constructor(context: DialectContext, project: LoadedProject, options: JestOptions) {
    this.console = createConsole(context, project, options);
    this.#context = context;
    this.#project = project;
    this.#options = options;
  }

  /** Makes the environment, and runs the project's `setupFiles` in it. */
  async open(): Promise<void> {
    const [project, { path, coverage }] = [this.#project, this.#context.file.job];
    const { projectConfig, globalConfig, version } = this.#options;
    scripts.keepsOffsets = coverage === true;
    const environment = this.environment = await this.#createEnvironment();
    if (typeof environment.getVmContext !== "function") {
      throw new TypeError("The test environment has no getVmContext(), which Jest needs.");
    }
    project.require("jest-util").setGlobal(environment.global, "console", this.console, "retain");
    const { resolver, transformer } = project;
    const runtime = this.runtime = new (project.require("jest-runtime").default)(
      projectConfig,
      environment,
      resolver,
      transformer,
      new FileTexts(),
      { collectCoverage: false, collectCoverageFrom: [], coverageProvider: "v8" },
      path,
      globalConfig,
    );
    this.#connect();
    watchSpies(environment, this.#context);
    for (const file of projectConfig.setupFiles) {
      if (runtime.unstable_shouldLoadAsEsm(file)) await runtime.unstable_importModule(file);
      else {
        const exported = runtime.requireModule(file);
        if (version.callsSetupFiles && typeof exported === "function") await exported();
      }
    }
    await environment.setup();
  }

  /** Ends the environment, once, however far it has come. */
  close(): Promise<void> {
    return this.#closing ??= (async () => {
      try {
        this.runtime?.teardown();
        await this.environment?.teardown();
      } finally {
        scripts.release(this.#context.file.job.path);
      }
    })();
  }

  async #createEnvironment(): Promise<JestEnvironment> {
    const { projectConfig: stated, globalConfig, version } = this.#options;
    const testPath = this.#context.file.job.path;
    const docblock = this.#project.require("jest-docblock");
    const docblockPragmas = docblock.parse(docblock.extract(readText(testPath)));
    const Class = await this.#loadEnvironment(
      docblockPragmas["jest-environment"] ?? this.#options.environment,
    );
    const context = { console: this.console, docblockPragmas, testPath };
    const more = docblockPragmas["jest-environment-options"];
    const projectConfig: Config.ProjectConfig = typeof more === "string"
      ? {
        ...stated,
        testEnvironmentOptions: { ...stated.testEnvironmentOptions, ...JSON.parse(more) },
      }
      : stated;
    const config = version.environmentTakesBothConfigs ? { globalConfig, projectConfig } : stated;
    const create = (): JestEnvironment =>
      withWrites(
        this.#context.file.job.rerun ? () => {} : replaceText,
        () => withoutRecorder(() => new Class(config, context)),
      );
    // An environment has its own copy of `process`, from `createProcessObject` of jest-util.
    return inputs.listener?.withEnvCopy(create, ({ global }) => global.process) ?? create();
  }

  async #loadEnvironment(name: string | string[] | undefined): Promise<EnvironmentClass> {
    const [{ runnerPackages }, { projectConfig }] = [this.#project, this.#options];
    if (Array.isArray(name)) {
      throw new TypeError(
        `A docblock can name only one test environment, and this has ${name.join(" and ")}.`,
      );
    }
    const path = name === undefined
      ? projectConfig.testEnvironment
      : this.#project.require("jest-resolve").resolveTestEnvironment({
        ...projectConfig,
        testEnvironment: name === "happy-dom" ? "@happy-dom/jest-environment" : name,
        requireResolveFunction: (request: string) =>
          runnerPackages.resolve(request, projectConfig.runner),
      });
    let exported: EnvironmentClass & { default?: EnvironmentClass };
    try {
      exported = runnerPackages.require(path, path);
    } catch (error) {
      if ((error as { code?: string }).code !== "ERR_REQUIRE_ASYNC_MODULE") throw error;
      exported = await import(urlOf(path));
    }
    return exported.default ?? exported;
  }

  /** Gives the context what avow's rewritten assertions and its stacks need. */
  #connect(): void {
    const context = this.environment.getVmContext()!;
    const global: typeof globalThis = runInContext("globalThis", context);
    const value = Reflect.get(globalThis, RECORDER_NAME);
    Reflect.defineProperty(global, RECORDER_NAME, { value, configurable: true });
    // The copy of `process` has avow's `emit` among its members, which leads to the real one.
    Reflect.deleteProperty(global.process ?? {}, "emit");
    const { prepareStackTrace } = Error;
    // Matchers such as `toThrow` quote a stack in their message, and leave out only Jest's own frames.
    const prepare = (error: Error, sites: NodeJS.CallSite[]): unknown =>
      prepareStackTrace(error, sites.filter((site) => !isOwnUrl(site.getFileName() ?? "")));
    const property = { value: prepare, writable: true, configurable: true };
    Reflect.defineProperty(runInContext("Error", context), "prepareStackTrace", property);
  }
}

/**
 * An environment copies the worker's globals as it is made. Before Jest 29.4 the copy of one that is
 * permanent, as the recorder is, can be neither read nor replaced.
 */
function withoutRecorder<Result>(create: () => Result): Result {
  return withDefiner(
    "defineProperty",
    (define) => (object, key, property) =>
      key === RECORDER_NAME ? object : define(object, key, property),
    create,
  );
}

/**
 * jest-snapshot saves through a global that jest-util defines for good, with `Object.defineProperties`,
 * while an environment is made. A file that is replaced in one step cannot be left half written,
 * and a run for `--explain` writes none.
 */
function withWrites<Result>(value: typeof replaceText, create: () => Result): Result {
  return withDefiner("defineProperties", (define) => (object, properties) => {
    const write = Reflect.get(properties, WRITE_FILE);
    const ours = write && { ...properties, [WRITE_FILE]: { ...write, value } };
    return define(object, ours ?? properties);
  }, create);
}
