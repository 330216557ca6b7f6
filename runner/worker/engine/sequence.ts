// The order of hooks and tests. It knows nothing of workers, time or what a hook does.
import { registerCleanup } from "./pending_cleanup.ts";
import {
  type Passed,
  type PendingWork,
  regardless,
  Slots,
  together,
  untilFailure,
} from "./passed.ts";
import type { Policy } from "./policy.ts";

/** What the order depends on in a hook or a test. */
export interface Ordered {
  readonly serial: boolean;
}

/** A group's hooks, each kind in the order in which it runs. */
export type Hooks<Hook> = Readonly<Record<HookKind, readonly Hook[]>>;

/** The kinds of hook. */
export type HookKind =
  | "before"
  | "beforeEach"
  | "afterEach"
  | "afterEach.always"
  | "after"
  | "after.always";

/** The work that running a group or a test consists of. */
export interface Work<Hook> {
  /** `level` counts the groups around a test, from the outermost. */
  hook(hook: Hook, level: number): Passed;
  /** Runs a group's children, or a test's body and then its teardowns. */
  body(): Passed;
  /** Runs the teardowns that `before` or `beforeEach` hooks added. */
  tearDownSetup(): Passed;
  /** Whether only cleanup may still start. */
  stopped(): boolean;
}

/** What a failed hook skips. */
export type HookPolicy = Pick<Policy, "unwinds" | "failedCleanupSkips">;

/** Runs a group: `before`, its children, `after`, and whatever happened, cleanup. */
export function runGroupHooks<Hook extends Ordered>(
  hooks: Hooks<Hook>,
  work: Work<Hook>,
  policy: HookPolicy,
): Passed {
  const tearDown = registerCleanup(() => work.tearDownSetup());
  return regardless([
    () =>
      untilFailure([
        () => plainHooks(hooks.before, 0, work),
        () => work.body(),
        () => plainHooks(hooks.after, 0, work),
      ]),
    registerCleanup(() => alwaysHooks(hooks["after.always"], 0, work, policy)),
    tearDown,
  ]);
}

/**
 * Runs one test within its groups, of which `levels` has the outermost first: `beforeEach` inwards,
 * the body, `afterEach` outwards, and whatever happened, cleanup outwards.
 */
export function runTestHooks<Hook extends Ordered>(
  levels: readonly Hooks<Hook>[],
  work: Work<Hook>,
  policy: HookPolicy,
): Passed {
  let entered = 0;
  const enter = (hooks: Hooks<Hook>, level: number): PendingWork => () =>
    !work.stopped() && plainHooks(hooks.beforeEach, entered = level, work);
  const leave = (hooks: Hooks<Hook>, level: number): PendingWork => () =>
    plainHooks(hooks.afterEach, level, work);
  const cleanUp = (hooks: Hooks<Hook>, level: number): PendingWork => () =>
    (policy.unwinds === "entered groups" && level > entered) ||
    alwaysHooks(hooks["afterEach.always"], level, work, policy);
  const runCleanup = policy.failedCleanupSkips === "all" ? untilFailure : regardless;
  const tearDown = registerCleanup(() => work.tearDownSetup());
  return regardless([
    () =>
      untilFailure([
        ...levels.map(enter),
        () => !work.stopped() && work.body(),
        ...levels.map(leave).reverse(),
      ]),
    registerCleanup(() => runCleanup(levels.map(cleanUp).reverse())),
    tearDown,
  ]);
}

/** Runs a group's children in order. Neighbours that are not serial overlap, `most` at a time. */
export function runChildren<Child extends Ordered>(
  children: readonly Child[],
  run: (child: Child) => Passed,
  stopped: () => boolean,
  most = Infinity,
): Passed {
  const batches: Child[][] = [];
  for (const child of children) {
    const last = batches.at(-1);
    if (last && !last[0].serial && !child.serial) last.push(child);
    else batches.push([child]);
  }
  const slots = new Slots(most);
  const start = (child: Child): Passed =>
    slots.run((waited) => !(waited && stopped()) && run(child));
  // Waiting after each lets the microtasks of one test drain before the next one starts.
  return regardless(
    batches.map((batch) => async () => !stopped() && await together(batch.map(start))),
  );
}

function plainHooks<Hook extends Ordered>(
  hooks: readonly Hook[],
  level: number,
  work: Work<Hook>,
): Passed {
  const mayStart = (passed: boolean): boolean => passed && !work.stopped();
  return hooks.length === 0 || overlapping(hooks, (hook) => work.hook(hook, level), mayStart);
}

function alwaysHooks<Hook extends Ordered>(
  hooks: readonly Hook[],
  level: number,
  work: Work<Hook>,
  { failedCleanupSkips }: HookPolicy,
): Passed {
  const mayStart = (passed: boolean): boolean => passed || failedCleanupSkips === "nothing";
  return hooks.length === 0 || overlapping(hooks, (hook) => work.hook(hook, level), mayStart);
}

/** Starts hooks in order. They overlap, but a serial one waits for and holds up the others. */
async function overlapping<Hook extends Ordered>(
  hooks: readonly Hook[],
  run: (hook: Hook) => Passed,
  mayStart: (passedSoFar: boolean) => boolean,
): Promise<boolean> {
  let passed = true;
  let started: Passed[] = [];
  const settle = async (): Promise<void> => {
    passed = await together(started) && passed;
    started = [];
  };
  for (let index = 0; index < hooks.length; index++) {
    const hook = hooks[index];
    if (hook.serial) await settle();
    started[started.length] = mayStart(passed) && run(hook);
    if (hook.serial) await settle();
  }
  await settle();
  return passed;
}
