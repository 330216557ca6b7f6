// Sets a file's environment up. The project's Vitest, or the project itself, supplies it.
import { builtin, pathOf } from "../../../worker/platform/node_modules.ts";
import type { VitestOptions } from "../options.ts";
import type { ModuleRunner } from "./module_runner.ts";
import { type ApiState, handOver } from "./api_state.ts";

/** What Vitest calls an environment. */
interface Environment {
  setup(global: object, options: object): Promise<{ teardown(global: object): unknown }>;
}

/** Vitest's jsdom.ts reads a blob's bytes through these. */
const JSDOM_INTERNALS = [
  "jsdom/lib/generated/idl/utils.js",
  "jsdom/lib/jsdom/living/generated/utils.js",
];
const STYLES = "css scss sass less".split(" ");
const ASSETS = ("apng bmp png jpg jpeg gif svg ico webp avif mp4 webm ogg mp3 wav flac aac " +
  "woff woff2 eot ttf otf webmanifest pdf txt").split(" ");

/** Returns the function that tears it down. */
export async function enterEnvironment(
  state: ApiState,
  runner: ModuleRunner,
  { environment: { name, url, options: own, isClient }, home }: VitestOptions,
): Promise<() => unknown> {
  if (name === "node") return () => {};
  const options = own ?? state.config.environmentOptions ?? {};
  if (isClient) letRequireTakeAssets();
  if (!home) {
    if (name !== "jsdom" && name !== "happy-dom") {
      handOver(state, `have the environment "${name}"`);
    }
    const { enterWindow } = await import("../../shared/worker/environment.ts");
    return await enterWindow(state.context, {
      name,
      options: options[name === "jsdom" ? name : "happyDOM"],
    });
  }
  const { registry } = state.context.loader;
  const entry = state.traits.hasRuntimeModule ? "vitest/runtime" : "vitest/environments";
  const environment = url
    ? (await runner.load(url)).default as Environment
    : (await registry.importActual(registry.resolve("import", entry, home)) as {
      builtinEnvironments: Record<string, Environment>;
    }).builtinEnvironments[name];
  // The runtime makes `fetch` and its kin on first use, out of whatever classes are global then.
  void globalThis.Response;
  const giveBack = name === "jsdom" ? await lendJsdom(state, home) : undefined;
  const { teardown } = await environment.setup(globalThis, options);
  giveBack?.();
  return () => teardown(globalThis);
}

/** jsdom takes long to load, so the environment is given the worker's own instance of it. */
async function lendJsdom({ context }: ApiState, home: string): Promise<() => void> {
  const { loadJsdom, resolveLibrary } = await import("../../shared/worker/window.ts");
  const url = resolveLibrary(context, "jsdom", home);
  const jsdom = loadJsdom(context, pathOf(url));
  const { registry: { mocks }, registry } = context.loader;
  const lent = new Map<string, object>([[url, jsdom]]);
  for (const specifier of JSDOM_INTERNALS) {
    try {
      const found = registry.resolve("require", specifier, home);
      lent.set(found, context.loader.runnerPackages("jsdom").require(pathOf(found), pathOf(url)));
    } catch { /* Each version of jsdom has one of them. */ }
  }
  for (const [at, exports] of lent) {
    mocks.set(at, { imported: () => ({ ...exports, default: exports }), required: () => exports });
  }
  return () => lent.forEach((_, at) => mocks.delete(at));
}

/** As `setupGlobalEnv` in Vitest's runtime/setup-node.ts does, for packages that are built for bundlers. */
function letRequireTakeAssets(): void {
  const extensions = Reflect.get(builtin("node:module"), "_extensions");
  for (const name of [...STYLES, ...ASSETS]) {
    extensions[`.${name}`] = (module: { exports: string }, path: string): void =>
      void (module.exports = STYLES.includes(name) ? "" : path);
  }
}
