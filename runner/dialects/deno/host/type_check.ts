// `deno test` checks the types of its files, and of all that they import.
import type { TypeCheck } from "../../../host/dialect/gates.ts";
import { textIfAny } from "../../../host/project/files.ts";

const IMPORTS_AVOW = /["'](jsr:|npm:)?(@avow\/test|ava)["'@/]/;

/** The check that `deno test` makes with these flags. */
export function denoTypeCheck(flags: readonly string[], cwd: string): TypeCheck {
  const scope = flags.filter((flag) => flag.startsWith("--no-check="));
  return {
    async run({ files, denoArguments, signal }) {
      // Tests that are written for avow are no part of what `deno test` ran.
      const theirs = files.filter(({ path }) => !IMPORTS_AVOW.test(textIfAny(path) ?? ""));
      const { denoChecks, runChecks } = await import("../../../host/run/type_check.ts");
      const command = ["test", "--no-run", "--permit-no-files", ...scope];
      return runChecks(denoChecks(command, denoArguments, theirs), cwd, signal);
    },
  };
}
