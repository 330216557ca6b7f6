// Jest's environments. Under jsdom the window is all that a test has, with none of Node's additions.
import type { JestOptions } from "../../shared/options.ts";
import { callerOf } from "../../shared/worker/caller.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import type { Foreign } from "../../shared/worker/library.ts";
import { createConsole } from "./console.ts";

// Node's `fetch` and its kin look these up as they run, and under Jest never find a test's.
const TIMERS_OF_FETCH = "queueMicrotask setImmediate clearImmediate";
const CLASSES_OF_FETCH = "Blob File URL URLSearchParams AbortController DOMException Event " +
  "TextEncoder TextDecoder ReadableStream TransformStream structuredClone";

/** The globals that a file may hide or fake, and that the runtime still needs. */
function lookedUpLate(isJsdom: boolean, isCustom: boolean): string[] {
  if (!isJsdom) return TIMERS_OF_FETCH.split(" ");
  const ofFetch = `${TIMERS_OF_FETCH} ${CLASSES_OF_FETCH}`.split(" ");
  // Deno's `node:` modules are built on its web APIs.
  if ("Deno" in globalThis) return [...ofFetch, "crypto", "performance"];
  // Only a project's own environment can hand `fetch` on to a window.
  return isCustom ? ofFetch : [];
}

/** Has the runtime's own code find another value under a global name than tests do. */
function keepForRuntime(key: string, own: unknown): void {
  let value = Reflect.get(globalThis, key);
  const get = (): unknown => /^(node|ext):/.test(`${callerOf(get)}`) ? own : value;
  // A spy takes the getter's place, and must give way to what is set later.
  const set = (next: unknown): void => {
    value = next;
    // Some stubbing libraries pass over a getter, so there is one only while it is needed.
    const property = value === own ? { value, writable: true } : { get, set };
    Object.defineProperty(globalThis, key, { ...property, configurable: true });
  };
  if (value !== own) set(value);
}

/** One file's environment, and the class that a project's own extends. */
export class Environment {
  /** Stands for the classes of jest-environment-node and jest-environment-jsdom. */
  readonly module: object;
  readonly #context: DialectContext;
  readonly #options: JestOptions;
  readonly #undos: (() => unknown)[] = [];
  #ofRuntime = new Map<string, unknown>();
  #parts: object = { global: globalThis };

  constructor(context: DialectContext, options: JestOptions) {
    const parts = (): object => this.#parts;
    class TestEnvironment {
      customExportConditions = options.rules.conditions;
      constructor() {
        Object.assign(this, parts());
      }
      async setup(): Promise<void> {}
      async teardown(): Promise<void> {}
      exportConditions(): readonly string[] {
        return (options.environmentOptions.customExportConditions as string[]) ??
          this.customExportConditions;
      }
    }
    this.module = {
      default: { __esModule: true, default: TestEnvironment, TestEnvironment },
      TestEnvironment,
    };
    this.#context = context;
    this.#options = options;
  }

  /** `process` is the file's own. */
  async enter(process: object): Promise<void> {
    const { environment, domHome: home, customEnvironment, globals } = this.#options;
    const isJsdom = environment?.name === "jsdom";
    this.#ofRuntime = new Map(
      lookedUpLate(isJsdom, customEnvironment !== undefined)
        .map((key) => [key, Reflect.get(globalThis, key)]),
    );
    this.#replace("process", process);
    this.#replace("console", createConsole(this.#context));
    // Node lets nobody set these.
    for (const key of isJsdom ? [] : ["navigator", "crypto"]) this.#makeSettable(key);
    const manner = { url: "http://localhost/", replacesAll: isJsdom, sharesRealm: true, home };
    const opened = environment &&
      await (await import("../../shared/worker/window.ts")).openWindow(
        this.#context,
        environment,
        manner,
      );
    if (opened) {
      this.#parts = { global: opened.window, dom: opened.dom };
      this.#undos.push(opened.close);
    }
    if (opened) opened.window.process = process;
    if (customEnvironment) await this.#setUpCustom(customEnvironment);
    if (opened) {
      const { installWindow, RUNTIME_APIS } = await import("../../shared/worker/window_globals.ts");
      const { file, engine } = this.#context;
      const takeError = (error: unknown): boolean => {
        const running = [...file.running].at(-1);
        running?.giveUp(engine.describeThrown("uncaught", error), true);
        return running !== undefined;
      };
      const kept = new RegExp(`^(${isJsdom ? "" : RUNTIME_APIS})$`);
      this.#undos.push(installWindow(opened.window, { kept, hidesTheRest: isJsdom, takeError }));
      if (isJsdom) this.#passForWindow(opened.window);
    }
    this.spareRuntime();
    Object.assign(globalThis, globals);
  }

  /** Keeps the globals that have been replaced so far from the runtime's own code. */
  spareRuntime(): void {
    for (const [key, own] of this.#ofRuntime) keepForRuntime(key, own);
  }

  async leave(): Promise<void> {
    while (this.#undos.length > 0) await this.#undos.pop()!();
  }

  #replace(key: string | symbol, value: unknown): void {
    this.#redefine(key, { value, writable: true });
  }

  #makeSettable(key: string): void {
    if (!Object.getOwnPropertyDescriptor(globalThis, key)?.get) return;
    this.#redefine(key, { set: (value) => this.#replace(key, value) });
  }

  #redefine(key: string | symbol, property: PropertyDescriptor): void {
    const before = Object.getOwnPropertyDescriptor(globalThis, key)!;
    Object.defineProperty(globalThis, key, property);
    this.#undos.push(() => Reflect.defineProperty(globalThis, key, before));
  }

  /** Libraries tell a window from an element by its tag or its class. */
  #passForWindow({ Window, EventTarget }: Foreign): void {
    this.#replace(Symbol.toStringTag, "Window");
    const isOrdinaryInstance = Function.prototype[Symbol.hasInstance];
    for (const kind of [Window, EventTarget]) {
      Object.defineProperty(kind, Symbol.hasInstance, {
        configurable: true,
        value(value: unknown): boolean {
          return (value === globalThis && this === kind) || isOrdinaryInstance.call(this, value);
        },
      });
    }
  }

  async #setUpCustom(path: string): Promise<void> {
    const { environmentOptions: testEnvironmentOptions, pragmas, rootDir, globals, rules } =
      this.#options;
    const exported: Foreign = this.#context.loader.commonJs.requireFile(path);
    const own = new (exported.default ?? exported)(
      { globalConfig: { rootDir }, projectConfig: { rootDir, globals, testEnvironmentOptions } },
      { console, docblockPragmas: pragmas, testPath: this.#context.file.job.path },
    );
    if (`${own.exportConditions()}` !== `${rules.conditions}`) {
      throw new Error(
        `The environment ${path} works its export conditions out as it runs. State them as ` +
          "testEnvironmentOptions.customExportConditions, or run these tests with Jest.",
      );
    }
    this.#undos.push(() => own.teardown());
    await own.setup();
  }
}
