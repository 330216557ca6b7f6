// What a worker saw a job depend on. The host makes the record of `--since-last-run` from it.
import type { RequestKind } from "./modules.ts";

/** What was learnt about a path. `tree` is the listing of a folder and of all that are in it. */
export type PathUse = "content" | "kind" | "stats" | "listing" | "tree" | "target";

/** A module of the project's, or one that the host has made. */
export interface UsedModule {
  readonly url: string;
  /**
   * For each of its `bodies`, 1 if that function did not run and 0 if it did. Absent if all of its
   * text counts, because that was read, or because the code that ran was not the host's.
   */
  readonly idle?: string;
}

/** The inputs of one job. */
export interface SeenInputs {
  /** What it did whose outcome cannot be foreseen, as in "starts a process". */
  readonly doubt?: string;
  /** Absolute paths, and whether anything was there at the first look. */
  readonly paths: readonly (readonly [use: PathUse, path: string, existed: boolean])[];
  readonly variables: readonly string[];
  /** Whether it listed the names of the environment's variables. */
  readonly listsVariables: boolean;
  readonly modules: readonly UsedModule[];
  /** Those of the project's modules. */
  readonly requests: readonly (readonly [kind: RequestKind, parent: string, specifier: string])[];
}

type List = "paths" | "modules" | "requests";

/**
 * The same, as it travels. A worker's files have much the same inputs, so it sends each once, and
 * from then on the number that says which of its inputs that was.
 */
export type PackedInputs =
  & Omit<SeenInputs, List>
  & { readonly [Name in List]: readonly (SeenInputs[Name][number] | number)[] }
  & { readonly sentBefore: number };

/** `numbers` is the worker's own, by the text of each input that it has sent. */
export function packInputs(seen: SeenInputs, numbers: Map<string, number>): PackedInputs {
  const pack = <Input>(inputs: readonly Input[], textOf: (input: Input) => string) =>
    inputs.map((input): Input | number => {
      const text = textOf(input);
      return numbers.get(text) ?? (numbers.set(text, numbers.size), input);
    });
  return {
    ...seen,
    sentBefore: numbers.size,
    paths: pack(seen.paths, (use) => use.join("\0")),
    modules: pack(seen.modules, ({ url, idle }) => `module\0${url}\0${idle}`),
    requests: pack(seen.requests, (request) => request.join("\0")),
  };
}

/** `known` has all that the same worker has sent before, and gains the rest. */
export function unpackInputs(packed: PackedInputs, known: unknown[]): SeenInputs {
  if (packed.sentBefore !== known.length) {
    return { ...packed, doubt: "was not seen to its end", paths: [], modules: [], requests: [] };
  }
  const unpack = <Input>(inputs: readonly (Input | number)[]): Input[] =>
    inputs.map((input) =>
      typeof input === "number" ? known[input] as Input : (known.push(input), input)
    );
  return {
    ...packed,
    paths: unpack(packed.paths),
    modules: unpack(packed.modules),
    requests: unpack(packed.requests),
  };
}
