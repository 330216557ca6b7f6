// Makes the global object stand for a window, and puts it back.
import { builtin } from "../../../worker/platform/node_modules.ts";
import type { DomWindow } from "./dom_types.ts";

/** What stays the runtime's in a window that only adds to it. */
export const RUNTIME_APIS =
  "(set|clear)(Timeout|Interval|Immediate)|queueMicrotask|performance|crypto|atob|btoa|structuredClone|" +
  "Text(En|De)coder|\\w*Stream|Performance\\w+|Message(Channel|Port)";

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf } = Reflect;
const global = globalThis;
const SELVES = ["window", "self", "top", "parent"];
const NEVER_REPLACED = /^(_.*|constructor|console|process|global|Buffer|Deno|gc)$/;
const OF_LANGUAGE = new Set<string>(
  builtin("node:vm").runInNewContext("Object.getOwnPropertyNames(globalThis)"),
);

/** `kept` fits the globals that stay the runtime's. Returns the function that undoes it. */
export function installWindow(window: DomWindow, kept: RegExp): () => void {
  const before = new Map<string | symbol, PropertyDescriptor | undefined>();
  const put = (key: string | symbol, property: PropertyDescriptor): void => {
    if (!before.has(key)) before.set(key, getOwnPropertyDescriptor(global, key));
    defineProperty(global, key, { ...property, configurable: true });
  };
  const staysAsItIs = (key: string): boolean =>
    OF_LANGUAGE.has(key) || NEVER_REPLACED.test(key) || (kept.test(key) && key in global);
  const members = membersOf(window);
  const stopReporting = reportErrors(window);
  for (const [key, { enumerable, set, get }] of members) {
    if (staysAsItIs(key) || SELVES.includes(key)) continue;
    if (!get) put(key, { value: boundTo(window, key), writable: true, enumerable });
    else {
      const replace = (value: unknown): void => put(key, { value, writable: true, enumerable });
      // To set the window's own `location` would navigate, which jsdom cannot.
      const passesOn = set && key !== "location";
      put(key, {
        enumerable,
        get: () => window[key],
        set: passesOn ? (value) => window[key] = value : replace,
      });
    }
  }
  for (const key of SELVES) put(key, { value: global, writable: true, enumerable: true });
  // By this jsdom knows the global object for a window, as in `new MouseEvent("x", { view: window })`.
  for (const key of Object.getOwnPropertySymbols(window)) {
    if (key.description === "impl") put(key, { value: window[key] });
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

function membersOf(window: DomWindow): Map<string, PropertyDescriptor> {
  const members = new Map<string, PropertyDescriptor>();
  // On Node 20 a jsdom window does not list its classes, though the object behind it does.
  const { document } = window;
  const impl = Object.getOwnPropertySymbols(document).find((key) => key.description === "impl");
  const behind = impl && document[impl]._global;
  // In older versions of jsdom a window inherits from more than its prototype shows.
  for (const start of [window, behind, window.Window?.prototype].filter(Boolean) as object[]) {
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

function boundTo(window: DomWindow, key: string): unknown {
  const value = window[key];
  const isMethod = typeof value === "function" && /^[a-z]/.test(key);
  return isMethod ? value.bind(window) : value;
}

/** An error in a listener is an uncaught one, unless the test listens for errors itself. */
function reportErrors(window: DomWindow): () => void {
  const { queueMicrotask } = globalThis;
  const [add, remove] = [
    window.addEventListener.bind(window),
    window.removeEventListener.bind(window),
  ];
  const listeners = new Set<unknown>();
  const report = (event: Event & { error?: unknown }): void => {
    if (listeners.size > 0 || event.error === undefined || event.error === null) return;
    event.preventDefault();
    queueMicrotask(() => {
      throw event.error;
    });
  };
  add("error", report);
  window.addEventListener = function addEventListener(...args: Parameters<typeof add>): void {
    if (args[0] === "error") listeners.add(args[1]);
    add(...args);
  };
  window.removeEventListener = function removeEventListener(...args: Parameters<typeof add>): void {
    if (args[0] === "error") listeners.delete(args[1]);
    remove(...args);
  };
  return () => remove("error", report);
}
