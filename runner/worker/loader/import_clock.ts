// Times the top level of each module, for `--slowest`. What a module imports has a time of its own.
import { original } from "../platform/builtins.ts";

// The engine evaluates ES modules without a word to the loader, so each reports its own end.
const END_OF_MODULE = "__avow_end_of_module__";

/** The times of the running file's modules. Unless it is on, it leaves everything as it is. */
export class ImportClock {
  readonly isOn: boolean;
  /** The modules that are running, each loaded by the one before. */
  readonly #running: string[] = [];
  #times: Record<string, number> = Object.create(null);
  #readAt = 0;

  constructor(isOn: boolean) {
    this.isOn = isOn;
    const value = (url: string): void => this.end(url);
    if (isOn) Reflect.defineProperty(globalThis, END_OF_MODULE, { value });
  }

  /** Does a part of a module's loading that does not wait. `module` is its path or its URL. */
  time<Result>(module: string, load: () => Result): Result {
    if (!this.isOn) return load();
    this.start();
    this.#running.push(module);
    try {
      return load();
    } finally {
      this.end(this.#running.pop());
    }
  }

  /** Notes that modules are about to run which will each call {@link ImportClock.end}. */
  start(): void {
    this.end(this.#running.at(-1));
  }

  /** Gives a module the time since the clock was last read. */
  end(module: string | undefined): void {
    if (!this.isOn) return;
    const now = original.now();
    if (module) this.#times[module] = (this.#times[module] ?? 0) + now - this.#readAt;
    this.#readAt = now;
  }

  /** An ES module's code with that call. No unfinished statement can take in the `export`. */
  withEnd(code: string, url: string): string {
    return this.isOn ? `${code}\nexport {};${END_OF_MODULE}(${original.stringify(url)});` : code;
  }

  /** The milliseconds of each module since this was last called. */
  take(): Record<string, number> | undefined {
    const times = this.#times;
    this.#times = Object.create(null);
    return this.isOn ? times : undefined;
  }
}
