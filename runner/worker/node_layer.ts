// Deno builds `process` and `node:module` on first use, and that costs nearly as much as the worker
// itself. A file that has no use for them never pays, so all that touches them waits here.

const waiting: (() => void)[] = [];
const lazyProcess = Object.getOwnPropertyDescriptor(globalThis, "process")!;
const { defineProperty } = Reflect;
const global = globalThis;
let loaded: NodeJS.Process | undefined;

/** The real `process`, whatever tests have done to the global. It loads the layer if need be. */
export function realProcess(): NodeJS.Process {
  if (loaded) return loaded;
  defineProperty(global, "process", lazyProcess);
  loaded = global.process;
  for (let index = 0; index < waiting.length; index++) waiting[index]();
  return loaded;
}

/** The real `process`, if anything has needed it. */
export function processIfLoaded(): NodeJS.Process | undefined {
  return loaded;
}

/** `node:module`. */
export function nodeModule(): typeof import("node:module") {
  return realProcess().getBuiltinModule("node:module");
}

/** Sets something up now, or else before any code can get at `process`. */
export function withNodeLayer(setUp: () => void): void {
  if (loaded) setUp();
  else waiting.push(setUp);
}

/** Puts the layer off until the global is touched, or {@link realProcess} is called. */
export function deferNodeLayer(): void {
  defineProperty(global, "process", {
    configurable: true,
    get: realProcess,
    set(replacement: NodeJS.Process): void {
      realProcess();
      global.process = replacement;
    },
  });
}
