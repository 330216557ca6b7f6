// Module hooks that run on the worker's own thread: Deno, and Node from 22.15.
import * as nodeModule from "node:module";
import { type Question, type Resolved, resolveWith } from "../worker/resolution.ts";
import type { ModuleRules } from "./worker_side.ts";

/** Whether this runtime has `module.registerHooks`. */
export const hasSyncHooks: boolean = "registerHooks" in nodeModule;

/** Makes up for what a runtime gets wrong once hooks are registered. */
export interface Quirks {
  /** Stands between the rules and the runtime's resolver, which `ask` calls. */
  resolve(question: Question, ask: () => Resolved): Resolved;
  load: ModuleRules["load"];
}

/** Applies the rules to every import and `require`. */
export function registerSyncHooks(rules: ModuleRules, quirks?: Quirks): { deregister(): void } {
  return nodeModule.registerHooks({
    resolve(specifier, context, next) {
      const isRequire = [...context.conditions].includes("require");
      const steps = resolveWith(rules.resolution, specifier, context.parentURL, isRequire);
      let step = steps.next();
      while (!step.done) {
        const question = step.value;
        const ask = (): Resolved =>
          next(question.specifier, { ...context, parentURL: question.parentURL });
        let resolved;
        try {
          resolved = quirks ? quirks.resolve(question, ask) : ask();
        } catch (error) {
          step = steps.throw(error);
          continue;
        }
        step = steps.next(resolved);
      }
      return { ...step.value, shortCircuit: true };
    },
    load(url, context, next) {
      const loaded = rules.load(url, context.importAttributes?.type) ?? quirks?.load(url);
      return loaded ? { ...loaded, shortCircuit: true } : next(url, context);
    },
  });
}
