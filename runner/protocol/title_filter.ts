// `--match` and `--grep`. A path is the titles of a test's groups, its own, and its children's.
import { TITLE_SEPARATOR, wholeTitle } from "./titles.ts";
import type { Job } from "./messages.ts";

type Path = readonly string[];

interface Pattern {
  /** Whether it names the path, or something that holds it. */
  reaches(path: Path): boolean;
  /** Whether it may name something within the path. */
  leadsInto(path: Path): boolean;
}

/** Says which tests, steps and subtests a run asks for by title. */
export class TitleFilter {
  readonly isActive: boolean;
  readonly #job: Pick<Job, "match" | "grep">;
  #wanted: Pattern[][] = [];
  #unwanted: Pattern[] = [];

  constructor(job: Pick<Job, "match" | "grep">) {
    this.#job = job;
    this.isActive = job.match.length + job.grep.length > 0;
  }

  /** Reads the patterns. What one means depends on the paths of the tests that were declared. */
  learn(declared: readonly Path[]): void {
    const { match, grep } = this.#job;
    const read = (pattern: string): Pattern => wildcardPattern(pattern.toLowerCase(), declared);
    const search = ({ source, flags }: Job["grep"][number]): Pattern => grepPattern(source, flags);
    this.#wanted = [
      match.filter((pattern) => !pattern.startsWith("!")).map(read),
      grep.filter(({ invert }) => !invert).map(search),
    ].filter((alternatives) => alternatives.length > 0);
    this.#unwanted = [
      ...match.filter((pattern) => pattern.startsWith("!")).map((it) => read(it.slice(1))),
      ...grep.filter(({ invert }) => invert).map(search),
    ];
  }

  /** Whether the path is wanted, lies within one that is, or may lead to one. */
  admits(path: Path, hasChildren: boolean): boolean {
    const fits = (it: Pattern): boolean => it.reaches(path) || (hasChildren && it.leadsInto(path));
    return this.#wanted.every((alternatives) => alternatives.some(fits)) &&
      !this.#unwanted.some((pattern) => pattern.reaches(path));
  }

  /** Whether the path is wanted for its own sake, and not just as the way to a child. */
  wants(path: Path): boolean {
    return this.#wanted.every((alternatives) => alternatives.some((it) => it.reaches(path)));
  }

  /** Whether a `--match` spells the way through this path out, with no wildcard. */
  spellsOut(path: Path): boolean {
    const opening = (wholeTitle(path) + TITLE_SEPARATOR).toLowerCase();
    return this.#job.match.some((it) => it.toLowerCase().replaceAll("›", ">").startsWith(opening));
  }
}

/** It names a declared test or group by its own title or its whole one. Else it is a path. */
function wildcardPattern(pattern: string, declared: readonly Path[]): Pattern {
  const fits = (title: string, part = pattern): boolean => fitsWildcards(title.toLowerCase(), part);
  const names = (path: Path): boolean =>
    path.some((title, at) => fits(title) || (at > 0 && fits(wholeTitle(path.slice(0, at + 1)))));
  if (declared.some(names)) return { reaches: names, leadsInto: () => false };
  const parts = pattern.split(/ [>›] /);
  const leadsInto = (path: Path): boolean =>
    parts.every((part, at) => at >= path.length || fits(path[at], part));
  return { leadsInto, reaches: (path) => parts.length <= path.length && leadsInto(path) };
}

/** Other runners join a path with spaces, so the patterns that were written for them fit too. */
function grepPattern(source: string, flags: string): Pattern {
  const expression = new RegExp(source, flags);
  const parts = source.split(TITLE_SEPARATOR);
  const openings = parts.slice(1).flatMap((_, at) => {
    try {
      return [new RegExp(`(?:${wholeTitle(parts.slice(0, at + 1))})$`, flags)];
    } catch {
      // The separator stands inside brackets, and so parts nothing.
      return [];
    }
  });
  const fits = (path: Path): boolean =>
    [wholeTitle(path), path.join(" "), path.at(-1)!].some((title) => expression.test(title));
  return {
    reaches: (path) => path.some((_, at) => fits(path.slice(0, at + 1))),
    leadsInto: (path) => openings.some((opening) => opening.test(wholeTitle(path))),
  };
}

function fitsWildcards(text: string, pattern: string): boolean {
  const [first, ...rest] = pattern.split("*");
  const last = rest.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let from = first.length;
  for (const part of rest) {
    const at = text.indexOf(part, from);
    if (at === -1) return false;
    from = at + part.length;
  }
  return text.length - last.length >= from && text.endsWith(last);
}
