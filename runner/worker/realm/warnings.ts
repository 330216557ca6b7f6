// Warnings that are given only once. Each file must hear them, as it would in a process of its own.
import { original } from "../platform/builtins.ts";
import { realProcess } from "../platform/node_modules.ts";
import { type Callable, proxyOf, replaceMethod, type Watcher } from "./intercept.ts";

const { apply, construct, defineProperty, setPrototypeOf } = Reflect;

/** The runtime gives these every time. */
const REPEATED = /^(MaxListenersExceeded|TimeoutOverflow|\w*PromiseRejection\w*)Warning$/;

/** The warnings of a worker. */
export class Warnings {
  readonly #watcher: Watcher;
  /** The codes of the deprecations that the running file has heard of. */
  readonly #heard = new Set<unknown>();
  /** Why the worker must be replaced, once the runtime has given a warning that it will not repeat. */
  replaceReason: string | undefined;

  constructor(watcher: Watcher) {
    this.#watcher = watcher;
    const note = (warning: unknown, details: unknown, code: unknown): void => {
      const type = `${Object(details).type ?? details ?? Object(warning).name ?? "Warning"}`;
      if (REPEATED.test(type)) return;
      const which = code ?? Object(details).code;
      this.replaceReason ??= `the runtime gave a warning that it does not repeat (${
        typeof which === "string" ? which : type
      })`;
    };
    // Node starts a warning's stack below this function, which it could not find behind a proxy.
    replaceMethod(
      watcher,
      realProcess,
      "emitWarning",
      (real) =>
        function emitWarning(this: unknown, warning, type, code, ctor): unknown {
          if (isCalledByRuntime(emitWarning)) note(warning, type, code);
          return apply(real, this, [warning, type, code, ctor]);
        },
    );
  }

  /** The runtime's `util.deprecate` shares its memory of codes among all files, so this one stands in. */
  watchDeprecations(util: object): void {
    replaceMethod(this.#watcher, util, "deprecate", (real) =>
      proxyOf(real, {
        apply: (_, self, args) => {
          // It checks the arguments, and gives the function back if warnings are off.
          const checked = apply(real, self, args);
          return checked === args[0] ? checked : this.#deprecate(args[0], args[1], args[2]);
        },
      }));
  }

  /** Readies the warnings for the next file. */
  reset(): void {
    this.#heard.clear();
  }

  /** As `deprecate` in Node's lib/internal/util.js behaves. */
  #deprecate(old: Callable, message: string, code: string | undefined): Callable {
    const heard = this.#heard;
    function deprecated(this: unknown, ...args: unknown[]): unknown {
      if (!Reflect.get(realProcess, "noDeprecation") && !heard.has(code ?? deprecated)) {
        heard.add(code ?? deprecated);
        const last = code === undefined ? [deprecated] : [code, deprecated];
        apply(realProcess.emitWarning, realProcess, [message, "DeprecationWarning", ...last]);
      }
      return new.target ? construct(old, args, new.target) : apply(old, this, args);
    }
    setPrototypeOf(deprecated, old);
    if (old.prototype) deprecated.prototype = old.prototype;
    defineProperty(deprecated, "length", { value: old.length });
    return deprecated;
  }
}

function isCalledByRuntime(callee: Callable): boolean {
  const { Error } = original;
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: unknown } = {};
  Error.prepareStackTrace = (_, sites) => sites[0]?.getFileName();
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(holder, callee);
  const caller = `${holder.stack}`;
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return /^(node|ext):/.test(caller);
}
