// Gives the runtime the project's modules as the host compiled them.
import type { Job, LaneSetup } from "../protocol.ts";
import { commonJsLoader as loader } from "../runtime/require_hooks.ts";
import type { ModuleRules } from "../runtime/worker_side.ts";
import type { Link } from "./link.ts";
import { bareUrl, isProjectUrl, isTestModule, type Resolution } from "./resolution.ts";
import * as testModule from "./test_module.ts";

const SCRIPT = /\.(?:[cm]?[jt]s|[jt]sx)$/;

/** The modules of whichever file the worker is running. */
export class Modules implements ModuleRules {
  resolution: Resolution;
  onResolution?: (resolution: Resolution) => void;
  readonly ask: Link["ask"];
  readonly #link: Link;
  readonly #reused: boolean;
  #job: Job | undefined;
  #sentAhead: Job["modules"] = {};
  #generation = 0;
  #lastRefusal: Error | undefined;

  constructor(link: Link, { entry, isolate }: LaneSetup) {
    this.resolution = { rootUrl: "", entryUrl: entry };
    this.#link = link;
    this.ask = link.ask;
    this.#reused = isolate === "modules";
    answerRequireOfAvow();
  }

  /** Starts on a new test file. */
  use(job: Job): void {
    this.#job = job;
    this.#sentAhead = job.modules;
    const generation = this.#reused ? ++this.#generation : undefined;
    this.resolution = { ...this.resolution, rootUrl: job.rootUrl, generation };
    this.onResolution?.(this.resolution);
  }

  /** Once tests run they may rewrite a module, so from now on the host reads each one anew. */
  forgetSentAhead(): void {
    this.#sentAhead = {};
  }

  load(fullUrl: string, type?: string): ReturnType<ModuleRules["load"]> {
    const job = this.#job;
    if (!job || !isProjectUrl(fullUrl, job.rootUrl)) return undefined;
    const url = bareUrl(fullUrl);
    if (job.trackImports) this.#link.queue({ type: "import", url });
    if (type || (!SCRIPT.test(url) && url !== job.url)) return undefined;
    const answer = url in this.#sentAhead ? this.#sentAhead[url] : this.ask("module", url);
    if (answer === null) return undefined;
    if ("code" in answer) return { source: answer.code, format: answer.format };
    const { message, line, column } = answer.error;
    const error = new SyntaxError(message);
    error.stack = `SyntaxError: ${message}\n    at ${url}:${line}:${column}`;
    throw this.#lastRefusal = error;
  }

  /** Deno replaces what a hook throws with an error that has its message and not its place. */
  realError(thrown: unknown): unknown {
    const refusal = this.#lastRefusal;
    return refusal && thrown instanceof TypeError && thrown.message.includes(refusal.message)
      ? refusal
      : thrown;
  }
}

/** `require("ava")` gives the function itself, which no ES module can stand for. */
function answerRequireOfAvow(): void {
  const load = loader._load;
  const exports = new Proxy(testModule.test, {
    get: (test, key) => Reflect.get(key in testModule ? testModule : test, key),
  });
  loader._load = function (request, ...rest): unknown {
    return isTestModule(request) ? exports : load.call(this, request, ...rest);
  };
}
