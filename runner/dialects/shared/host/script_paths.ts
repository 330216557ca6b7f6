// The paths that a runner gets from the `test` script.
import { expandedByShell } from "../../../host/project/shell_words.ts";
import type { Command } from "../../../host/project/test_script.ts";

/** Paths as the shell hands them on, and what a user should know of that. */
export function pathsFromShell(
  root: string,
  command: Command | undefined,
  written: readonly string[],
): { paths: string[]; notices: string[] } {
  const paths = written.map((word) =>
    command?.bareGlobs?.includes(word) ? expandedByShell(root, word) : [word]
  );
  const narrowed = written.filter((word, at) => paths[at][0] !== word);
  return {
    paths: paths.flat(),
    notices: narrowed.map((word) =>
      `The test script has ${word} without quotes, so as under npm test, ** stands for one folder.`
    ),
  };
}
