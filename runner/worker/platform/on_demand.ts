// The parts that a passing run does not need. They are wanted in the middle of synchronous code,
// and come from the running file's registry, which can load them from wherever avow is.
import { EXTENSION, OWN_MODULES, PACKAGE_URL } from "../../protocol/own_modules.ts";
import { type Shield, shield } from "./shield.ts";

const global = globalThis;
const STUBBABLE = ["Deno", "process", "Date", "Error", "JSON", "Promise", "TextEncoder", "URL"]
  .filter((name) => name in global);

interface OwnLoader {
  load?(url: string): unknown;
  shield?: Shield;
}

// It is global for the sake of modules outside the bundle, which have their own copy of this one.
const loader: OwnLoader = (global as Record<symbol, OwnLoader>)[Symbol.for("avow.ownLoader")] ??=
  {};

/** Code that is loaded in the middle of a test must not see, or keep, that test's stubs. */
export const withOriginalGlobals: Shield = loader.shield ??= shield(global, STUBBABLE);

/** From now on avow's own modules come from here. */
export function loadOwnModulesBy(load: (url: string) => unknown): void {
  const loaded: Record<string, unknown> = { __proto__: null };
  loader.load = (url) => loaded[url] ??= withOriginalGlobals(() => load(url));
}

/**
 * One of avow's own modules, with what it imports. Each test file has its own instance. The path is
 * from the package's folder, without the extension, and main/entries.ts must list the module.
 */
export function loadOwn<Module>(path: string): Module {
  return loader.load!(PACKAGE_URL + path + EXTENSION) as Module;
}

/** Turns values into text. */
export function capture(): typeof import("../../../assert/render/capture.ts") {
  return loadOwn(OWN_MODULES.capture);
}

/** Moves the stack of an error of `node:assert` on to the test. */
export function caller(): typeof import("../../../assert/caller.ts") {
  return loadOwn(OWN_MODULES.caller);
}
