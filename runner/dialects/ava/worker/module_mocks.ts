// What `mock` does to the running file's registry.
import { isProjectUrl } from "../../../protocol/urls.ts";
import { isObject } from "../../../worker/platform/builtins.ts";
import { builtin, pathOf, urlOf } from "../../../worker/platform/node_modules.ts";
import { callerUrl } from "../../shared/worker/caller.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import type { TestRegistry } from "./test.ts";

interface Required {
  readonly filename: string;
  readonly children?: readonly Required[];
}

/** The mocks of one file. */
export function createModuleMocks(
  { loader, file: { job } }: DialectContext,
): TestRegistry["mocks"] {
  /** A package may have one file for `import` and another for `require`. */
  function urlsOf(specifier: string, parent: string): string[] {
    if (typeof specifier !== "string") {
      throw new TypeError("mock() needs the specifier of a module, as text.");
    }
    const { registry } = loader;
    const urls = (["import", "require"] as const).flatMap((kind) => {
      try {
        return registry.resolve(kind, specifier, parent);
      } catch {
        return [];
      }
    });
    return urls.length > 0 ? urls : [registry.resolve("import", specifier, parent)];
  }

  function usersOf(url: string): string[] {
    const { _cache: required } = builtin("node:module") as unknown as {
      _cache: Record<string, Required>;
    };
    const requirers = Object.values(required)
      .filter(({ children }) => children?.some(({ filename }) => urlOf(filename) === url));
    return [
      ...loader.registry.importersOf(url),
      ...requirers.map(({ filename }) => urlOf(filename)),
    ];
  }

  return {
    replace(specifier, exports): void {
      const parent = callerUrl() ?? job.url;
      const urls = urlsOf(specifier, parent);
      if (
        !isObject(exports) || typeof exports === "function" ||
        "then" in exports && exports instanceof Promise
      ) {
        throw new TypeError(
          `mock("${specifier}") needs an object of exports. For a default export, give it { default: … }.`,
        );
      }
      const keys = Object.keys(exports);
      const required = (): unknown =>
        keys.join() === "default" ? Reflect.get(exports, "default") : exports;
      // A test would otherwise pass or fail against the real module, and look as if it had the mock.
      const early = urls.flatMap(usersOf)
        .find((user) => user !== parent && user !== job.url && isProjectUrl(user, job.rootUrl));
      if (early) {
        throw new Error(
          `mock("${specifier}") comes too late: ${pathOf(early)} has loaded that module already. ` +
            "Load the code under test after the call, with await import().",
        );
      }
      // Whatever takes a CommonJS module's or a built-in's default export finds the mock's members.
      const whole = { default: exports, ...exports };
      const substitute = { imported: () => whole, required };
      for (const url of urls) loader.registry.mocks.set(url, substitute);
    },
    actual: async (specifier) =>
      await loader.registry.importActual(urlsOf(specifier, callerUrl() ?? job.url)[0]),
  };
}
