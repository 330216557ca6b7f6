// `avow debug`: runs one file in a process that waits for a debugger.
import { createServer } from "node:net";
import type { Invocation } from "../../host/config/arguments.ts";
import type { HostRuntime } from "../../host/launch/runtime.ts";
import { UsageError } from "../../host/usage_error.ts";
import { runCommand } from "./run.ts";

/** Returns the exit code. */
export async function debugCommand(
  runtime: HostRuntime,
  { options, host, port, break: breaks }: Extract<Invocation, { command: "debug" }>,
): Promise<number> {
  await checkAddress(host, port);
  return await runCommand(
    runtime,
    { ...options, isDebugging: true },
    { flag: `--inspect-wait=${host}:${port}`, breaks },
  );
}

/** A runtime that cannot listen says so in passing, and runs the tests with no debugger. */
function checkAddress(host: string, port: number): Promise<void> {
  return new Promise((resolve, reject) => {
    // An editor may be trying to attach already, and must not hold this server open.
    const server = createServer((socket) => socket.destroy()).on("error", ({ message }) => {
      const remedy = "End the other debugging session, or choose another --port or --host.";
      reject(new UsageError(`The inspector cannot listen: ${message}. ${remedy}`));
    });
    server.listen(port, host.replace(/^\[|\]$/g, ""), () => server.close(() => resolve()));
  });
}
