// One start of the project's own runner, from its first output to its end.
import { type ChildProcess, spawn } from "node:child_process";
import type { Readable } from "node:stream";
import { OUTPUT_LIMIT, type RawFailure } from "../../../protocol/messages.ts";
import type { EndedProcess, HandOverCommand } from "../../dialect/hand_over.ts";

// A runner gets as long to clean up after Ctrl-C as avow's own tests do.
const INTERRUPT_MILLISECONDS = 30_000;
// One that has timed out may be busy, and so deaf to the signal.
const TIMEOUT_GRACE_MILLISECONDS = 2000;
// A child of a test may keep the runner's streams open after it has ended.
const DRAIN_MILLISECONDS = 2000;
const MOST_CHARACTERS = 50 * OUTPUT_LIMIT;
const HAS_GROUPS = process.platform !== "win32";

/** Where and how a runner is started. */
export interface RunnerStart {
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** The milliseconds that may pass without progress, once there has been some. */
  readonly timeout?: number;
}

/** A runner that has been started. */
export class RunnerProcess {
  /** Why avow ended it, if it did. */
  endedFor: RawFailure | undefined;
  readonly ended: Promise<EndedProcess>;
  readonly #child: ChildProcess;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor({ program, args, progress }: HandOverCommand, { cwd, env, timeout }: RunnerStart) {
    // In a group of its own it hears Ctrl-C once, from avow, and can be ended with its workers.
    const child = this.#child = spawn(program, args, {
      cwd,
      env,
      stdio: ["ignore", "pipe", "pipe"],
      detached: HAS_GROUPS,
    });
    const texts = { stdout: "", stderr: "" };
    const collect = (stream: Readable | null, name: keyof typeof texts): void => {
      stream?.setEncoding("utf8").on("data", (text: string) => {
        const before = texts[name];
        if (before.length < MOST_CHARACTERS) texts[name] += text;
        if (timeout === undefined || this.endedFor) return;
        // A line may be written in several pieces.
        if (progress?.test(before.slice(-100).split("\n").pop() + text)) {
          this.#expectProgress(timeout);
        }
      });
    };
    collect(child.stdout, "stdout");
    collect(child.stderr, "stderr");
    this.ended = new Promise((resolve) => {
      const end = (code: number | null): void => {
        clearTimeout(this.#timer);
        child.stdout?.destroy();
        child.stderr?.destroy();
        resolve({ code: code ?? undefined, ...texts });
      };
      child.on("error", ({ message }) => {
        texts.stderr += message;
        end(null);
      });
      child.on("exit", (code) => this.#after(DRAIN_MILLISECONDS, () => end(code)));
      child.on("close", end);
    });
  }

  /** Asks it to clean up and end. */
  interrupt(): void {
    this.#stop(
      { kind: "interrupted", message: "The run was interrupted." },
      INTERRUPT_MILLISECONDS,
    );
  }

  /** Ends it at once. */
  kill(failure: RawFailure): void {
    this.endedFor ??= failure;
    this.#signal("SIGKILL");
  }

  #expectProgress(timeout: number): void {
    if (this.#hasExited()) return;
    this.#after(timeout, () =>
      this.#stop({
        kind: "timeout",
        message: `Timed out: no test or step has ended for ${timeout} ms.`,
        hint: "If the work needs longer, pass a larger --timeout.",
      }, TIMEOUT_GRACE_MILLISECONDS));
  }

  #stop(failure: RawFailure, grace: number): void {
    if (this.endedFor || this.#hasExited()) return;
    this.endedFor = failure;
    this.#signal("SIGINT");
    this.#after(grace, () => this.#signal("SIGKILL"));
  }

  #hasExited(): boolean {
    return this.#child.exitCode !== null || this.#child.signalCode !== null;
  }

  #after(milliseconds: number, act: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(act, milliseconds);
  }

  #signal(signal: "SIGINT" | "SIGKILL"): void {
    try {
      if (HAS_GROUPS) process.kill(-this.#child.pid!, signal);
      else this.#child.kill(signal);
    } catch { /* It has already ended. */ }
  }
}
