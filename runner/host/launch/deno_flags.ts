// The flags that the host's own `deno` was started with. Deno has no API for them, so they come
// from the operating system, and only when the host is allowed everything.
import { holdsAll } from "./deno_permissions.ts";

// These change what a test would see, and the host would have to apply most of them as well.
const LEFT_BEHIND = new RegExp(
  "^(-c|--(config|no-config|import-map|lock|conditions|preload|require|location|seed|v8-flags|cert|" +
    "unsafely-ignore-certificate-errors))(?==|$)",
);
const PASSED_ON = new RegExp(
  "^--(unstable-[\\w-]+|cached-only|no-(remote|npm|lock)|" +
    "(frozen|frozen-lockfile|node-modules-dir|vendor)(=\\w+)?)$",
);

// `deno install -g` keeps its copy of avow's own config in a hidden folder of the command's name.
const INSTALLED_CONFIG = /[\\/]bin[\\/]\.[^\\/]+[\\/]deno\.json$/;

/** What becomes of the host's flags. */
export interface HostFlags {
  readonly passedOn: readonly string[];
  readonly leftBehind: readonly string[];
}

/** The words that a process was started with, or none where they cannot be known. */
export function commandLine(pid: number): string[] {
  if (!holdsAll() || Deno.build.os === "windows") return [];
  try {
    if (Deno.build.os === "linux") {
      return Deno.readTextFileSync(`/proc/${pid}/cmdline`).split("\0").slice(0, -1);
    }
    const args = ["-ww", "-o", "args=", "-p", String(pid)];
    return new TextDecoder().decode(new Deno.Command("ps", { args }).outputSync().stdout)
      .trim().split(" ");
  } catch {
    return [];
  }
}

/** Sorts the words of a command line that come before the script's own arguments. */
export function sortFlags(words: readonly string[], scriptArguments: number): HostFlags {
  const own = words.slice(0, Math.max(0, words.length - scriptArguments));
  const leftBehind = own.flatMap((word, index) => {
    const name = LEFT_BEHIND.exec(word)?.[0];
    return name && !INSTALLED_CONFIG.test(own[index + 1] ?? "") ? [name] : [];
  });
  return { passedOn: own.filter((word) => PASSED_ON.test(word)), leftBehind };
}

let flags: HostFlags | undefined;

/** The flags of this process, as far as they can be known. */
export function hostFlags(): HostFlags {
  // `ps` cannot tell a space within an argument from one between two.
  const count = Deno.build.os === "linux"
    ? Deno.args.length
    : Deno.args.flatMap((word) => word.split(" ")).length;
  return flags ??= sortFlags(commandLine(Deno.pid), count);
}
