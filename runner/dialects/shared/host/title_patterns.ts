// avow's filters of titles, for a runner that knows only regular expressions.
import type { HandOverOptions } from "../../../host/dialect/hand_over.ts";
import { type Grep, TITLE_SEPARATOR } from "../../../protocol/titles.ts";

/** `--match` and `--grep`, to be tried on each title of a path and on those joined by spaces. */
export function titlePatternsOf({ match, grep }: HandOverOptions): Grep[] {
  const wildcards = match.map((pattern): Grep => {
    const escaped = pattern.replace(/^!/, "").replace(/[\\^$.+?()[\]{}|/]/g, "\\$&");
    return {
      source: `^${escaped.replaceAll("*", ".*")}$`,
      flags: "is",
      invert: pattern[0] === "!",
    };
  });
  return [...wildcards, ...grep]
    .map((pattern) => ({ ...pattern, source: pattern.source.replaceAll(TITLE_SEPARATOR, " ") }));
}
