// A config's plugins. avow does the work of the commonest itself, and has Vite run any others.
import { listOf } from "../../../host/project/json_file.ts";
import { UsageError } from "../../../host/usage_error.ts";
import { refusal, type Written } from "../../shared/host/app_config.ts";
import { importPackage } from "../../shared/host/config_module.ts";
import { VitePlugins } from "./running_vite.ts";
import type { Stated, Surroundings } from "./stated.ts";
import { classAffixes } from "./styles.ts";
import { mergeConfig } from "./vite.ts";

// These act only on a build or on the development server.
const IDLE_PLUGINS =
  /^(vite[:-](plugin-)?(dts|checker|pwa.*|vue-devtools|vue-inspector.*|compression|inspect|mkcert|basic-ssl|eslint)|unplugin-dts|visualizer|vite:lib-inject-css|externalize-deps|vite-plugin-externalize-deps)$/;

/** A plugin that has none of these has no say in a test. */
const HOOKS =
  ("config configEnvironment configResolved configureServer configureVitest applyToEnvironment " +
    "buildStart resolveId load transform").split(" ");

/** A config with what its plugins add to it. */
export interface Plugged {
  readonly config: Written;
  /** Present if Vite runs them. */
  readonly key?: string;
}

/** Throws for a plugin that cannot run as it does under Vitest. */
export async function withPlugins(
  { config, root }: Stated,
  name: string,
  { vite, top, mode }: Surroundings,
): Promise<Plugged> {
  const { css } = config.test ?? {};
  const hasStyles = css === true || listOf(css?.include).length > 0;
  const plugins = (await activeOf(config.plugins))
    .filter(({ name }) => hasStyles || !`${name}`.startsWith("@tailwindcss/"));
  const other = plugins.find((plugin) =>
    plugin.standsFor ? !isStoodIn(plugin) : HOOKS.some((hook) => plugin[hook])
  );
  if (!other && !hasStyles) {
    return { config: plugins.map(configOf).reduce(mergeConfig, config) };
  }
  const what = other ? `the Vite plugin "${other.name}"` : 'the option "test.css"';
  const driver = plugins.find(({ configureVitest }) => configureVitest);
  if (driver) {
    throw refusal("Vitest", `the Vite plugin "${driver.name}", which steers Vitest itself`);
  }
  if (!vite || vite.major < 5) {
    throw refusal("Vitest", `${what} without Vite 5 or later`, "Install that");
  }
  const strategy = css?.modules?.classNameStrategy ?? "stable";
  const generateScopedName = (name: string, path: string): string =>
    classAffixes(path, { root, scopesClasses: strategy === "stable" }).join(name);
  const key = `${root} ${name}`;
  try {
    const whole = {
      ...mergeConfig(
        config,
        strategy === "scoped" ? {} : { css: { modules: { generateScopedName } } },
      ),
      // Vitest starts from these, and plugins look for them.
      resolve: mergeConfig(config.resolve ?? {}, {
        mainFields: [],
        conditions: vite.major >= 6 ? ["node", "development|production"] : [],
      }),
      test: { ...config.test },
      root,
      mode,
      plugins: await activeOf(plugins.map((plugin) => plugin.standsFor ? plugin.real() : plugin)),
    };
    const opened = await VitePlugins.open(key, await importPackage("vite", vite.path), whole, top);
    return { config: opened.config, key };
  } catch (cause) {
    throw new UsageError(`Could not start Vite for ${what}: ${(cause as Error).message}`, {
      cause,
    });
  }
}

async function activeOf(plugins: unknown): Promise<Written[]> {
  const one = await plugins as Written | undefined;
  if (Array.isArray(one)) return (await Promise.all(one.map(activeOf))).flat();
  return one && one.apply !== "build" && !IDLE_PLUGINS.test(one.name) ? [one] : [];
}

function isStoodIn({ standsFor, options }: Written): boolean {
  if (standsFor !== "react") return true;
  const { babel, plugins } = options;
  return typeof babel !== "function" && !babel?.babelrc && !babel?.configFile &&
    ![babel?.plugins, babel?.presets, plugins].flat().some(Boolean);
}

/** The config that says what a plugin would do. */
function configOf({ standsFor, options }: Written): Written {
  if (standsFor === "paths") return { resolve: { tsconfigPaths: true } };
  if (standsFor !== "react") return {};
  const runtime = options.jsxRuntime ?? "automatic";
  return { oxc: { jsx: { runtime, importSource: options.jsxImportSource } } };
}
