// What the host tells a worker of a file in a project that has AVA.
import type { Preloaded } from "../shared/preloaded.ts";

/** How the project's version of AVA behaves. */
export interface AvaOptions {
  /** Whether a file fails that does not end by itself, as it does from AVA 6 on. */
  readonly mustEnd: boolean;
  readonly preloaded: Preloaded;
}
