// Jest gives each file a console of its own, which does not write through `process.stdout`.
import { builtin, realProcess } from "../../../worker/platform/node_modules.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import type { Foreign } from "../../shared/worker/library.ts";

const { Console } = console as Foreign;

/** Like Jest's, it lacks `createTask` and `timeStamp`, for which React does much more work. */
export function createConsole({ file, engine }: DialectContext): object {
  const streamOf = (name: "stdout" | "stderr"): object => ({
    write: (text: string) => file.write(name, text, engine.owner.getStore()?.scope.id),
  });
  const inner = new (Console ?? builtin("node:console").Console)({
    stdout: streamOf("stdout"),
    stderr: streamOf("stderr"),
    ignoreErrors: false,
    colorMode: false,
  });
  // Loggers write to these.
  return Object.defineProperties({ ...inner, Console: inner.constructor }, {
    _stdout: { get: () => realProcess.stdout, configurable: true },
    _stderr: { get: () => realProcess.stderr, configurable: true },
  });
}
