// Finds out why a test fails, by running it with fewer and fewer of the other tests.
import type { Behaviour } from "../../../protocol/events.ts";

/** Runs the test with some others, and says whether it failed. Undefined if it did not run. */
export type Trial<Test> = (others: readonly Test[]) => Promise<boolean | undefined>;

/** A flaky test could fit any explanation by chance, so each must hold this many more times. */
const CONFIRMATIONS = 2;

/** For a test that has failed twice among `earlier` tests and `later` ones, which may overlap it. */
export async function behaviourOf<Test>(
  fails: Trial<Test>,
  earlier: readonly Test[],
  later: readonly Test[],
): Promise<{ behaviour: Behaviour; others?: readonly Test[] }> {
  const failsAlone = await fails([]);
  if (failsAlone === undefined) return { behaviour: "fails-again" };
  let others: readonly Test[] = [];
  if (!failsAlone) {
    const isByEarlier = later.length === 0 || (earlier.length > 0 && await fails(earlier));
    others = await narrow(fails, isByEarlier ? earlier : [...earlier, ...later]);
  }
  for (let round = 0; round < CONFIRMATIONS; round++) {
    const withOthers = await fails(others);
    const alone = failsAlone ? undefined : await fails([]);
    if (withOthers === undefined) return { behaviour: "fails-again" };
    if (!withOthers || alone) return { behaviour: "flaky" };
  }
  return failsAlone ? { behaviour: "fails-alone" } : { behaviour: "depends-on-others", others };
}

/** Halves the suspects for as long as one half is enough to break the test. */
async function narrow<Test>(
  fails: Trial<Test>,
  suspects: readonly Test[],
): Promise<readonly Test[]> {
  const middle = suspects.length >> 1;
  if (middle === 0) return suspects;
  for (const half of [suspects.slice(middle), suspects.slice(0, middle)]) {
    if (await fails(half)) return await narrow(fails, half);
  }
  return suspects;
}
