// Runs Vite's plugins for one module, and tells whether any of the project's own had a part in it.
import { AsyncLocalStorage } from "node:async_hooks";
import type { Handler, HookResult, PluginHook, VitePlugin, ViteServer } from "./api.ts";
import {
  type Pattern,
  patternOf,
  type ResolveIdRequest,
  type ViteTransformRequest,
  type ViteTransformResult,
} from "./protocol.ts";

type HookName = "resolveId" | "load" | "transform";
type Environment = NonNullable<ViteServer["environments"]>[string];

/** The plugins that Vite and Vitest bring. For a plain script, avow's compiler does what they do. */
const BUILT_IN = new RegExp(
  "^(alias|vitest(:.+)?|vite-plus:.+|builtin:(oxc-runtime|vite-(json|resolve|alias|wasm-.+))|vite:(" +
    "optimized-deps|pre-alias|modulepreload-polyfill|bundled-dev-.+|resolve(-dev|-builtin.*)?|" +
    "html-inline-proxy|build-html|css(-post|-analysis)?|esbuild|oxc|json|wasm-.+|worker|asset|" +
    "(worker|asset)-import-meta-url|define|dynamic-import-vars|import-(glob|analysis)|client-inject))$",
);

/** avow's SSR transform does the work of these on what the others have made. */
const REPLACED = /^(vite:(import-analysis|client-inject)|vitest:(automock|ssr-replacer))$/;
/** These have a part only in the modules that the coverage provider counts. */
const FOR_COVERAGE = /^(vite:define|vitest:(mocks|meta-env-replacer|coverage-transform))$/;

const HOOKS: readonly HookName[] = ["resolveId", "load", "transform"];
const EVERYTHING = patternOf(/^/);

const call = new AsyncLocalStorage<{ hadPart: boolean; watchFile?(path: string): void }>();
let areAllRestored = false;
const prepared = new WeakSet<VitePlugin>();

/** One of a server's environments. Vite 5 has one set of plugins for both. */
export function environmentOf(vite: ViteServer, isClient: boolean): Environment {
  const { environments, config, pluginContainer, moduleGraph } = vite;
  return environments?.[isClient ? "client" : "ssr"] ??
    { config, plugins: config.plugins, pluginContainer, moduleGraph };
}

/** Fit every id for which one of these hooks of the project's own plugins may be called. */
export function pluginPatterns(
  plugins: readonly VitePlugin[],
  names: readonly HookName[],
): Pattern[] {
  const hooks = plugins.filter(({ name }) => !BUILT_IN.test(name))
    .flatMap((plugin) => names.flatMap((name) => plugin[name] ?? []));
  return hooks.flatMap((hook) => {
    const filter = typeof hook === "function" ? undefined : hook.filter?.id;
    const isList = typeof filter !== "object" || filter instanceof RegExp || Array.isArray(filter);
    const included = [(isList ? filter : filter.include) ?? []].flat();
    const areExpressions = included.length > 0 && included.every((one) => one instanceof RegExp);
    return areExpressions ? included.map(patternOf) : [EVERYTHING];
  });
}

/** Vite's id for a specifier. */
export async function resolveId(
  vite: ViteServer,
  { isClient, isForced, specifier, importer }: ResolveIdRequest,
): Promise<string | null> {
  const { pluginContainer } = prepare(vite, isClient);
  const state = { hadPart: isForced };
  const found = await call.run(
    state,
    () => pluginContainer.resolveId(specifier, importer, { ssr: !isClient }),
  );
  return found && state.hadPart ? found.id : null;
}

/** What Vite makes of a module. It follows `loadAndTransform` in Vite's transformRequest.ts. */
export function transform(
  vite: ViteServer,
  { isClient, isForced, id, text }: ViteTransformRequest,
  watchFile: (path: string) => void,
): Promise<ViteTransformResult | null> {
  const { pluginContainer, moduleGraph } = prepare(vite, isClient);
  const [state, ssr] = [{ hadPart: isForced, watchFile }, !isClient];
  return call.run(state, async () => {
    // A plugin may look its module up there.
    await moduleGraph._ensureEntryFromUrl(id, ...vite.environments ? [] : [ssr], false, { id });
    const given = await pluginContainer.load(id, { ssr });
    const loaded: Partial<HookResult> = typeof given === "string" ? { code: given } : given ?? {};
    const source = loaded.code ?? text;
    if (source === undefined) throw new Error(`No plugin of Vite's can load ${id}.`);
    const moduleType = given ? loaded.moduleType : /\.[cm]?(json|[jt]sx?)(\?|$)/.exec(id)?.[1];
    const { code, map } = await pluginContainer
      .transform(source, id, { ssr, inMap: loaded.map, moduleType });
    return state.hadPart ? { code, mappings: map?.mappings || undefined } : null;
  });
}

/** One of a server's environments, without the plugins whose work avow does. */
export function prepare(vite: ViteServer, isClient: boolean): Environment {
  const environment = environmentOf(vite, isClient);
  for (const plugin of environment.plugins.filter((plugin) => !prepared.has(plugin))) {
    prepared.add(plugin);
    if (REPLACED.test(plugin.name)) {
      plugin.transform &&= onlyIf(() => areAllRestored, plugin.transform);
    } else if (FOR_COVERAGE.test(plugin.name)) {
      plugin.transform &&= onlyIf(() => !call.getStore(), plugin.transform);
    }
    // A compiler of styles may be native code, and so read its imports unseen.
    if (plugin.name === "vite:css") plugin.transform &&= watched(plugin.transform, "transform");
    if (BUILT_IN.test(plugin.name)) continue;
    for (const name of HOOKS) plugin[name] &&= watched(plugin[name], name);
  }
  return environment;
}

/** Has every plugin take part from now on, since no module that is still to be made will run. */
export function restorePlugins(): void {
  areAllRestored = true;
}

function onlyIf(isOn: () => boolean, hook: PluginHook): PluginHook {
  const original = typeof hook === "function" ? hook : hook.handler;
  return withHandler(hook, function (...args) {
    return isOn() ? original.apply(this, args) : undefined;
  });
}

function watched(hook: PluginHook, name: HookName): PluginHook {
  const original = typeof hook === "function" ? hook : hook.handler;
  const handler: Handler = async function (...args) {
    const state = call.getStore();
    const { addWatchFile } = this;
    this.addWatchFile = (path) => (state?.watchFile?.(path), addWatchFile.call(this, path));
    const result = await original.apply(this, args) as string | Partial<HookResult> | undefined;
    if (result === undefined || result === null) return result;
    const code = typeof result === "string" ? result : result.code ?? args[0];
    if (state && (name !== "transform" || code !== args[0])) state.hadPart = true;
    return result;
  };
  return withHandler(hook, handler);
}

function withHandler(hook: PluginHook, handler: Handler): PluginHook {
  return typeof hook === "function"
    ? handler
    : Object.create(hook, { handler: { value: handler } });
}
