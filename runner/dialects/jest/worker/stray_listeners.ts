// Lets jest-circus hear of uncaught errors and rejections, which it counts by rules of its own.
import { realProcess } from "../../../worker/platform/node_modules.ts";
import type { JestRuntime } from "./packages.ts";

type Listener = (...args: unknown[]) => void;

/** jest-circus takes every other listener for uncaught errors off `process`, and avow's must stay. */
export class StrayListeners {
  readonly #added: [event: string, listener: Listener][] = [];

  /** The first module that jest-circus loads is the one that is handed the process. */
  standInFor(runtime: JestRuntime): void {
    const parentProcess = Object.assign(Object.create(realProcess), {
      listeners: () => [],
      rawListeners: () => [],
      removeAllListeners: () => {},
      on: (event: string, listener: Listener) => {
        this.#added.push([event, listener]);
        realProcess.on(event, listener);
      },
      removeListener: () => this.remove(),
    });
    runtime.requireInternalModule = (path) => {
      Reflect.deleteProperty(runtime, "requireInternalModule");
      const module = runtime.requireInternalModule(path) as {
        initialize(options: object): unknown;
      };
      return {
        ...module,
        initialize: (options: object) => module.initialize({ ...options, parentProcess }),
      };
    };
  }

  remove(): void {
    for (const [event, listener] of this.#added.splice(0)) {
      realProcess.removeListener(event, listener);
    }
  }
}
