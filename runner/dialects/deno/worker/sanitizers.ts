// Those of Deno's checks after a test that can be made from outside `deno test`.
import { andThen } from "../../../worker/engine/passed.ts";
import type { Test } from "../../../worker/engine/tree.ts";
import type { Job } from "../../../protocol/messages.ts";
import { liveTimers } from "../../../worker/engine/timers.ts";
import { DENO_TEST, type DenoTestConfig } from "../options.ts";
import type { Sanitizers } from "./definition.ts";

interface Open {
  readonly timers: readonly unknown[];
  /** The kind of each resource, by its number. */
  readonly resources: Readonly<Record<string, string>> | undefined;
}

/** Returns the exit code that a test has set, and sets it back. */
export function takeExitCode(): number {
  const code = Deno.exitCode;
  if (code) Deno.exitCode = 0;
  return code;
}

/** The sanitizers that the host found switched on for a file. */
export function configuredSanitizers({ dialects }: Job): { ops: boolean; resources: boolean } {
  const denoTest = dialects[DENO_TEST] as DenoTestConfig | undefined;
  return {
    ops: denoTest?.sanitizeOps === true,
    resources: denoTest?.sanitizeResources === true,
  };
}

function openNow(): Open {
  const internals = Reflect.get(Deno, Reflect.get(Deno, "internal")) as
    | { core?: { resources?(): Open["resources"] } }
    | undefined;
  return { timers: liveTimers(), resources: internals?.core?.resources?.() };
}

/** Looks for leaks as Deno does: from before a test's first hook until after its last. */
export function watchLeaks({ sanitizeResources }: Sanitizers): Test["around"] {
  if (!sanitizeResources) return undefined;
  return (scope, run) => {
    const start = openNow();
    if (!start.resources) {
      scope.file.notice('"sanitizeResources" finds only leaked timers on this version of Deno.');
    }
    return andThen(run(), (passed) => {
      const leaks = scope.failed ? [] : leaksSince(start);
      if (leaks.length === 0) return passed;
      scope.fail({
        kind: "misuse",
        message: `A sanitizer found that the test:\n- ${leaks.join("\n- ")}`,
        hint: "Clear and close what the test and its hooks start, and only that.",
      });
      return false;
    });
  };
}

function leaksSince(before: Open): string[] {
  const after = openNow();
  const timers = (from: Open, among: Open): unknown[] =>
    among.timers.filter((timer) => !from.timers.includes(timer));
  const resources = ({ resources: from = {} }: Open, { resources: among = {} }: Open): string[] =>
    Object.keys(among).filter((id) => !(id in from)).map((id) => among[id]);
  return [
    ...timers(before, after).map(() => "left a timer running"),
    ...timers(after, before).map(() => "saw the end of a timer that it did not start"),
    ...resources(before, after).map((name) => `left a resource open (${name})`),
    ...resources(after, before).map((name) => `closed a resource that it did not open (${name})`),
  ];
}
