/**
 * The modules that the runner starts by their URLs. It exports nothing and runs nothing. A registry
 * converts only the modules that it can reach from a package's exports, and this export is how it
 * reaches those.
 *
 * @module
 */
void (() => [
  import("../runtime/deno_lane.ts"),
  import("../runtime/deno_entry.ts"),
  import("../runtime/node_lane.ts"),
  import("../runtime/node_entry.ts"),
  // What a test file's imports of avow and AVA resolve to.
  import("../../assert/mod.ts"),
  import("../../chain/mod.ts"),
  import("../../signature/mod.ts"),
  import("../plugin/mod.ts"),
]);

export {};
