// The part of `jest` that replaces modules, and that forgets them.
import type { JestOptions } from "../../shared/options.ts";
import type { Loader } from "../../../worker/loader/loader.ts";
import type { Substitute } from "../../../worker/loader/registry.ts";
import { builtin, pathOf, realProcess, urlOf } from "../../../worker/platform/node_modules.ts";
import { callerUrl } from "../../shared/worker/caller.ts";
import type { Foreign } from "../../shared/worker/library.ts";

const { existsSync } = builtin("node:fs");
const { basename, dirname, join } = builtin("node:path");
const Module: Foreign = builtin("node:module");
const { _cache: cache, isBuiltin } = Module;

/** The mocks of one file. Each is kept under its module's URL, or a name if that does not exist. */
export class ModuleMocks {
  readonly #loader: Loader;
  readonly #options: JestOptions;
  readonly #mocker: Foreign;
  readonly #testUrl: string;
  readonly #process: Substitute;
  /** What the file has said of each module: to mock it, or never to. */
  readonly #wanted = new Map<string, boolean>();
  readonly #factories = new Map<string, () => unknown>();
  readonly #ofEsModules = new Map<string, () => object>();
  /** What automatic mocks are made from. */
  readonly #shapes = new Map<string, unknown>();
  readonly #onGenerated: Foreign[] = [];
  readonly #spared: readonly RegExp[];
  #made = new Map<string, Substitute>();
  #isAutomatic: boolean;

  constructor(
    loader: Loader,
    options: JestOptions,
    mocker: Foreign,
    testUrl: string,
    process: object,
  ) {
    this.#process = { required: () => process, imported: () => ({ ...process, default: process }) };
    this.#loader = loader;
    this.#options = options;
    this.#mocker = mocker;
    this.#testUrl = testUrl;
    this.#isAutomatic = options.automock;
    this.#spared = options.unmockedPatterns.map((source) => new RegExp(source));
  }

