// @babel/register takes far longer to load, and to find a file in its cache, than most test files
// take to run. It only turns text into text and keeps its modules in a cache of its own, so a worker
// loads it once and remembers what it made of each file.
import type { Job } from "../../protocol/messages.ts";
import { runningFile } from "../engine/file_state.ts";
import { builtin, pathOf, realProcess } from "../platform/node_modules.ts";

interface Compilable {
  _compile(...args: unknown[]): unknown;
}

type Extension = (module: Compilable, path: string) => void;

const Module = builtin("node:module") as unknown as { _extensions: Record<string, Extension> };

const BABEL_REGISTER = /@babel[\\/]register/;
let isCacheSet = false;

/** The one package that is known to be safe to keep. */
export const KEPT_COMPILER = "@babel/register";

/**
 * Loads what a request asks for. If that is the package, it gets a cache apart from its usual one:
 * it goes by a file's date, and so would mix up the rewritten assertions and the plain ones.
 */
export function withOwnCache<Result>(request: string, load: () => Result): Result {
  if (isCacheSet || !BABEL_REGISTER.test(request)) return load();
  const { rootUrl, compilerKey } = runningFile.current!.job;
  const { env } = realProcess;
  const chosen = env.BABEL_CACHE_PATH;
  const usual = pathOf(`${rootUrl}node_modules/.cache/@babel/register/cache`);
  env.BABEL_CACHE_PATH = `${chosen ?? usual}.avow-${compilerKey}.json`;
  isCacheSet = true;
  try {
    return load();
  } finally {
    isCacheSet = false;
    // The processes that tests start must not get it.
    if (chosen) env.BABEL_CACHE_PATH = chosen;
    else delete env.BABEL_CACHE_PATH;
  }
}

/** That package's hooks on `require`, for a worker's life. */
export class KeptCompiler {
  readonly #made: Record<string, { input: unknown; output: unknown[] } | undefined> = Object.create(
    null,
  );
  #hooks: Record<string, Extension> | undefined;
  /** It saves its cache in these. */
  #atExit: (() => void)[] = [];
  #isCompiling = false;

  /** Puts the hooks in place for a file. `load` loads the package, the first time. */
  async install(load: () => Promise<unknown>, { isLast }: Job): Promise<void> {
    if (this.#hooks && isLast) {
      for (const listener of this.#atExit) realProcess.on("exit", listener);
    }
    Object.assign(Module._extensions, this.#hooks ??= await this.#capture(load));
  }

  async #capture(
    load: () => Promise<unknown>,
  ): Promise<Record<string, Extension>> {
    const [own, listeners] = [{ ...Module._extensions }, realProcess.listeners("exit")];
    await load();
    this.#atExit = realProcess.listeners("exit").filter((one) => !listeners.includes(one)) as never;
    return Object.fromEntries(
      Object.entries(Module._extensions).filter(([extension, hook]) => hook !== own[extension])
        .map((
          [extension, hook],
        ) => [extension, this.#remembering(hook, own[extension] ?? own[".js"])]),
    );
  }

  #remembering(hook: Extension, plain: Extension): Extension {
    return (module, path) => {
      if (this.#isCompiling) return hook(module, path);
      const [input] = compiledBy(plain, module, path);
      if (this.#made[path]?.input !== input) {
        this.#isCompiling = true;
        try {
          this.#made[path] = { input, output: compiledBy(hook, module, path) };
        } finally {
          this.#isCompiling = false;
        }
      }
      module._compile(...this.#made[path]!.output);
    };
  }
}

/** The arguments with which an extension would have a module's code run. */
function compiledBy(extension: Extension, module: Compilable, path: string): unknown[] {
  const { _compile } = module;
  let given: unknown[] = [];
  module._compile = (...args) => given = args;
  try {
    extension(module, path);
  } finally {
    module._compile = _compile;
  }
  return given;
}
