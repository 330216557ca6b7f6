// Jest gives each file a copy of `process`. What a test does to that reaches no built-in module.
import { builtin, realProcess } from "../../../worker/platform/node_modules.ts";
import type { Foreign } from "../../shared/worker/library.ts";

const { EventEmitter } = builtin("node:events");
const { create, defineProperty, getOwnPropertyDescriptor, getPrototypeOf } = Object;

function copyOfVariables(): object {
  return new Proxy({ ...realProcess.env }, {
    set: (variables, name, value) => Reflect.set(variables, name, `${value}`),
  });
}

/** A new copy, without listeners. */
export function copyOfProcess(): Foreign {
  const copy = create(getPrototypeOf(realProcess));
  const put = (key: PropertyKey, value: unknown, enumerable = true): void =>
    defineProperty(copy, key, { value, enumerable, writable: true, configurable: true });
  for (const key of Reflect.ownKeys(realProcess)) {
    const { get, value, enumerable } = getOwnPropertyDescriptor(realProcess, key)!;
    if (!get) put(key, value, enumerable);
    else {
      defineProperty(copy, key, {
        get: () => Reflect.get(realProcess, key),
        set: (value) => put(key, value, enumerable),
        enumerable,
        configurable: true,
      });
    }
  }
  // The real ones would pass events to the runner, and listen for signals.
  for (const [key, member] of Object.entries(EventEmitter.prototype)) put(key, member, false);
  put("_events", create(null));
  put("_eventsCount", 0);
  put("argv", [...realProcess.argv]);
  put("versions", { ...realProcess.versions });
  // Only the real variables ignore the case of their names, as they must on Windows.
  if (realProcess.platform !== "win32") put("env", copyOfVariables());
  put("send", () => true);
  return copy;
}
