// One file's instances of ES modules: made, linked and evaluated as the language says.
import type { ModuleSource } from "../../protocol/modules.ts";
import { original } from "../platform/builtins.ts";
import { isPending, type VmModule, type VmRequest } from "../platform/vm_modules.ts";
import type { ImportClock } from "./import_clock.ts";
import { codedError, explainOverflow, placedAmong } from "./load_errors.ts";

/** A module in a registry. */
export interface Instance {
  readonly url: string;
  /** Absent until `arrival` has settled. */
  module?: VmModule;
  /** For a module whose exports are not known until something has been waited for. */
  arrival?: Promise<unknown>;
  /** Present if it has code of its own, and so may import. */
  readonly source?: ModuleSource;
  dependencies?: Instance[];
  isLinked?: boolean;
}

/** Where a graph gets its modules. */
export interface Supplier {
  readonly importClock: ImportClock;
  /** Has all that these import resolved at once, which saves a question for each. */
  foresee(importers: readonly Instance[]): void;
  instanceFor(request: VmRequest, parent: string): Instance;
  /** Forgets an instance that never ran, so that a later import starts anew. */
  discard(instance: Instance): void;
}

/** Links and evaluates a module with all that it imports, and returns it. */
export async function importGraph(root: Instance, supplier: Supplier): Promise<VmModule> {
  const graph = gather(root, supplier);
  // No code of the module runs before `import()` has returned.
  await undefined;
  for (const instance of graph) if (instance.arrival) await instance.arrival;
  link(graph, supplier);
  supplier.importClock.start();
  await root.module!.evaluate();
  return root.module!;
}

/** The same without waiting, as `require` must. */
export function requireGraph(root: Instance, supplier: Supplier): VmModule {
  const graph = gather(root, supplier);
  const refusal = (code: string, why: string): Error =>
    codedError(code, `require() cannot load the ES module ${root.url}: ${why}`, original.Error);
  const waits = "it, or a module that it imports, has to be awaited. Use import().";
  if (graph.some(({ module }) => !module)) throw refusal("ERR_REQUIRE_ASYNC_MODULE", waits);
  if (graph.some(({ module }) => module!.status === "evaluating")) {
    throw refusal("ERR_REQUIRE_CYCLE_MODULE", "it is part of a cycle that is being loaded.");
  }
  link(graph, supplier);
  const module = root.module!;
  supplier.importClock.start();
  const evaluation = module.evaluate();
  evaluation.catch(() => {});
  if (module.status === "errored") throw module.error;
  const mayWait = graph.some(({ source }) => source?.code.includes("await"));
  if (mayWait && isPending(evaluation)) throw refusal("ERR_REQUIRE_ASYNC_MODULE", waits);
  return module;
}

/** A module, what it imports that has yet to be linked, and what those import directly. */
function gather(root: Instance, supplier: Supplier): Instance[] {
  const graph = [root];
  const seen = new Set(graph);
  for (let from = 0, to = 1; from < to; from = to, to = graph.length) {
    const level = graph.slice(from, to).filter(({ source, module }) =>
      source && module!.status === "unlinked"
    );
    supplier.foresee(level.filter(({ dependencies }) => !dependencies));
    for (const instance of level) {
      instance.dependencies ??= instance.module!.moduleRequests
        .map((request) => supplier.instanceFor(request, instance.url));
      for (const next of instance.dependencies) {
        if (!seen.has(next)) seen.add(next), graph.push(next);
      }
    }
  }
  return graph;
}

function link(graph: readonly Instance[], supplier: Supplier): void {
  const fresh = graph.filter(({ source, module }) => source && module!.status === "unlinked");
  try {
    for (const instance of fresh) {
      if (!instance.isLinked) {
        instance.module!.linkRequests(instance.dependencies!.map(({ module }) => module!));
      }
      instance.isLinked = true;
    }
    if (graph[0].module!.status === "unlinked") graph[0].module!.instantiate();
  } catch (error) {
    for (const instance of fresh) supplier.discard(instance);
    throw placedAmong(explainOverflow(error, fresh.length), fresh.map(({ source }) => source!));
  }
}
