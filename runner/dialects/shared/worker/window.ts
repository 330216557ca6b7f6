// A new window of the project's jsdom or happy-dom, for one file.
import { keepingGlobalsRemovable } from "../../../worker/loader/runner_packages.ts";
import { pathOf } from "../../../worker/platform/node_modules.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import type { DomWindow, HappyDom, Jsdom } from "./dom_types.ts";

/** The window that a file gets. */
export interface EnvironmentOptions {
  readonly name: "jsdom" | "happy-dom";
  /** For the library's constructor. */
  readonly options?: Readonly<Record<string, unknown>>;
}

/** A window that has yet to become the global scope. */
export interface OpenWindow {
  readonly window: DomWindow;
  /** jsdom's own handle on it. */
  readonly dom?: object;
  close(): unknown;
}

const PAGE_URL = "http://localhost:3000";
/** The classes that jsdom looks up on the window whenever it makes a value. */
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
): Promise<OpenWindow> {
  const { registry } = context.loader;
  const url = resolveLibrary(context, name);
  // The runtime makes `fetch` and its kin on first use, out of whatever classes are global then.
  void globalThis.Response;
  if (name === "jsdom") return openJsdom(context, pathOf(url), options);
  // Its windows share their classes, so each file needs its own instance of it.
  const { GlobalWindow } = await registry.importActual(url) as HappyDom;
  const settings = { ...options.settings as object, disableErrorCapturing: true };
  const window = new GlobalWindow({ url: PAGE_URL, ...options, console, settings });
  return { window, close: async () => (await window.happyDOM?.abort?.(), window.close()) };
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
export function loadJsdom({ loader }: DialectContext, path: string): Jsdom {
  const runnerPackages = loader.runnerPackages("jsdom");
  const before = Object.getOwnPropertySymbols(globalThis);
  const jsdom = keepingGlobalsRemovable(() => runnerPackages.require<Jsdom>(path, path));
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
  options: Readonly<Record<string, unknown>>,
): OpenWindow {
  const jsdom = loadJsdom(context, path);
  const { html = "<!DOCTYPE html>", userAgent, cookieJar, console: _, resources, ...rest } =
    options;
  const virtualConsole = new jsdom.VirtualConsole();
  (virtualConsole.forwardTo ?? virtualConsole.sendTo)!.call(virtualConsole, console);
  const dom = new jsdom.JSDOM(`${html}`, {
    pretendToBeVisual: true,
    runScripts: "dangerously",
    url: PAGE_URL,
    virtualConsole,
    resources: resources ??
      (userAgent &&
        (jsdom.ResourceLoader ? new jsdom.ResourceLoader({ userAgent }) : { userAgent })),
    cookieJar: cookieJar ? new jsdom.CookieJar() : undefined,
    ...rest,
  });
  const { window } = dom;
  joinRealm(window);
  return { window, dom, close: window.close.bind(window) };
}

/** Some versions give every window the same classes for CSS and XPath. */
function watchWhatWindowsShare(
  window: DomWindow,
  other: DomWindow,
  loader: DialectContext["loader"],
): void {
  for (const key of Object.getOwnPropertyNames(other).filter((key) => /^[A-Z]/.test(key))) {
    if (window[key] === other[key]) loader.share(key, window[key]);
  }
  window.close();
  other.close();
}

/** Makes what jsdom creates belong to the tests' realm, so that `instanceof Error` holds for it. */
function joinRealm(window: DomWindow): void {
  const own = new Map<unknown, object>([
    [window.Object.prototype, Object.prototype],
    [window.Error.prototype, Error.prototype],
  ]);
  for (const key of Object.getOwnPropertyNames(window)) {
    if (!/^[A-Z]/.test(key) || LOOKED_UP.includes(key)) continue;
    const prototype = Object(window[key]).prototype;
    const above = prototype && own.get(Object.getPrototypeOf(prototype));
    if (above) Reflect.setPrototypeOf(prototype, above);
  }
  for (const key of LOOKED_UP) window[key] = Reflect.get(globalThis, key);
}
