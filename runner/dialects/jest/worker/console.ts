// A file's console. It is Jest's own, and writes to avow's report.
import type { DialectContext } from "../../../worker/dialect.ts";
import { builtin } from "../../../worker/platform/node_modules.ts";
import type { JestOptions } from "../options.ts";
import type { LoadedProject } from "./project.ts";

/** Makes the console. */
export function createConsole(
  { file, engine }: DialectContext,
  project: LoadedProject,
  { projectConfig, globalConfig }: JestOptions,
): Console {
  const streamOf = (name: "stdout" | "stderr"): object =>
    new (builtin("node:stream").Writable)({
      decodeStrings: false,
      write(text, _, done): void {
        const scope = engine.owner.getStore()?.scope;
        file.write(name, `${text}`, scope?.file === file ? scope.id : undefined);
        done();
      },
    });
  const { CustomConsole, NullConsole } = project.require("@jest/console");
  const isSilent = Reflect.get(projectConfig, "silent") ?? globalConfig.silent;
  const asItIs = (_: string, message: string): string => message;
  return new (isSilent ? NullConsole : CustomConsole)(
    streamOf("stdout"),
    streamOf("stderr"),
    asItIs,
  );
}

/** From now on output fails the file, as after `freezeConsole` of jest-runner. */
export function freezeConsole(
  console: Console,
  { file, engine }: DialectContext,
  { globalConfig }: JestOptions,
): void {
  const refuse = (_: string, message: string): void =>
    file.fail(engine.describeHere(
      "misuse",
      `Cannot log after tests are done. Attempted to log "${message}".`,
      "Wait in the test for the work that logs.",
    ));
  // Jest's verbose console has a second way out, for warnings and errors, and that stays open.
  Object.assign(console, { _log: refuse }, globalConfig.verbose ? {} : { _logError: refuse });
}
