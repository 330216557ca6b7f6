/**
 * The modules that the runner starts by their URLs. It exports nothing and runs nothing. A registry
 * converts only the modules that it can reach from a package's exports, and this export is how it
 * reaches those.
 *
 * @module
 */
void (() => [
  import("../lane/deno.ts"),
  import("../lane/deno_early_worker.ts"),
  import("./deno_worker.ts"),
  import("../lane/node.ts"),
  import("../lane/node_thread.ts"),
  import("./node_worker.ts"),
  import("../worker/thread_entry.ts"),
  import("../worker/loader/hooks_thread.ts"),
  import("../dialects/jest/host/child/main.ts"),
  import("../dialects/mocha/host/ask_mocha.ts"),
  import("../dialects/node_test/host/ask_borp.ts"),
  import("../dialects/shared/host/ts_node_process.ts"),
  // What a worker loads on first need.
  import("../dialects/ava/worker/snapshot/store.ts"),
  import("../dialects/ava/worker/snapshot/inline.ts"),
  import("../dialects/ava/worker/snapshot/inline_edit.ts"),
  import("../dialects/ava/worker/clock.ts"),
  import("../dialects/ava/worker/spy.ts"),
  import("../dialects/jest/worker/global_setup.ts"),
  import("../dialects/mocha/worker/mod.ts"),
  import("../dialects/vitest/worker/own_libraries.ts"),
  import("../dialects/vitest/worker/own_mocker.ts"),
  import("../dialects/vitest/worker/fake_timers.ts"),
  import("../dialects/vitest/server/global_setup.ts"),
  import("../dialects/vitest/server/main.ts"),
  import("../dialects/vitest/server/run.ts"),
  import("../../assert/caller.ts"),
  import("../../assert/render/capture.ts"),
  import("../../assert/renderer.ts"),
  // What a test file's imports of avow and AVA resolve to.
  import("../../assert/mod.ts"),
  import("../../chain/mod.ts"),
  import("../../signature/mod.ts"),
  import("./plugin.ts"),
]);

export {};
