// Finds the module that has called a function of the runner's, for a specifier that starts there.
import { isOwnUrl } from "../../../protocol/urls.ts";
import { original } from "../../../worker/platform/builtins.ts";
import { urlOf } from "../../../worker/platform/node_modules.ts";

const { Error } = original;

/** The URL of the nearest module on the stack that is not avow's. */
export function callerUrl(): string | undefined {
  return filesAbove(callerUrl, 20)
    .filter((name) => /^(file:|https?:|[\\/]|[a-z]:[\\/])/i.test(name))
    .map((name) => /^\w{2,}:/.test(name) ? name : urlOf(name)).find((url) => !isOwnUrl(url));
}

function filesAbove(running: () => unknown, count: number): string[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = count;
    Error.prepareStackTrace = (_, sites) => sites.map((site) => site.getFileName() ?? "");
    const holder = { stack: [] };
    Error.captureStackTrace(holder, running);
    return holder.stack;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}
