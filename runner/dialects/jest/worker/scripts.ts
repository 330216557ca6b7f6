// `node:vm` as Jest's own packages see it. jest-runtime compiles every module again for each test
// file. Here a module is compiled once for a worker's life, and only bound to each file's context.
import type { CompileFunctionOptions, Context, Script, ScriptOptions } from "node:vm";
import type { Loader } from "../../../worker/loader/loader.ts";
import { inputs } from "../../../worker/platform/input_listener.ts";
import { builtin, urlOf } from "../../../worker/platform/node_modules.ts";

type Importer = (...args: unknown[]) => unknown;

interface Compiled {
  readonly code: string;
  readonly parameters: string;
  readonly script: Script;
  /** That of the file that is running. */
  importer: Importer | undefined;
}

const vm = builtin("node:vm");
// Up to version 29, jest-runtime wraps a module in this and makes a `Script` of it.
const WRAPPER = /^\(\{"(Object\.<anonymous>)":function\(([^)]*)\)\{/;
const WRAPPER_END = "\n}});";

/** The compiled modules of a worker. */
export class CompiledScripts {
  /** V8 counts coverage by offsets into a script, which only `compileFunction` leaves as they are. */
  keepsOffsets = false;
  /** The worker's. */
  loader!: Pick<Loader, "codeCache" | "importClock">;
  readonly #compiled = new Map<string, Compiled>();

  /** Jest takes the classes of modules for the sign that it was asked to run ES modules as such. */
  vmFor(hasEsModules: boolean): object {
    const compileFunction = (
      code: string,
      parameters: string[],
      options?: CompileFunctionOptions,
    ): unknown =>
      isOfModule(options) && options.parsingContext
        ? this.#functionOf(code, `${parameters}`, options, options.parsingContext)
        : vm.compileFunction(code, parameters, options);
    const construct = (
      _: unknown,
      [code, options]: [string, ScriptOptions?],
      target: never,
    ): object => {
      const wrapper = isOfModule(options) && WRAPPER.exec(code);
      if (!wrapper) return Reflect.construct(vm.Script, [code, options], target);
      const body = code.slice(wrapper[0].length, -WRAPPER_END.length);
      // A syntax error must come now, when jest-runtime adds its advice to it.
      this.#compile(body, wrapper[2], options);
      return {
        runInContext: (context: Context) => ({
          [wrapper[1]]: this.#functionOf(body, wrapper[2], options, context),
        }),
      };
    };
    const { Module: _, SourceTextModule: __, SyntheticModule: ___, ...rest } = vm;
    return {
      ...hasEsModules ? vm : rest,
      compileFunction,
      Script: new Proxy(vm.Script, { construct }),
    };
  }

  /** Lets go of what would keep a file's context alive, and of the file's own code. */
  release(testPath: string): void {
    this.#compiled.delete(testPath);
    for (const compiled of this.#compiled.values()) compiled.importer = undefined;
  }

  #functionOf(code: string, parameters: string, options: ModuleOptions, context: Context): unknown {
    const { importClock } = this.loader;
    const body = this.#bind(code, parameters, options, context) as () => unknown;
    if (!importClock.isOn) return body;
    return function (this: unknown, ...variables: unknown[]): unknown {
      return importClock.time(options.filename, () => Reflect.apply(body, this, variables));
    };
  }

  #bind(code: string, parameters: string, options: ModuleOptions, context: Context): unknown {
    if (!this.keepsOffsets) return this.#compile(code, parameters, options).runInContext(context);
    const { filename, importModuleDynamically } = options;
    return vm.compileFunction(code, parameters.split(","), {
      filename,
      importModuleDynamically: importModuleDynamically as never,
      parsingContext: context,
    });
  }

  #compile(
    compiled: string,
    parameters: string,
    { filename, importModuleDynamically }: ModuleOptions,
  ): Script {
    // Only now, since jest-runtime finds the names that CommonJS exports by the look of its code.
    const code = inputs.listener?.withCounters(urlOf(filename), compiled) ?? compiled;
    let known = this.#compiled.get(filename);
    if (known?.code !== code || known.parameters !== parameters) {
      const script = this.loader.codeCache.script(code, parameters, {
        filename,
        importModuleDynamically: (...args) =>
          this.#compiled.get(filename)?.importer?.(...args) as never,
      });
      this.#compiled.set(filename, known = { code, parameters, script, importer: undefined });
    }
    known.importer = importModuleDynamically;
    return known.script;
  }
}

interface ModuleOptions {
  readonly filename: string;
  readonly importModuleDynamically: Importer;
}

/** A test that requires `node:vm` gets this one too, and its own calls must be left alone. */
function isOfModule(options: unknown): options is ModuleOptions {
  const { filename, importModuleDynamically } = Object(options) as Partial<ModuleOptions>;
  return typeof filename === "string" && typeof importModuleDynamically === "function";
}
