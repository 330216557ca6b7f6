// Only `deno test` can enforce a test's permissions, or see the operations that it leaves pending.
// A file that asks for either runs nothing here, and the host runs it there.
import type { FileState } from "../../../worker/engine/file_state.ts";
import type { Test, Tree } from "../../../worker/engine/tree.ts";
import { DENO_TEST, type DenoTestConfig, NEEDS_DENO_TEST } from "../options.ts";
import type { Definition } from "./definition.ts";

/** Tells the host what the file's `Deno.test`s ask of it. Called once, when the file has loaded. */
export function reportNeeds(
  tree: Tree,
  file: FileState,
  definitions: ReadonlyMap<Test, Definition>,
): void {
  const { dialects, debug } = file.job;
  const denoTest = dialects[DENO_TEST] as DenoTestConfig | undefined;
  const needy = [...definitions].filter(([, { ignore, permissions, sanitizeOps }]) =>
    !ignore && (sanitizeOps || denoTest?.hasPermissions || (permissions ?? "inherit") !== "inherit")
  );
  const handsOver = needy.length > 0 && !debug && definitions.size === tree.tests.length;
  const refusesOnly = [...definitions.values()].some(({ sanitizeOnly }) => sanitizeOnly);
  if (refusesOnly) file.host.queue({ type: "forbid-only" });
  if (handsOver) {
    file.handOver(DENO_TEST, NEEDS_DENO_TEST);
    // They are still selected and planned, which tells the host the titles to run.
    for (const test of tree.tests) test.skip = true;
    for (const hooks of Object.values(tree.root.hooks)) hooks.length = 0;
    file.skippedChildren = true;
  } else if (debug && needy.length > 0) {
    file.notice('In the debugger, "permissions" and "sanitizeOps" are not enforced.');
  } else {
    for (const [test] of needy) test.body = ({ scope }) => scope.fail(MIXED);
  }
}

const MIXED = {
  kind: "misuse",
  message: '"permissions" and "sanitizeOps" need deno test, which cannot run the other tests here.',
  hint: "Move this test to a file that declares all its tests with Deno.test.",
} as const;
