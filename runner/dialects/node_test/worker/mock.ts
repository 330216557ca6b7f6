// `mock` and `t.mock`. The runtime's own makes the mocks. Deno has only one tracker, so which test
// owns which mock is kept here.
import { type RuntimeTracker, runtimeTracker } from "../../../worker/platform/runtime_mock.ts";

interface Restorable {
  restore(): void;
}

/** Replaces a module for the code at the caller's place, and returns how to undo that. */
export type MockModule = (specifier: unknown, options: unknown) => Restorable;

type Make = (...args: unknown[]) => { readonly mock: Restorable };

/** The mocks of a file or of one test. */
export class Tracker {
  readonly #mockModule: MockModule;
  #mocks: Restorable[] = [];
  #hasTimers = false;
  #made: RuntimeTracker | undefined;

  constructor(mockModule: MockModule) {
    this.#mockModule = mockModule;
  }

  get #runtime(): RuntimeTracker {
    return this.#made ??= runtimeTracker();
  }

  get timers(): unknown {
    this.#hasTimers = true;
    return this.#runtime.timers;
  }

  fn(...args: unknown[]): unknown {
    return this.#make("fn", args);
  }

  method(...args: unknown[]): unknown {
    return this.#make("method", args);
  }

  getter(...args: unknown[]): unknown {
    return this.#make("getter", args);
  }

  setter(...args: unknown[]): unknown {
    return this.#make("setter", args);
  }

  property(...args: unknown[]): unknown {
    return this.#make("property", args);
  }

  module(specifier: unknown, options?: unknown): Restorable {
    const mock = this.#mockModule(specifier, options);
    this.#mocks.push(mock);
    return mock;
  }

  restoreAll(): void {
    for (const mock of this.#mocks) mock.restore();
  }

  reset(): void {
    this.restoreAll();
    this.#mocks = [];
    if (this.#hasTimers) this.#runtime.timers.reset();
  }

  #make(name: string, args: unknown[]): unknown {
    const make: Make | undefined = Reflect.get(this.#runtime, name);
    if (!make) throw new TypeError(`This version of the runtime has no mock.${name}().`);
    const made = make.apply(this.#runtime, args);
    this.#mocks.push(made.mock);
    return made;
  }
}
