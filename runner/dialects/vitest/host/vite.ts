// What a config takes from Vite, Vitest and the plugins whose work avow does itself. Loading the
// real ones would take longer than many a suite.
import { join } from "node:path";
import { isRecord, readText, statOf } from "../../../host/project/json_file.ts";
import type { Written } from "../../shared/host/app_config.ts";
import type { StandIns } from "../../shared/host/config_module.ts";

const REACT = /^@vitejs\/plugin-react(-swc|-oxc)?$/;

/** Vitest's defaults for which files are tests. */
export function defaultFiles(major: number): { include: string[]; exclude: string[] } {
  const tools =
    "karma,rollup,webpack,vite,vitest,jest,ava,babel,nyc,cypress,tsup,build,eslint,prettier";
  const older = ["dist", "cypress", ".{idea,git,cache,output,temp}"].map((name) => `**/${name}/**`);
  return {
    include: ["**/*.{test,spec}.?(c|m)[jt]s?(x)"],
    exclude: [
      "**/node_modules/**",
      ...major < 4 ? [...older, `**/{${tools}}.config.*`] : ["**/.git/**"],
    ],
  };
}

/** Aliases in either of Vite's forms, as a list. */
export function aliasList(aliases: Written | undefined): Written[] {
  if (Array.isArray(aliases)) return aliases;
  return Object.entries(aliases ?? {}).map(([find, replacement]) => ({ find, replacement }));
}

/** Lays one config over another: lists are joined, and the later aliases come first. */
export function mergeConfig(under: Written, over: Written): Written {
  const merged = { ...under };
  for (const [key, value] of Object.entries(over)) {
    const old = merged[key];
    if (value === undefined || value === null) continue;
    if (old === undefined || old === null) merged[key] = value;
    else if (key === "alias" && [old, value].some(Array.isArray)) {
      merged[key] = [...aliasList(value), ...aliasList(old)];
    } else if ([old, value].some(Array.isArray)) merged[key] = [old, value].flat();
    else merged[key] = isRecord(old) && isRecord(value) ? mergeConfig(old, value) : value;
  }
  return merged;
}

/** The variables of a folder's `.env` files and of the environment, whose names start so. */
export function loadEnv(
  mode: string,
  folder: string,
  prefixes: string | string[] = "VITE_",
): Record<string, string> {
  const { parseEnv } = process.getBuiltinModule("node:util");
  const stated: Record<string, string> = Object.assign(
    {},
    ...["", ".local", `.${mode}`, `.${mode}.local`].map((ending) => join(folder, `.env${ending}`))
      .filter((path) => statOf(path)?.isFile()).map((path) => parseEnv(readText(path))),
  );
  for (const name in stated) {
    stated[name] = stated[name].replace(
      /\\\$|\$\{(\w+)(?::?-([^}]*))?\}|\$(\w+)/g,
      (_, braced, fallback = "", bare = braced) =>
        bare ? process.env[bare] || stated[bare] || fallback : "$",
    );
  }
  const all = Object.entries({ ...stated, ...process.env as Record<string, string> });
  return Object.fromEntries(
    all.filter(([name]) => [prefixes].flat().some((start) => name.startsWith(start))),
  );
}

/** The stand-ins for a config of this version of Vitest. */
export function viteStandIns(major: number): StandIns {
  const same = (config: unknown): unknown => config;
  const { include, exclude } = defaultFiles(major);
  const helpers = {
    defineConfig: same,
    defineProject: same,
    defineWorkspace: same,
    mergeConfig,
    loadEnv,
    normalizePath: (path: string) => path.replaceAll("\\", "/"),
    defaultInclude: include,
    defaultExclude: exclude,
    configDefaults: { include, exclude, coverage: { exclude: [], reporter: [] } },
    coverageConfigDefaults: { exclude: [], reporter: [] },
    defaultClientConditions: ["browser", "development|production"],
    defaultServerConditions: ["node", "development|production"],
  };
  return (specifier, load) => {
    if (/^(vite|vite-plus|(vitest|vite-plus\/test)\/config)$/.test(specifier)) return helpers;
    const plugin = (kind: string, method?: string) => (options = {}): Written => ({
      name: specifier,
      standsFor: kind,
      options,
      async real(): Promise<unknown> {
        const { default: exported } = await load() as Written;
        return (method ? exported[method] : exported)(options);
      },
    });
    if (REACT.test(specifier)) return { default: plugin("react") };
    if (specifier === "vite-tsconfig-paths") return { default: plugin("paths") };
    if (specifier === "unplugin-swc") return { default: { vite: plugin("swc", "vite") } };
  };
}
