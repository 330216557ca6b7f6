// What the host tells a worker about a module, besides its code.
import type { ModuleAnswer } from "../protocol.ts";
import type { Request } from "./requests.ts";

/** A module as a worker is served it. */
export type Served =
  | null
  | NonNullable<ModuleAnswer> & {
    /** Deno would load it past the hooks, unless its URL is made to end in `.mjs`. */
    readonly isDisguised?: boolean;
    /** What an ES module can import from it, if it is CommonJS. */
    readonly names?: readonly string[];
    readonly requests?: readonly Request[];
  };

/** One ES module to evaluate. Without `code`, the runtime loads it. */
export interface Step {
  readonly url: string;
  readonly code?: string;
  /** Without `code`, the project's files that the runtime will have loaded along with it. */
  readonly brings?: readonly string[];
  /** The URL that each of its specifiers leads to, where that is a file of the project. */
  readonly links?: Readonly<Record<string, string>>;
}

/** How to `require` an ES module where the runtime would load its imports past the hooks. */
export interface RequirePlan {
  /** The project's files that it imports, however indirectly. */
  readonly reached: readonly string[];
  /** What to evaluate, ending with the module. Empty if it is no ES module. */
  readonly steps: readonly Step[];
}

/** Put after a module's URL, asks for it compiled even if the runtime could load it. */
export const ASK_COMPILED = "?compiled";

/** Put after a module's URL, asks for its {@link RequirePlan}. */
export const ASK_PLAN = "?plan";