  /** What stands in for the module that a request leads to, if anything. */
  substituteFor(specifier: string, parent: string, resolve: () => string): Substitute | undefined {
    if (/^(node:)?process$/.test(specifier) && !this.#wanted.get("node:process")) {
      if (!this.#ofEsModules.has("node:process")) return this.#process;
    }
    const manual = Object.hasOwn(this.#options.manualMocks, specifier) && !/^[./]/.test(specifier);
    if (this.#wanted.size + this.#ofEsModules.size === 0 && !this.#isAutomatic && !manual) {
      return undefined;
    }
    const key = this.#coreKey(specifier) ?? keyOf(specifier, parent, resolve);
    if (this.#ofEsModules.has(key)) return this.#esMockOf(key);
    // A package's mock in `__mocks__` holds unasked, though not for its own file.
    const isUnasked = manual && !isBuiltin(specifier) && !this.#isProjects(key) &&
      urlOf(this.#options.manualMocks[specifier]) !== parent;
    const isMocked = this.#wanted.get(key) ?? (isUnasked || this.#isAutomaticFor(key, parent));
    return isMocked ? this.#mockOf(key, specifier) : undefined;
  }

  reset(): void {
    this.#loader.commonJs.forgetInstances();
    this.#loader.registry.forgetInstances();
    this.#made = new Map();
  }

  /** The functions of `jest` that return `jest`. */
  get commands(): Record<string, (...args: Foreign[]) => void> {
    const mock = (specifier: string, factory?: () => unknown, { virtual = false } = {}): void => {
      const key = this.#keyHere(specifier, virtual);
      this.#wanted.set(key, true);
      if (factory) this.#factories.set(key, factory);
    };
    const unmock = (specifier: string): void =>
      void this.#wanted.set(this.#keyHere(specifier, true), false);
    const [enableAutomock, disableAutomock] = [true, false].map((isOn) => () =>
      void (this.#isAutomatic = isOn)
    );
    return {
      mock,
      doMock: mock,
      setMock: (specifier, exports) => mock(specifier, () => exports),
      unmock,
      dontMock: unmock,
      deepUnmock: unmock,
      enableAutomock,
      autoMockOn: enableAutomock,
      disableAutomock,
      autoMockOff: disableAutomock,
      onGenerateMock: (callback) => void this.#onGenerated.push(callback),
      resetModules: () => this.reset(),
      isolateModules: (act) => void this.#apart(act),
      unstable_mockModule: (specifier, factory, { virtual = false } = {}) => {
        this.#ofEsModules.set(this.#keyHere(specifier, virtual), factory);
      },
      unstable_unmockModule: (specifier) =>
        void this.#ofEsModules.delete(this.#keyHere(specifier, true)),
    };
  }

  /** Those that return something else. */
  get queries(): Record<string, (...args: Foreign[]) => unknown> {
    return {
      requireActual: (specifier) => this.#actual(this.#keyHere(specifier, false)),
      requireMock: (specifier) =>
        this.#mockOf(this.#keyHere(specifier, true), specifier).required(),
      createMockFromModule: (specifier) => this.#generate(this.#keyHere(specifier, false)),
      isolateModulesAsync: async (act) => {
        const leave = this.#enterApart();
        try {
          await act();
        } finally {
          leave();
        }
      },
    };
  }

  /** Before Jest 30, `fs` and `node:fs` are mocked apart. */
  #coreKey(specifier: string): string | undefined {
    const isApart = this.#options.major < 30 && !/^(node:|process$)/.test(specifier);
    return isApart && isBuiltin(specifier) ? specifier : undefined;
  }

  #keyHere(specifier: string, mayBeMissing: boolean): string {
    if (this.#coreKey(specifier)) return specifier;
    const parent = callerUrl() ?? this.#testUrl;
    const resolve = (): string => this.#loader.registry.resolve("require", specifier, parent);
    const isKnown = mayBeMissing || Object.hasOwn(this.#options.manualMocks, specifier);
    return isKnown ? keyOf(specifier, parent, resolve) : resolve();
  }

  #isProjects(key: string): boolean {
    return key.startsWith("file:") && !key.includes("/node_modules/");
  }

  #isAutomaticFor(key: string, parent: string): boolean {
    if (!this.#isAutomatic || !key.startsWith("file:")) return false;
    // A package that runs for real gets its own dependencies for real.
    return !parent.includes("/node_modules/") &&
      !this.#spared.some((pattern) => pattern.test(pathOf(key)));
  }

  #actual(key: string): unknown {
    if (key === "node:process") return this.#process.required();
    if (isBuiltin(key)) return realProcess.getBuiltinModule(key);
    // Without a parent, a server would take itself for the main program.
    if (key.startsWith("file:")) {
      return this.#loader.commonJs.requireFile(pathOf(key), new Module("jest"));
    }
    throw new Error(`Cannot find module '${key.slice(key.indexOf("\0") + 1)}'`);
  }

  #esMockOf(key: string): Substitute {
    const name = `import ${key}`;
    if (!this.#made.has(name)) {
      let made: Promise<object> | undefined;
      const imported = (): Promise<object> =>
        made ??= (async () => await this.#ofEsModules.get(key)!())();
      const required = (): unknown =>
        this.#wanted.get(key) ? this.#mockOf(key, key).required() : this.#actual(key);
      this.#made.set(name, { imported, required });
    }
    return this.#made.get(name)!;
  }

  /** Where Jest runs ES modules as such, `jest.mock` reaches only imports of CommonJS. */
  #isImportedAsItIs(key: string): boolean {
    if (!this.#options.rules.esExtensions) return false;
    return isBuiltin(key) ||
      (key.startsWith("file:") && this.#loader.registry.formatOf(key) === "module");
  }

  #mockOf(key: string, specifier: string): Substitute {
    if (!this.#made.has(key)) {
      let made: [unknown] | undefined;
      // A factory that requires its own module in a circle runs again, as it does under Jest.
      const required = (): unknown => (made ??= [this.#make(key, specifier)])[0];
      const imported = (): object => {
        if (this.#isImportedAsItIs(key)) {
          return this.#loader.registry.importActual(key.replace(/^(?!node:|file:)/, "node:"));
        }
        const exports = Object(required());
        const isCompiled = exports.__esModule && !this.#options.rules.esExtensions;
        return isCompiled ? exports : { ...exports, default: exports };
      };
      this.#made.set(key, { required, imported });
    }
    return this.#made.get(key)!;
  }

  #make(key: string, specifier: string): unknown {
    const factory = this.#factories.get(key);
    if (factory) return factory();
    const { manualMocks } = this.#options;
    const name = specifier.replace(/^node:/, "");
    const beside = key.startsWith("file:") &&
      join(dirname(pathOf(key)), "__mocks__", basename(pathOf(key)));
    const manual = Object.hasOwn(manualMocks, name)
      ? manualMocks[name]
      : beside && existsSync(beside) && beside;
    return manual ? this.#loader.commonJs.requireFile(manual) : this.#generate(key);
  }

  #generate(key: string): unknown {
    if (!this.#shapes.has(key)) {
      // A module that requires itself in a circle finds itself empty.
      this.#shapes.set(key, this.#mocker.getMetadata({}));
      this.#shapes.set(
        key,
        this.#mocker.getMetadata(this.#apart(() => this.#actual(key), new Map())),
      );
    }
    const metadata = this.#shapes.get(key);
    if (!metadata) throw new Error(`Failed to get mock metadata: ${key}`);
    const name = key.startsWith("file:") ? pathOf(key) : key;
    return this.#onGenerated.reduce(
      (mock, revise) => revise(name, mock),
      this.#mocker.generateFromMetadata(metadata),
    );
  }

  #apart<Result>(act: () => Result, mocks?: Map<string, Substitute>): Result {
    const leave = this.#enterApart(mocks);
    try {
      return act();
    } finally {
      leave();
    }
  }

  /** From now on modules are made anew, and so are all but these mocks. The result undoes that. */
  #enterApart(mocks = new Map(this.#made)): () => void {
    const [modules, made] = [{ ...cache }, this.#made];
    this.#loader.commonJs.forgetInstances();
    const bringBack = this.#loader.registry.forgetInstances();
    this.#made = mocks;
    return () => {
      bringBack();
      this.#loader.commonJs.forgetInstances();
      Object.assign(cache, modules);
      this.#made = made;
    };
  }
}

function keyOf(specifier: string, parent: string, resolve: () => string): string {
  try {
    return resolve();
  } catch {
    return /^[./]/.test(specifier)
      ? `\0${join(dirname(pathOf(parent)), specifier)}`
      : `\0${specifier}`;
  }
}
