// Ctrl-C, SIGTERM and SIGHUP let cleanup run. A second Ctrl-C or SIGTERM ends the run at once.
import type { Terminal } from "../../host/report/types.ts";

// A launcher such as npx passes on the signal that the terminal has already sent to every process.
const ECHO_MILLISECONDS = 150;

/** Listens for the signals that end a run. */
export class Interrupts {
  readonly #first = new AbortController();
  readonly #second = new AbortController();
  readonly #terminal: Terminal;
  #firstAt: number | undefined;
  /** The exit code that the signal calls for. */
  exitCode: number | undefined;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
    process.on("SIGINT", () => this.hearCtrlC());
    if (process.platform === "win32") return;
    process.on("SIGTERM", () => this.#hear(143));
    // A closing terminal and its shell each send this, so a second one is no sign of impatience.
    process.on("SIGHUP", () => this.interrupt(129));
  }

  /** Aborts at the first signal. */
  get signal(): AbortSignal {
    return this.#first.signal;
  }

  /** Aborts at the second. */
  get force(): AbortSignal {
    return this.#second.signal;
  }

  /** Interrupts the run without a signal. */
  interrupt(exitCode: number): void {
    this.exitCode ??= exitCode;
    this.#first.abort();
  }

  /** Takes a Ctrl-C, be it a signal or a key. */
  hearCtrlC(): void {
    this.#hear(130);
  }

  #hear(exitCode: number): void {
    const terminal = this.#terminal;
    // Ctrl-C also ends the reader of a pipe, so the run may be interrupted before the first signal.
    if (this.#firstAt !== undefined) {
      if (performance.now() - this.#firstAt > ECHO_MILLISECONDS) this.#second.abort();
      return;
    }
    this.#firstAt = performance.now();
    terminal.writeError(
      `${terminal.live ? "\n" : ""}Stopping after cleanup. Press Ctrl-C again to stop at once.\n`,
    );
    this.interrupt(exitCode);
  }
}
