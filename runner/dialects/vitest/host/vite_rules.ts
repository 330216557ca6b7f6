// What the modules of a test file depend on, besides their own text.
import type { Inlining, ViteEnvironment } from "../server/protocol.ts";
import type { VitestCoverage } from "./coverage.ts";
import type { ViteCache } from "./vite_cache.ts";

/** One environment of Vite in one project. */
export interface ViteRules {
  readonly project: string;
  readonly root: string;
  readonly isClient: boolean;
  readonly environment: ViteEnvironment;
  readonly inlining: Inlining;
  /** Absent if Vitest is not installed. */
  readonly vite?: {
    readonly cache: ViteCache;
    /** The URL of the file at which a module stands that has none. */
    readonly anchorUrl: string;
  };
  /** Present if the run measures it. */
  readonly coverage?: VitestCoverage;
}
