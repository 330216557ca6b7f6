// What a file can change that is no object of the realm: its process's state, and open descriptors.
import { denoState, nodeState, rememberState } from "../../protocol/process_state.ts";
import { builtin, realProcess } from "./node_modules.ts";

const { fstatSync, readdirSync } = builtin("node:fs");
const deno = globalThis.Deno;
const { env } = realProcess;

/** Notes the environment, the working directory and the umask. The result puts them back. */
export function rememberProcess(): () => void {
  return rememberState(deno ? denoState(deno) : nodeState(realProcess));
}

const DESCRIPTORS = realProcess.platform === "linux" ? "/proc/self/fd" : "/dev/fd";

function listDescriptors(): string[] | undefined {
  try {
    return realProcess.platform === "win32" ? undefined : readdirSync(DESCRIPTORS);
  } catch {
    return undefined;
  }
}

/**
 * Notes what is open, and returns a function that names a file or a socket that has been opened
 * since. Nothing on Windows, and where Deno is not allowed everything.
 */
export function rememberDescriptors(): (() => string | undefined) | undefined {
  let clean = listDescriptors();
  // The listing itself had a descriptor, whose number is free again.
  const then = clean?.filter((number) => kindOf(number) !== undefined);
  return then && (() => {
    const now = listDescriptors();
    if (!now) return "something";
    if (`${now}` === `${clean}`) return undefined;
    const open = now.filter((number) => !then.includes(number)).map(kindOf).find(Boolean);
    if (!open) clean = now;
    return open;
  });
}

/** The rest are the runtime's own, such as its event queues. */
function kindOf(descriptor: string): string | undefined {
  try {
    const stats = fstatSync(Number(descriptor));
    return stats.isSocket() ? "a socket" : stats.isFile() ? "a file" : "";
  } catch {
    return undefined;
  }
}

/** The runtime's own state, which changes as it works. It is not a test's to reach. */
export function runtimeInternals(): unknown[] {
  return [
    env,
    // The recorder of inputs puts a proxy in its place.
    realProcess.env,
    Reflect.get(realProcess, "moduleLoadList"),
    deno && Reflect.get(deno, Reflect.get(deno, "internal")),
  ];
}
