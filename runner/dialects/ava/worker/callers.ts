// What the stack says of the code that has called an assertion.
import { original } from "../../../worker/platform/builtins.ts";

const FRAMES = 100;

function deepStack(): string {
  const { stackTraceLimit } = original.Error;
  Reflect.set(original.Error, "stackTraceLimit", FRAMES);
  const { stack } = new original.Error();
  Reflect.set(original.Error, "stackTraceLimit", stackTraceLimit);
  return `${stack}`;
}

/** Whether fast-check is waiting for the caller, which is then a property's predicate. */
export function isInProperty(): boolean {
  return /[\\/]fast-check[\\/](\d[^\\/]*[\\/])?lib[\\/]/.test(deepStack());
}

/** The innermost place in a file that the call has come through. Lines and columns count from 1. */
export function placeIn(
  file: { url: string; path: string },
): { line: number; column: number } | undefined {
  for (const [, where, line, column] of deepStack().matchAll(/^ +at (.*):(\d+):(\d+)\)?$/gm)) {
    if (where.endsWith(file.url) || where.endsWith(file.path)) {
      return { line: +line, column: +column };
    }
  }
}
