// The one way out of the registry: the runtime's own loader. It takes what only it can run, and
// every import once the user has module hooks of their own. Hooks of ours then give it what the
// registry would have: the dialect's modules, and the project's files as the host compiled them.
import { ownUrl } from "../../protocol/own_modules.ts";
import { bareUrl, isOwnUrl, isProjectUrl, ownModule } from "../../protocol/urls.ts";
import { original } from "../platform/builtins.ts";
import { builtin, pathOf, withoutWarnings } from "../platform/node_modules.ts";
import type { HookAnswer, HookQuestion, HooksSetup, Loaded } from "./hook_messages.ts";
import { syntaxError } from "./load_errors.ts";
import type { Registry, Surroundings } from "./registry.ts";
import { noteCode } from "./stacks.ts";

/** The worker, as the way out sees it. */
export interface RuntimeSurroundings extends Pick<Surroundings, "sources" | "requireFile"> {
  registry(): Registry;
  /** The specifiers that the file's dialects may answer. */
  providedSpecifiers(): readonly string[];
}

const PROVIDED = "avow:";
const HANDOVER = "avow.handOver";
const { register, registerHooks } = builtin("node:module");
const { stringify } = original;
const { store } = Atomics;

/** Imports as the runtime would in the module at `parent`. */
export function importNatively(
  specifier: string,
  parent: string,
  attributes: object = {},
): Promise<object> {
  const { compileFunction, constants } = builtin("node:vm");
  const importer = compileFunction("return import(specifier, options)", ["specifier", "options"], {
    filename: parent,
    importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  });
  return withoutWarnings(() => importer(specifier, { with: { ...attributes } }));
}

/** Our hooks in the runtime's loader. */
export class RuntimeHooks {
  readonly #around: RuntimeSurroundings;
  readonly #handedOver: (() => unknown)[] = [];
  readonly #isRegistering = new Int32Array(new SharedArrayBuffer(4));

  constructor(around: RuntimeSurroundings) {
    this.#around = around;
    Reflect.defineProperty(globalThis, Symbol.for(HANDOVER), { value: this.#handedOver });
    if (typeof registerHooks === "function") this.#registerHere();
    else this.#registerOnThread();
  }

  /** Makes the user's call that adds hooks of their own. */
  registering(call: () => unknown): unknown {
    store(this.#isRegistering, 0, 1);
    try {
      const result = call();
      // The last to register is called first. A compiler of theirs must not be given our output.
      if (typeof registerHooks !== "function") register(ownUrl("hooksThread"));
      return result;
    } finally {
      store(this.#isRegistering, 0, 0);
    }
  }

  #registerHere(): void {
    const isRequire = (conditions: Iterable<string>): boolean =>
      [...conditions].includes("require");
    registerHooks({
      resolve: (specifier, context, next) => {
        const { parentURL: parent = "", conditions } = context;
        if (isRequire(conditions)) return next(specifier, context);
        const isProvided = this.#around.registry().substituteFor(specifier, parent, () => "");
        const own = isProvided ? PROVIDED + specifier : ownModule(specifier);
        if (own) return { url: own, shortCircuit: true };
        try {
          return next(specifier, context);
        } catch (error) {
          const url = this.#resolve(specifier, parent);
          if (url === undefined) throw error;
          return { url, shortCircuit: true };
        }
      },
      load: (url, context, next) => {
        const isOurs = !isRequire(context.conditions) && !context.importAttributes?.type;
        const loaded = isOurs ? this.#load(url) : undefined;
        return loaded ? { ...loaded, shortCircuit: true } : next(url, context);
      },
    });
  }

  /** Before 22.15, Node runs hooks only on a thread of their own. */
  #registerOnThread(): void {
    const { port1: port, port2 } = new (builtin("node:worker_threads").MessageChannel)();
    port.on("message", ({ id, url, parent }: HookQuestion) => {
      try {
        const answer = parent === undefined ? this.#load(url) : this.#resolve(url, parent);
        port.postMessage({ id, answer } satisfies HookAnswer);
      } catch (error) {
        port.postMessage({ id, error } satisfies HookAnswer);
      }
    }).unref();
    const { rootUrl } = this.#around.registry().owner;
    const data: HooksSetup = {
      port: port2,
      rootUrl,
      provided: this.#around.providedSpecifiers(),
      isRegistering: this.#isRegistering,
    };
    register(ownUrl("hooksThread"), { data, transferList: [port2] });
  }

  /** For what the runtime cannot find, such as `./cart.js` that stands for `./cart.ts`. */
  #resolve(specifier: string, parent: string): string | undefined {
    try {
      return this.#around.registry().resolve("import", specifier, parent);
    } catch {
      return undefined;
    }
  }

  #load(url: string): Loaded | undefined {
    const registry = this.#around.registry();
    if (url.startsWith(PROVIDED)) {
      return this.#facade(registry.owner.provide(url.slice(PROVIDED.length))!.imported());
    }
    if (!url.startsWith("file:")) return undefined;
    registry.noteImport(url);
    if (isOwnUrl(url)) return this.#facade(registry.requireEsModule(url) as object);
    const evaluated = registry.evaluated(url);
    if (evaluated) return this.#facade(evaluated);
    const isProjects = isProjectUrl(url, registry.owner.rootUrl);
    if (!(isProjects ? /\.([cm]?[jt]s|[jt]sx)$/ : /\.c?js$/).test(bareUrl(url))) return undefined;
    const { code, format, fault, isCompiled, names = [] } = this.#around.sources.current(url);
    if (fault) throw syntaxError(url, fault);
    // While hooks are on, the runtime gives CommonJS that is imported a `require` that can do less.
    if (format === "commonjs") {
      const load = (): unknown => this.#around.requireFile(pathOf(url));
      return this.#facadeOf(["default", ...names], () => {
        const exports = load();
        return (name: string) => name === "default" ? exports : Object(exports)[name];
      });
    }
    if (!isCompiled) return undefined;
    if (!("Deno" in globalThis)) noteCode(url, code);
    return { format: "module", source: code };
  }

  #facade(exports: object): Loaded {
    return this.#facadeOf(Object.keys(exports), () => (name: string) => Reflect.get(exports, name));
  }

  /** The code of a module that gets its exports from the function that `open` returns. */
  #facadeOf(names: readonly string[], open: () => (name: string) => unknown): Loaded {
    const source = [
      `const read = globalThis[Symbol.for("${HANDOVER}")][${this.#handedOver.push(open) - 1}]();`,
      ...[...new Set(names)].map((name) => stringify(name))
        .map((name, at) => `const _${at} = read(${name}); export { _${at} as ${name} };`),
      // So that neither a stack nor coverage takes this for the file itself.
      `//# source${"URL"}=avow:facade`,
    ].join("\n");
    return { format: "module", source };
  }
}
