import { createPhrase } from "./phrase.ts";
import type { Elements, LooseSpec, Phrases, PhraseSpec, SpecShape } from "./phrase_types.ts";
import { startMatches } from "./matching.ts";

// TypeScript cannot type each callback of a variadic list from its own neighbours, so the first four
// specs have type parameters of their own.

/**
 * Builds calls that read as a phrase. With several specs, the first whose path matches wins.
 *
 * @example
 * ```ts
 * import { phrasal } from "@avow/test/chain";
 *
 * const door = phrasal({
 *   path: [{ key: "action", values: ["open", "close"] }, { key: "slowly" }],
 *   fn: ({ action }, seconds: number) => `${action} in ${seconds} s`,
 * });
 * door.open.slowly(2); // "open in 2 s"
 * ```
 */
export function phrasal<
  const Path1 extends Elements<This1>,
  const Floating1 extends Elements<This1> = [],
  Args1 extends unknown[] = [],
  Result1 = unknown,
  This1 = unknown,
  const Path2 extends Elements<This2> = never,
  const Floating2 extends Elements<This2> = [],
  Args2 extends unknown[] = [],
  Result2 = unknown,
  This2 = unknown,
  const Path3 extends Elements<This3> = never,
  const Floating3 extends Elements<This3> = [],
  Args3 extends unknown[] = [],
  Result3 = unknown,
  This3 = unknown,
  const Path4 extends Elements<This4> = never,
  const Floating4 extends Elements<This4> = [],
  Args4 extends unknown[] = [],
  Result4 = unknown,
  This4 = unknown,
  const More extends readonly LooseSpec<unknown>[] = readonly LooseSpec<unknown>[],
>(
  spec: PhraseSpec<Path1, Floating1, Args1, Result1, This1>,
  second?: PhraseSpec<Path2, Floating2, Args2, Result2, This2>,
  third?: PhraseSpec<Path3, Floating3, Args3, Result3, This3>,
  fourth?: PhraseSpec<Path4, Floating4, Args4, Result4, This4>,
  ...more: More
): Phrases<
  [
    SpecShape<Path1, Floating1, Args1, Result1>,
    SpecShape<Path2, Floating2, Args2, Result2>,
    SpecShape<Path3, Floating3, Args3, Result3>,
    SpecShape<Path4, Floating4, Args4, Result4>,
    ...More,
  ]
>;
export function phrasal(...specs: unknown[]): unknown {
  return createPhrase(startMatches("phrasal", specs, undefined), []);
}
