// Has the project's own Vite run the plugins of its config. A module that none of them changes is
// compiled by avow as any other.
import { readFileSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { SourceMap } from "../../../../compiler/source_map.ts";
import { regExpOf, type VitestRules } from "../../shared/module_rules.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import type { Written } from "../../shared/host/app_config.ts";
import { statOf } from "../../../host/project/json_file.ts";
import { STYLE } from "./styles.ts";

/** JavaScript that the plugins have made. */
export interface Made {
  readonly code: string;
  readonly map?: SourceMap;
}

const ID_QUERY = "?vite-id=";
/** Those of Vite's own that turn a file into the JavaScript or CSS that plugins expect. avow does the rest. */
const COMPILERS = /^(vite:|builtin:vite-)(esbuild|oxc|css|json|asset)$/;
const IDLE_SERVER = {
  middlewareMode: true,
  hmr: false,
  ws: false,
  watch: null,
  open: false,
  preTransformRequests: false,
};

// Rules travel as data, and so hold only the key to one of these. It is global for the sake of the
// host's bundle, which has its own copy of this module.
const opened =
  (globalThis as Record<symbol, Map<string, VitePlugins>>)[Symbol.for("avow.vitePlugins")] ??=
    new Map();

/** The plugins that some rules name. */
export function pluginsOf({ plugins }: VitestRules): VitePlugins | undefined {
  if (plugins && !opened.has(plugins.key)) throw new Error("Vite is not running for this project.");
  return plugins && opened.get(plugins.key);
}

/** The plugins of one project. */
export class VitePlugins {
  /** The config, as the plugins have left it. */
  config: Written = {};
  #server: Written = {};
  readonly #top: string;
  readonly #hooks = new Set<string>();
  /** The ids that a plugin has resolved, and those whose code one has made or changed. */
  readonly #resolved = new Set<string>();
  readonly #changed = new Set<string>();
  /** The classes of each CSS module that has been processed. */
  readonly #classes = new Map<string, unknown>();

  /** Starts Vite, which listens to nothing. `top` is a folder that has a package.json. */
  static async open(
    key: string,
    vite: Written,
    config: Written,
    top: string,
  ): Promise<VitePlugins> {
    await opened.get(key)?.close();
    const plugins = new VitePlugins(top);
    const own = (config.plugins as Written[]).map((plugin) => plugins.#watch(plugin));
    const getJSON = (id: string, classes: unknown): unknown => plugins.#classes.set(id, classes);
    const last = {
      name: "avow",
      enforce: "post",
      config: {
        order: "post",
        handler(config: Written): void {
          plugins.config = { ...config };
          config.server = { ...config.server, ...IDLE_SERVER, warmup: undefined };
          config.optimizeDeps = { noDiscovery: true, include: [] };
        },
      },
      configResolved({ plugins: all }: Written): void {
        for (const plugin of all as Written[]) {
          const isKept = COMPILERS.test(plugin.name) ||
            own.some(({ name }) => name === plugin.name);
          if (!isKept) plugin.load = plugin.transform = undefined;
        }
      },
    };
    plugins.#server = await vite.createServer({
      ...config,
      configFile: false,
      logLevel: "silent",
      server: { ...config.server, ...IDLE_SERVER },
      css: { ...config.css, modules: { ...config.css?.modules, getJSON } },
      plugins: [...own, last],
    });
    const { client, ssr } = plugins.#server.config.environments ?? {};
    if (client) {
      // From Vite 6 a plugin may configure each environment by itself.
      const { conditions, mainFields } = client.resolve;
      const noExternal = [client.resolve.noExternal, ssr.resolve.noExternal].flat();
      plugins.config.resolve = { ...plugins.config.resolve, conditions, mainFields };
      plugins.config.ssr = { noExternal, resolve: { conditions: ssr.resolve.conditions } };
    }
    opened.set(key, plugins);
    return plugins;
  }

  private constructor(top: string) {
    this.#top = top;
  }

  close(): Promise<void> {
    return this.#server.close();
  }

  /** The URL that a plugin gives a specifier, if one does. */
  async resolve(
    specifier: string,
    parent: string,
    rules: VitestRules,
  ): Promise<string | undefined> {
    if (!this.#hooks.has("resolveId")) return undefined;
    const found = await this.#server.pluginContainer
      .resolveId(specifier, idOf(parent), { ssr: rules.plugins!.ssr });
    if (!found || found.external || !this.#resolved.has(found.id)) return undefined;
    const path = found.id.replace(/\?.*/s, "");
    const isFile = isAbsolute(path) && !path.includes("\0") && statOf(path)?.isFile();
    // A module that is no file needs one to stand at, from which its imports are found.
    const { href } = pathToFileURL(isFile ? path : join(this.#top, "package.json"));
    return isFile && path === found.id ? href : href + ID_QUERY + encodeURIComponent(found.id);
  }

  /** What the plugins make of the module at a URL. Nothing if they leave it as it is. */
  async make(url: string, rules: VitestRules): Promise<Made | undefined> {
    const [id, options, { pluginContainer }] = [
      idOf(url),
      { ssr: rules.plugins!.ssr },
      this.#server,
    ];
    const isStyle = STYLE.test(id);
    if (/[?&](raw|url)(&|$)/.test(id)) return undefined;
    if (
      isStyle ? !isProcessed(id, rules) : !this.#hooks.has("load") && !this.#hooks.has("transform")
    ) {
      return undefined;
    }
    this.#changed.delete(id);
    const loaded = await pluginContainer.load(id, options);
    const text = loaded?.code ?? loaded ?? readFileSync(id.replace(/\?.*/s, ""), "utf8");
    const moduleType = loaded ? loaded.moduleType : /\.[cm]?(json|[jt]sx?)(\?|$)/.exec(id)?.[1];
    const { code, map } = await pluginContainer
      .transform(text, id, { ...options, inMap: loaded?.map, moduleType });
    if (isStyle) return { code: styleModule(id, code, this.#classes.get(id)) };
    return this.#changed.has(id) ? { code, map: map?.mappings ? map : undefined } : undefined;
  }

  /** Makes a plugin tell what it has had a say in. */
  #watch(plugin: Written): Written {
    const notes: Record<string, (result: Written, args: string[]) => unknown> = {
      resolveId: (result) => this.#resolved.add(result.id ?? result),
      load: (_, [id]) => this.#changed.add(id),
      transform: (result, [code, id]) =>
        result.code !== undefined || typeof result === "string"
          ? (result.code ?? result) !== code && this.#changed.add(id)
          : undefined,
    };
    const watched = { ...plugin };
    for (const [name, note] of Object.entries(notes)) {
      const hook = plugin[name];
      if (!hook) continue;
      this.#hooks.add(name);
      const handler = async function (this: unknown, ...args: string[]): Promise<unknown> {
        const result = await (hook.handler ?? hook).apply(this, args);
        if (result !== null && result !== undefined) note(result, args);
        return result;
      };
      // A plugin may fill its filter in once it has seen the config.
      watched[name] = hook.handler ? Object.create(hook, { handler: { value: handler } }) : handler;
    }
    return watched;
  }
}

function idOf(url: string): string {
  const query = url.slice(bareUrl(url).length);
  return query.startsWith(ID_QUERY)
    ? decodeURIComponent(query.slice(ID_QUERY.length))
    : fileURLToPath(url).replaceAll("\\", "/") + query;
}

function isProcessed(id: string, { styles }: VitestRules): boolean {
  const [isIncluded, isExcluded] = [styles.include, styles.exclude]
    .map((patterns) => patterns.some((pattern) => regExpOf(pattern).test(id)));
  return isIncluded && !isExcluded;
}

/** Puts a style into the document, where it decides what is visible. */
function styleModule(id: string, css: string, classes: unknown): string {
  if (/[?&]inline\b/.test(id)) return `export default ${JSON.stringify(css)};`;
  const sheet = `Object.assign(document.createElement("style"),{textContent:${
    JSON.stringify(css)
  }})`;
  const named = Object.keys(classes ?? {}).filter((name) => name !== "default")
    .map((name, at) =>
      `const _${at}=all[${JSON.stringify(name)}];export{_${at} as ${JSON.stringify(name)}};`
    );
  return `globalThis.document?.head.append(${sheet});const all=${JSON.stringify(classes ?? "")};` +
    `export default all;${named.join("")}`;
}
