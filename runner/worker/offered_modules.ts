// The modules that a file's dialects stand in for, as the registry asks for them.
import { isTestModule } from "../protocol/urls.ts";
import type { Provider } from "./loader/loader.ts";
import type { Substitute } from "./loader/registry.ts";
import type { Dialect } from "./dialect.ts";

/** The modules on offer to one file. */
export class OfferedModules implements Provider {
  readonly #bySpecifier: Record<string, Substitute | undefined> = Object.create(null);
  #makeTestModule: Dialect["testModule"];
  #testModule: Substitute | undefined;

  get specifiers(): readonly string[] {
    return Object.keys(this.#bySpecifier);
  }

  /** Takes those of a dialect. Specifiers that share their exports are one module. */
  add({ modules = {}, testModule }: Dialect): void {
    this.#makeTestModule ??= testModule;
    const made = new Map<object, Substitute>();
    for (const [specifier, exports] of Object.entries(modules)) {
      const imported = (): object => typeof exports === "function" ? exports() : exports;
      const required = (): unknown => Reflect.get(imported(), "default") ?? imported();
      if (!made.has(exports)) made.set(exports, { imported, required });
      this.#bySpecifier[specifier] = made.get(exports);
    }
  }

  provide(specifier: string): Substitute | undefined {
    if (isTestModule(specifier)) return this.#testModule ??= this.#makeTestModule?.();
    return this.#bySpecifier[specifier];
  }
}
