// A new window of the project's jsdom or happy-dom, for one file.
import { keepingGlobalsRemovable } from "../../../worker/loader/toolbox.ts";
import { pathOf, urlOf } from "../../../worker/platform/node_modules.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import type { Foreign } from "./library.ts";

/** The window that a file gets. */
export interface EnvironmentOptions {
  readonly name: "jsdom" | "happy-dom";
  /** For the library's constructor. */
  readonly options?: Readonly<Record<string, unknown>>;
}

/** A window that has yet to become the global scope. */
export interface OpenWindow {
  readonly window: Foreign;
  /** jsdom's own handle on it. */
  readonly dom?: Foreign;
  close(): unknown;
}

/** How a runner wants its window. */
export interface WindowManner {
  readonly url: string;
  /** Whether the window's timers and classes will replace the runtime's, which jsdom itself needs. */
  readonly replacesAll?: boolean;
  /** Whether what jsdom makes is of the tests' realm, so that `instanceof Error` holds for it. */
  readonly sharesRealm?: boolean;
  /** The path of a file from which the library is found, if not from the project's root. */
  readonly home?: string;
}

const NEEDED_BY_JSDOM =
  ("setTimeout clearTimeout setInterval clearInterval setImmediate clearImmediate " +
    "queueMicrotask performance crypto URL URLSearchParams TextEncoder TextDecoder AbortController " +
    "AbortSignal structuredClone Event EventTarget Blob File DOMException MessageChannel MessagePort " +
    "ReadableStream atob btoa Date process").split(" ");
const LOOKED_UP = [
  "Object",
  "Array",
  "Promise",
  "Error",
  "TypeError",
  "RangeError",
  "Uint8Array",
  "ArrayBuffer",
];

/** What loading each jsdom added to the global object, which is put back after every file. */
const addedBy = new WeakMap<object, PropertyDescriptorMap>();

/** Throws, saying what to install, if the project lacks the library. */
export async function openWindow(
  context: DialectContext,
  { name, options = {} }: EnvironmentOptions,
  manner: WindowManner,
): Promise<OpenWindow> {
  const { registry } = context.loader;
  const url = resolveLibrary(context, name, manner.home && urlOf(manner.home));
  // The runtime makes `fetch` and its kin on first use, out of whatever classes are global then.
  void globalThis.Response;
  if (name === "jsdom") return openJsdom(context, pathOf(url), options, manner);
  // Its windows share their classes, so each file needs its own instance of it.
  const { GlobalWindow }: Foreign = await registry.importActual(url);
  const settings = { ...options.settings as object, disableErrorCapturing: true };
  const window = new GlobalWindow({ url: manner.url, ...options, console, settings });
  return { window, close: async () => (await window.happyDOM.abort?.(), window.close()) };
}

/** The URL of the library, from a module or else from the project's root. Throws if there is none. */
export function resolveLibrary(
  { loader: { registry }, file: { job } }: DialectContext,
  name: EnvironmentOptions["name"],
  from = `${job.rootUrl}package.json`,
): string {
  try {
    return registry.resolve(name === "jsdom" ? "require" : "import", name, from);
  } catch {
    throw new Error(
      `This file's environment is ${name}, which the project has not installed. Install it, as ` +
        `with "npm install --save-dev ${name}" or "deno add --dev npm:${name}".`,
    );
  }
}

/** The worker's instance of the jsdom at a path. */
export function loadJsdom(
  { loader }: DialectContext,
  path: string,
  pinned: readonly string[] = [],
): Foreign {
  const toolbox = loader.toolbox(`jsdom ${pinned.length}`, () => ({
    ...Object.fromEntries(pinned.map((key) => [key, Reflect.get(globalThis, key)])),
  }));
  const before = Object.getOwnPropertySymbols(globalThis);
  const jsdom = keepingGlobalsRemovable(() => toolbox.require<Foreign>(path, path));
  const isFirst = !addedBy.has(jsdom);
  if (isFirst) {
    const added = Object.getOwnPropertySymbols(globalThis).filter((key) => !before.includes(key));
    addedBy.set(
      jsdom,
      Object.fromEntries(
        added.map((key) => [key, Object.getOwnPropertyDescriptor(globalThis, key)!]),
      ),
    );
  }
  Object.defineProperties(globalThis, addedBy.get(jsdom)!);
  if (isFirst) watchWhatWindowsShare(new jsdom.JSDOM().window, new jsdom.JSDOM().window, loader);
  return jsdom;
}

function openJsdom(
  context: DialectContext,
  path: string,
  options: Foreign,
  manner: WindowManner,
): OpenWindow {
  const jsdom = loadJsdom(context, path, manner.replacesAll ? NEEDED_BY_JSDOM : []);
  const { html = "<!DOCTYPE html>", userAgent, cookieJar, console: _, resources, ...rest } =
    options;
  const virtualConsole = new jsdom.VirtualConsole();
  (virtualConsole.forwardTo ?? virtualConsole.sendTo).call(virtualConsole, console);
  const dom = new jsdom.JSDOM(html, {
    pretendToBeVisual: true,
    runScripts: "dangerously",
    url: manner.url,
    virtualConsole,
    resources: resources ??
      (userAgent &&
        (jsdom.ResourceLoader ? new jsdom.ResourceLoader({ userAgent }) : { userAgent })),
    cookieJar: cookieJar ? new jsdom.CookieJar() : undefined,
    ...rest,
  });
  const { window } = dom;
  if (manner.sharesRealm) joinRealm(window);
  return { window, dom, close: window.close.bind(window) };
}

/** Some versions give every window the same classes for CSS and XPath. */
function watchWhatWindowsShare(
  window: Foreign,
  other: Foreign,
  loader: DialectContext["loader"],
): void {
  for (const key of Object.getOwnPropertyNames(other).filter((key) => /^[A-Z]/.test(key))) {
    if (window[key] === other[key]) loader.share(key, window[key]);
  }
  window.close();
  other.close();
}

function joinRealm(window: Foreign): void {
  const own = new Map<unknown, object>([
    [window.Object.prototype, Object.prototype],
    [window.Error.prototype, Error.prototype],
  ]);
  for (const key of Object.getOwnPropertyNames(window)) {
    if (!/^[A-Z]/.test(key) || LOOKED_UP.includes(key)) continue;
    const prototype = window[key]?.prototype;
    const above = prototype && own.get(Object.getPrototypeOf(prototype));
    if (above) Reflect.setPrototypeOf(prototype, above);
  }
  for (const key of LOOKED_UP) window[key] = Reflect.get(globalThis, key);
}
