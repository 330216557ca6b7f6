// Puts a wrapper in the place of each of the runtime's functions that is not known to be pure.
import { isObject, original } from "../../platform/builtins.ts";
import { builtin } from "../../platform/node_modules.ts";
import { type Callable, proxyOf } from "../intercept.ts";
import { type Effects, effectsOn, type WatchedCall, watchFunctionTexts } from "./effects.ts";
import { type Effect, type Members, WATCHED_GLOBALS, WATCHED_MODULES } from "./known_pure.ts";
import { Recorder } from "./recorder.ts";

const IS_DENO = "Deno" in globalThis;
const { construct } = Reflect;

/** Starts to record, for the worker's life. It must come before the realm first looks at anything. */
export function openRecorder(): Recorder {
  const recorder = new Recorder();
  recorder.open(watchRuntime);
  return recorder;
}

function watchRuntime(recorder: Recorder): void {
  const effects = effectsOn(recorder);
  for (const [name, members] of Object.entries({ ...WATCHED_MODULES, ...WATCHED_GLOBALS })) {
    const [first, ...keys] = name.split(".");
    const start = first === "globalThis" ? globalThis : builtin(`node:${first}`);
    const owner = keys.reduce<unknown>((holder, key) => Object(holder)[key], start);
    if (isObject(owner)) watch(owner, name, members, effects, recorder);
  }
  watchFunctionTexts(Function.prototype, recorder);
}

function watch(
  owner: object,
  ownerName: string,
  members: Members,
  effects: Effects,
  recorder: Recorder,
): void {
  const patterns = Object.entries(members).map(([effect, names]): [Effect, RegExp] => [
    effect as Effect,
    new RegExp(`^(${names.replaceAll(" ", "|").replaceAll("*", "\\w*")})(Sync)?$`),
  ]);
  for (const [key, property] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
    const effect = patterns.find(([, pattern]) => pattern.test(key))?.[0];
    // Deno loads many of its functions at the first look. Other getters may warn or throw.
    const isLazy = IS_DENO && ownerName !== "process" && (effect || owner !== globalThis);
    if (effect === "pure" || (property.get && !isLazy)) continue;
    const real: unknown = Reflect.get(owner, key);
    if (typeof real !== "function") continue;
    const name = `${ownerName}.${key}`.replace(/^globalThis\./, "");
    const see = effect ? effects[effect] : () => recorder.noteDoubt(`uses ${name}`);
    const value = wrapped(real as Callable, name, see, recorder);
    const { enumerable } = property;
    const lazy = property.get && { enumerable, writable: true, configurable: true };
    if (!Reflect.defineProperty(owner, key, { ...lazy, value })) {
      throw new Error(`${name} cannot be watched`);
    }
  }
}

function wrapped(
  real: Callable,
  name: string,
  see: Effects[keyof Effects],
  recorder: Recorder,
): Callable {
  const around = (call: WatchedCall, make: () => unknown): unknown => {
    let after: ReturnType<typeof see> = undefined;
    try {
      after = see(call);
    } catch {
      // The runtime is the one to refuse bad arguments.
      recorder.noteDoubt(`uses ${name} in an unknown way`);
    }
    return typeof after === "function" ? after(make() as never) : make();
  };
  const proxy: Callable = proxyOf(real, {
    apply: (_, self, args) => around({ name, args }, () => original.apply(real, self, args)),
    construct: (_, args, target) =>
      around(
        { name, args },
        () => construct(real, args, target === proxy ? real : target),
      ) as object,
  });
  return proxy;
}
