// What an answer of a project's tool was made from. While all of it is unchanged the answer holds,
// and the tool need not be started.
import { readdirSync, realpathSync, statSync } from "node:fs";
import { checksum } from "../../../protocol/checksum.ts";
import { isSettled, stampOf } from "../../../protocol/stamp.ts";

/** Environment variables. */
export type Variables = Readonly<Record<string, string | undefined>>;

/** The ways of looking at something. Each turns a path, or a variable's name, into what it sees. */
export const OBSERVERS = {
  content(path: string): string {
    const stamp = stampOf(path);
    // A second change within the clock's tick would not show, so such a stamp equals no other.
    return stamp === "" || isSettled(stamp) ? stamp : `${Math.random()}`;
  },
  kind(path: string): string {
    return orNothing(() => {
      const stats = statSync(path, { throwIfNoEntry: false });
      return !stats ? "" : stats.isDirectory() ? "folder" : "file";
    });
  },
  target: (path: string): string => orNothing(() => realpathSync.native(path)),
  listing: (path: string): string => orNothing(() => checksum(readdirSync(path).sort().join("/"))),
  // A value may be a secret, which has no place in a cache.
  variable: (name: string, env: Variables): string =>
    env[name] === undefined ? "" : checksum(env[name]),
  variableNames: (_: string, env: Variables): string =>
    checksum(Object.keys(env).filter((name) => env[name] !== undefined).sort().join()),
  /** Something whose result cannot be foreseen, such as a child process. */
  unknown: (): string => `${Math.random()}`,
} as const;

/** One thing that was looked at, and what was seen. */
export type Input = readonly [way: keyof typeof OBSERVERS, subject: string, seen: string];

/** Whether a process with these variables would see the same now. */
export function areUnchanged(inputs: readonly Input[], env: Variables): boolean {
  return inputs.every(([way, subject, seen]) => OBSERVERS[way](subject, env) === seen);
}

/** The paths of the project's own files whose content was read. */
export function projectFilesAmong(inputs: readonly Input[]): string[] {
  return inputs
    .filter(([way, path, seen]) =>
      way === "content" && seen && !/[\\/]node_modules[\\/]/.test(path)
    )
    .map(([, path]) => path);
}

function orNothing(look: () => string): string {
  try {
    return look();
  } catch {
    return "";
  }
}
