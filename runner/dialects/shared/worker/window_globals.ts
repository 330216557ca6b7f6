// Makes the global object stand for a window, and puts it back.
import { builtin } from "../../../worker/platform/node_modules.ts";
import type { Foreign } from "./library.ts";

/** Which globals stay the runtime's. */
export interface GlobalsManner {
  /** Those that stay though the window has its own. */
  readonly kept: RegExp;
  /** Whether those that the window lacks go away. */
  readonly hidesTheRest?: boolean;
  /** Takes a listener's error at once, and says whether it has. */
  takeError?(error: unknown): boolean;
}

/** What stays the runtime's in a window that only adds to it. */
export const RUNTIME_APIS =
  "(set|clear)(Timeout|Interval|Immediate)|queueMicrotask|performance|crypto|atob|btoa|structuredClone|" +
  "Text(En|De)coder|\\w*Stream|Performance\\w+|Message(Channel|Port)";

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf } = Reflect;
const global: Foreign = globalThis;
const SELVES = ["window", "self", "top", "parent"];
const NEVER_REPLACED = /^(_.*|constructor|console|process|global|Buffer|Deno|gc)$/;
const OF_RUNTIME = Object.getOwnPropertyNames(global);
const OF_LANGUAGE = new Set<string>(
  builtin("node:vm").runInNewContext("Object.getOwnPropertyNames(globalThis)"),
);

/** Returns the function that undoes it. */
export function installWindow(
  window: Foreign,
  { kept, hidesTheRest, takeError }: GlobalsManner,
): () => void {
  const before = new Map<string | symbol, PropertyDescriptor | undefined>();
  const put = (key: string | symbol, property: PropertyDescriptor | undefined): void => {
    if (!before.has(key)) before.set(key, getOwnPropertyDescriptor(global, key));
    if (property) defineProperty(global, key, { ...property, configurable: true });
    else deleteProperty(global, key);
  };
  const staysAsItIs = (key: string): boolean =>
    OF_LANGUAGE.has(key) || NEVER_REPLACED.test(key) || (kept.test(key) && key in global);
  const members = membersOf(window);
  const stopReporting = reportErrors(window, takeError);
  for (const [key, { enumerable, set, get }] of members) {
    if (staysAsItIs(key) || SELVES.includes(key)) continue;
    if (!get) put(key, { value: boundTo(window, key), writable: true, enumerable });
    else {
      const replace = (value: unknown): void => put(key, { value, writable: true, enumerable });
      // To set the window's own `location` would navigate, which jsdom cannot.
      const passesOn = set && (key !== "location" || hidesTheRest);
      put(key, {
        enumerable,
        get: () => window[key],
        set: passesOn ? (value) => window[key] = value : replace,
      });
    }
  }
  for (const key of SELVES) {
    const set = (value: unknown): void => put(key, { value, writable: true, enumerable: true });
    // Under Jest a test may spy on the getter.
    if (hidesTheRest) put(key, { get: () => global, set, enumerable: true });
    else set(global);
  }
  // By this jsdom knows the global object for a window, as in `new MouseEvent("x", { view: window })`.
  for (const key of Object.getOwnPropertySymbols(window)) {
    if (key.description === "impl") put(key, { value: window[key] });
  }
  for (const key of hidesTheRest ? OF_RUNTIME : []) {
    if (!members.has(key) && !staysAsItIs(key)) put(key, undefined);
  }
  defineProperty(window.document, "defaultView", {
    get: () => global,
    enumerable: true,
    configurable: true,
  });
  return () => {
    stopReporting();
    for (const [key, property] of before) {
      deleteProperty(global, key);
      if (property) defineProperty(global, key, property);
    }
  };
}

function membersOf(window: Foreign): Map<string, PropertyDescriptor> {
  const members = new Map<string, PropertyDescriptor>();
  // On Node 20 a jsdom window does not list its classes, though the object behind it does.
  const { document } = window;
  const impl = Object.getOwnPropertySymbols(document).find((key) => key.description === "impl");
  const behind = impl && document[impl]._global;
  // In older versions of jsdom a window inherits from more than its prototype shows.
  for (const start of [window, behind, window.Window?.prototype].filter(Boolean)) {
    for (let holder = start; getPrototypeOf(holder); holder = getPrototypeOf(holder)!) {
      for (const key of Object.getOwnPropertyNames(holder)) {
        // On Node 20 such a window lists what it inherits as its own.
        const property = getOwnPropertyDescriptor(holder, key);
        if (property && !members.has(key)) members.set(key, property);
      }
    }
  }
  return members;
}

function boundTo(window: Foreign, key: string): unknown {
  const value = window[key];
  const isMethod = typeof value === "function" && /^[a-z]/.test(key) && !value._isMockFunction;
  return isMethod ? value.bind(window) : value;
}

/** An error in a listener is an uncaught one, unless the test listens for errors itself. */
function reportErrors(window: Foreign, takeError: GlobalsManner["takeError"]): () => void {
  const { queueMicrotask } = globalThis;
  const [add, remove] = [
    window.addEventListener.bind(window),
    window.removeEventListener.bind(window),
  ];
  const listeners = new Set<unknown>();
  const report = (event: { error: unknown; preventDefault(): void }): void => {
    if (listeners.size > 0 || event.error === undefined || event.error === null) return;
    event.preventDefault();
    if (takeError?.(event.error)) return;
    queueMicrotask(() => {
      throw event.error;
    });
  };
  add("error", report);
  window.addEventListener = function addEventListener(...args: unknown[]): void {
    if (args[0] === "error") listeners.add(args[1]);
    add(...args);
  };
  window.removeEventListener = function removeEventListener(...args: unknown[]): void {
    if (args[0] === "error") listeners.delete(args[1]);
    remove(...args);
  };
  return () => remove("error", report);
}
