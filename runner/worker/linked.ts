// Loads a file that the host has linked, which takes no module hooks.
import type { Module, SourceTextModule } from "node:vm";
import { AVOW_URL, type Linked, type LinkedModule, TEST_MODULE_KEY } from "../protocol.ts";
import { mapStacksOf } from "../runtime/deno_stacks.ts";
import { realProcess } from "./node_layer.ts";
import * as testModule from "./test_module.ts";

// An export that is missing, or a copy that was removed from the cache. No code has run by then.
const NOT_LINKED = /^(The requested module|Module not found) ['"]file:\S*\/linked\/[\w-]+\.mjs['"]/;

/** Says whether the modules fit together. If not, the usual way of loading says what is wrong. */
export async function importLinked(linked: Linked): Promise<boolean> {
  if ("copy" in linked) return await importCopy(linked.copy);
  const entry = instantiate(linked.modules);
  await entry?.evaluate();
  return entry !== undefined;
}

async function importCopy(url: string): Promise<boolean> {
  Reflect.defineProperty(globalThis, Symbol.for(TEST_MODULE_KEY), { value: testModule });
  try {
    await import(url);
    return true;
  } catch (error) {
    if (error instanceof Error && NOT_LINKED.test(error.message)) return false;
    throw error;
  }
}

/** Deno has these members, and its types do not. */
interface Linkable extends SourceTextModule {
  readonly moduleRequests: readonly { readonly specifier: string }[];
  linkRequests(modules: Module[]): void;
  instantiate(): void;
}

let avow: Module | undefined;

/** Makes new instances of the modules, which the runtime's loader never hears of. Runs none. */
function instantiate(modules: readonly LinkedModule[]): Module | undefined {
  try {
    const vm = realProcess().getBuiltinModule("node:vm");
    avow ??= new vm.SyntheticModule(Object.keys(testModule), function () {
      for (const [name, value] of Object.entries(testModule)) this.setExport(name, value);
    });
    const made: Record<string, Module> = { __proto__: null!, [AVOW_URL]: avow };
    for (const { url, code } of modules) {
      made[url] = new vm.SourceTextModule(code, { identifier: url });
    }
    for (const { url, requests } of modules) {
      const module = made[url] as Linkable;
      module.linkRequests(
        module.moduleRequests.map(({ specifier }) =>
          made[requests.find((request) => request.specifier === specifier)!.target]
        ),
      );
    }
    const entry = made[modules[0].url] as Linkable;
    entry.instantiate();
    for (const { url, code } of modules) mapStacksOf(url, code);
    return entry;
  } catch {
    return undefined;
  }
}
