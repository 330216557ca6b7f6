// Lists the calls of the spies among an assertion's values.
import type { Recording } from "../recording.ts";
import type { SpyCalls } from "./explanation.ts";
import { sketchOf } from "./sketch.ts";

/** The stack of the call that had this very list of arguments, if one was kept. */
export type StackOfCall = (args: object) => string | undefined;

interface RecordedCall {
  readonly args: readonly unknown[];
  readonly stack?: string;
}

/** What the spies of Jest, Vitest, node:test, sinon and `@std/testing` have among them. */
interface Spy {
  readonly _isMockFunction?: boolean;
  readonly isSinonProxy?: boolean;
  readonly restored?: boolean;
  readonly mock?: { readonly calls: readonly unknown[]; readonly callCount?: unknown };
  readonly calls: readonly RecordedCall[];
  getCalls(): readonly RecordedCall[];
}

/** How many calls of one spy are listed. */
const MOST_CALLS = 10;

function callsOf(spy: Spy, stackOf: StackOfCall): readonly RecordedCall[] | undefined {
  if (spy._isMockFunction === true) {
    return (spy.mock!.calls as unknown[][]).map((args) => ({ args, stack: stackOf(args) }));
  }
  if (spy.isSinonProxy === true) return spy.getCalls();
  if (typeof spy.mock?.callCount === "function") {
    return (spy.mock.calls as { arguments: unknown[]; stack?: Error }[])
      .map((call) => ({ args: call.arguments, stack: call.stack?.stack }));
  }
  return Object.hasOwn(spy, "restored") && Array.isArray(spy.calls) ? spy.calls : undefined;
}

/** The calls of each spy that was called at all. */
export function explainSpies({ site, values }: Recording, stackOf: StackOfCall): SpyCalls[] {
  const seen = new Set<unknown>();
  return values.flatMap(({ probe, value }) => {
    if (typeof value !== "function" || seen.has(value)) return [];
    seen.add(value);
    const all = callsOf(value as unknown as Spy, stackOf) ?? [];
    const calls = all.slice(0, MOST_CALLS)
      .map(({ args, stack }) => ({ args: sketchOf([...args]), stack }));
    const spy = site.source.slice(probe.start, probe.end);
    return all.length > 0 ? [{ spy, count: all.length, calls }] : [];
  });
}
