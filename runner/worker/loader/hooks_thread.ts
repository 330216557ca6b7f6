// The hooks of runtime_loader.ts for Node before 22.15, which calls these on a thread of their own.
import type { LoadHook, ResolveHook } from "node:module";
import { isProjectUrl, isTestModule, ownModule } from "../../protocol/urls.ts";
import type { HookAnswer, HookQuestion, HooksSetup, Loaded } from "./hook_messages.ts";

// In `import.meta.resolve` the worker is blocked, and can give no answer.
const RESOLVE_MILLISECONDS = 3000;

interface ThreadState {
  setup: HooksSetup;
  questions: number;
  readonly waiting: Map<number, (reply: HookAnswer) => void>;
  /** The user's hooks and what they import. These run on this thread, and are none of the worker's. */
  readonly ofHooks: Set<string | undefined>;
}

// This module is registered again after the user's hooks, which may make that a second instance.
const state = ((globalThis as Record<symbol, unknown>)[Symbol.for("avow.hooksThread")] ??= {
  questions: 0,
  waiting: new Map(),
  ofHooks: new Set(),
}) as ThreadState;
const { waiting, ofHooks } = state;

/** Called by Node at each registration, of which only the first has data. */
export function initialize(setup: HooksSetup | undefined): void {
  if (!setup) return;
  state.setup = setup;
  setup.port.on("message", (reply: HookAnswer) => waiting.get(reply.id)?.(reply)).unref();
}

async function ask(url: string, parent?: string): Promise<HookAnswer["answer"]> {
  const id = ++state.questions;
  state.setup.port.ref();
  const { answer, error } = await new Promise<HookAnswer>((settle) => {
    waiting.set(id, settle);
    state.setup.port.postMessage({ id, url, parent } satisfies HookQuestion);
    if (parent !== undefined) setTimeout(() => settle({ id }), RESOLVE_MILLISECONDS).unref();
  });
  waiting.delete(id);
  if (waiting.size === 0) state.setup.port.unref();
  if (error) throw error;
  return answer;
}

/** Called by Node. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  if (Atomics.load(state.setup.isRegistering, 0) === 1 || ofHooks.has(context.parentURL)) {
    const resolved = await next(specifier, context);
    ofHooks.add(resolved.url);
    return resolved;
  }
  const isProvided = isTestModule(specifier) || state.setup.provided.includes(specifier);
  const own = isProvided ? `avow:${specifier}` : ownModule(specifier);
  if (own) return { url: own, shortCircuit: true };
  try {
    return await next(specifier, context);
  } catch (error) {
    const { parentURL = "" } = context;
    const url = isProjectUrl(parentURL, state.setup.rootUrl) && await ask(specifier, parentURL);
    if (typeof url !== "string") throw error;
    return { url, shortCircuit: true };
  }
};

/** Called by Node. */
export const load: LoadHook = async (url, context, next) => {
  const mayBeOurs = /^(avow|file):/.test(url) && !context.importAttributes.type &&
    !ofHooks.has(url) &&
    Atomics.load(state.setup.isRegistering, 0) === 0;
  const loaded = mayBeOurs ? await ask(url) as Loaded | undefined : undefined;
  return loaded ? { ...loaded, shortCircuit: true } : await next(url, context);
};
