// `Deno.test`, declared into the file that is running.
import type { Suite } from "../declare/suite.ts";
import type { FileState } from "../execute/file_state.ts";

/** Makes the `Deno.test` of one file. */
export function createDenoTest(_suite: Suite, _file: FileState): unknown {
  throw new Error("avow cannot run Deno.test yet.");
}
