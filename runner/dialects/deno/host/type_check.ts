// `deno test` checks the types of its files, and of all that they import.
import type { TypeCheck } from "../../../host/dialect/gates.ts";
import { textIfAny } from "../../../host/project/files.ts";

const IMPORTS_AVOW = /["'](jsr:|npm:)?(@avow\/test|ava)["'@/]/;
const DECLARES_FOR_DENO = /\bDeno\.test\b|["']node:test["']|\btesting[^"']*\/bdd\b/;

/** The check that `deno test` makes. There are no `flags` if no command starts it. */
export function denoTypeCheck(flags: readonly string[] | undefined, cwd: string): TypeCheck {
  const scope = flags?.filter((flag) => flag.startsWith("--no-check=")) ?? [];
  // Tests that are written for avow are no part of what `deno test` ran. Without a command, a file
  // that shows no sign of either may get avow's `test` from a helper.
  const isDenos = (text = ""): boolean =>
    !IMPORTS_AVOW.test(text) && (flags !== undefined || DECLARES_FOR_DENO.test(text));
  return {
    async run({ files, denoArguments, signal }) {
      const theirs = files.filter(({ path }) => isDenos(textIfAny(path)));
      const { denoChecks, runChecks } = await import("../../../host/run/type_check.ts");
      const command = ["test", "--no-run", "--permit-no-files", ...scope];
      return runChecks(denoChecks(command, denoArguments, theirs), cwd, signal);
    },
  };
}
