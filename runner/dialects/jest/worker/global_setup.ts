// Runs a config's `globalSetup` and `globalTeardown` through the project's transformers, as
// `runGlobalHook` of @jest/core does. It loads in the worker that runs the global setup.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { GlobalHook, GlobalHooks } from "../options.ts";
import type { Config } from "../types.ts";

interface ScriptTransformer {
  shouldTransform(path: string): boolean;
  requireAndTranspileModule(path: string, use: (exported: unknown) => unknown): Promise<unknown>;
}

/** The teardown is pending from the start, since a setup that fails may have done part of its work. */
export async function setUp(
  { teardown }: { teardown(cleanup: () => unknown): void },
  { globalConfig, setups, teardowns }: GlobalHooks,
): Promise<void> {
  for (const hook of teardowns.toReversed()) teardown(() => run(hook, globalConfig));
  for (const hook of setups) await run(hook, globalConfig);
}

async function run(
  { path, projectConfig }: GlobalHook,
  globalConfig: Config.GlobalConfig,
): Promise<void> {
  const require = createRequire(projectConfig.runner);
  const transformer: ScriptTransformer = await require("@jest/transform").createScriptTransformer(
    projectConfig,
  );
  // Jest's hook must be given the text as it was written, and not what avow's compiler makes of it.
  const extensions = { ...require.extensions };
  for (
    const name of projectConfig.moduleFileExtensions.filter((name) =>
      !/^(mjs|json|node)$/.test(name)
    )
  ) {
    require.extensions[`.${name}`] = (module, file) =>
      transformer.shouldTransform(file)
        ? Reflect.get(module, "_compile").call(module, readFileSync(file, "utf8"), file)
        : (extensions[`.${name}`] ?? extensions[".js"])(module, file);
  }
  try {
    await transformer.requireAndTranspileModule(path, async (exported) => {
      if (typeof exported !== "function") throw new TypeError(`${path} must export a function.`);
      await exported(globalConfig, projectConfig);
    });
  } finally {
    Object.assign(require.extensions, extensions);
  }
}
