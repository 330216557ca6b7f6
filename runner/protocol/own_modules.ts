// The modules of avow that are reached by a path built from strings. A move breaks such a path
// without a type error, so they stand here, and a test checks that each exists. A dialect names its
// own, and main/entries.ts lists those.

const HERE = import.meta.url;

/** The extension of the running avow's modules: `.ts`, or `.js` in a built package. */
export const EXTENSION: string = HERE.slice(HERE.lastIndexOf("."));

/** The folder of the running avow, with a slash. */
export const PACKAGE_URL: string = HERE.slice(0, HERE.lastIndexOf("runner/protocol/"));

/** Paths from the package's folder, without their extension. */
export const OWN_MODULES = {
  cli: "runner/cli",
  version: "runner/host/version",
  host: "runner/main/commands/main",
  directRun: "runner/main/direct_run",
  hostRuntime: "runner/host/launch/this_runtime",
  bundler: "runner/host/launch/bundle/build",
  eagerForm: "runner/host/launch/bundle/eager",
  prebuilt: "runner/host/launch/bundle/prebuilt",
  denoLane: "runner/lane/deno",
  denoEarlyWorker: "runner/lane/deno_early_worker",
  nodeLane: "runner/lane/node",
  nodeThread: "runner/lane/node_thread",
  denoWorker: "runner/main/deno_worker",
  nodeWorker: "runner/main/node_worker",
  thread: "runner/worker/thread_entry",
  hooksThread: "runner/worker/loader/hooks_thread",
  plugin: "runner/main/plugin",
  assert: "assert/mod",
  caller: "assert/caller",
  capture: "assert/render/capture",
  chain: "chain/mod",
  signature: "signature/mod",
} as const;

/** The name of one of {@link OWN_MODULES}. */
export type OwnModule = keyof typeof OWN_MODULES;

/** The folders whose code decides what a file compiles to. */
export const COMPILER_FOLDERS: readonly string[] = [
  "assert/instrument",
  "compiler",
  "runner/host/compile",
  "runner/dialects",
];

/** The URL of one of avow's modules. */
export function ownUrl(name: OwnModule): string {
  return PACKAGE_URL + OWN_MODULES[name] + EXTENSION;
}
