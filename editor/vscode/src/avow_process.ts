// One start of avow's command line, whose events are read as they come.
import { spawn } from "node:child_process";
import process from "node:process";
import { createInterface } from "node:readline";
import { stripVTControlCharacters } from "node:util";
import type { RunEvent } from "../../../runner/protocol/events.ts";
import { commandAt } from "./command.ts";

/** Who hears of a process, and what stops it. */
export interface Listener {
  event(event: RunEvent): void;
  /** Takes what avow printed besides its events. */
  text?(text: string): void;
  /** Interrupts avow, which then runs the tests' cleanup. */
  readonly signal: AbortSignal;
}

const KEPT_CHARACTERS = 8000;

/** Resolves when avow has ended: with what went wrong, if it gave no verdict and was not stopped. */
export function runAvow(
  root: string,
  words: readonly string[],
  listener: Listener,
): Promise<string | undefined> {
  const { signal } = listener;
  if (signal.aborted) return Promise.resolve(undefined);
  const { program, args, env } = commandAt(root);
  const child = spawn(program, [...args, ...words, "--reporter=json"], {
    cwd: root,
    env,
    stdio: ["ignore", "pipe", "pipe"],
    windowsHide: true,
  });
  let printed = "";
  let hasVerdict = false;
  const print = (text: string): void => {
    printed = (printed + text).slice(-KEPT_CHARACTERS);
    listener.text?.(text);
  };
  child.stderr.setEncoding("utf8").on("data", print);
  createInterface({ input: child.stdout }).on("line", (line) => {
    const event = eventIn(line);
    if (!event) return print(`${line}\n`);
    hasVerdict ||= event.type === "run-end";
    listener.event(event);
  });
  // On Windows any signal ends a process at once. avow takes a closed pipe for an interrupt too.
  const interrupt = (): unknown =>
    process.platform === "win32" ? child.stdout.destroy() : child.kill("SIGINT");
  signal.addEventListener("abort", interrupt);
  return new Promise<string | undefined>((resolve) => {
    child.on("error", ({ message }) =>
      resolve(
        `avow could not be started (${message}). Install @avow/test in the project, or say in ` +
          'the setting "avow.command" how to start it. Then refresh the tests.',
      ));
    child.on("close", (code, name) => {
      const cause = stripVTControlCharacters(printed).trim() || `avow ended (${name ?? code}).`;
      resolve(hasVerdict || signal.aborted ? undefined : cause);
    });
  }).finally(() => signal.removeEventListener("abort", interrupt));
}

/** A config or a launcher may print to the same stream. */
function eventIn(line: string): RunEvent | undefined {
  try {
    return line.startsWith('{"type":') ? JSON.parse(line) : undefined;
  } catch {
    return undefined;
  }
}
