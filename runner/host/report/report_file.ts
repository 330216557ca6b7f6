import { closeSync, existsSync, mkdirSync, openSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { describeFileError } from "../../protocol/replace_file.ts";
import { UsageError } from "../usage_error.ts";

/**
 * A report's file. It is proved writable at once but emptied only at the first write, because the
 * run may still have to read it: last time's JSON report is this time's timings.
 */
export class ReportFile {
  readonly #format: string;
  readonly #path: string;
  readonly #existed: boolean;
  readonly #claim: number;
  #descriptor: number | undefined;
  #isClosed = false;

  constructor(format: string, path: string) {
    this.#format = format;
    this.#path = path;
    this.#existed = existsSync(path);
    this.#claim = this.#explaining(() => {
      mkdirSync(dirname(path), { recursive: true });
      return openSync(path, "a");
    });
  }

  write(text: string): void {
    this.#explaining(() => writeFileSync(this.#descriptor ??= openSync(this.#path, "w"), text));
  }

  /** Ends the report. What an earlier run wrote never survives this, lest it pass for this run's. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    try {
      this.#explaining(() => closeSync(this.#descriptor ?? openSync(this.#path, "w")));
    } finally {
      closeSync(this.#claim);
    }
  }

  /** Leaves the file as it was found. */
  abandon(): void {
    closeSync(this.#claim);
    if (!this.#existed) rmSync(this.#path, { force: true });
  }

  #explaining<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (cause) {
      throw new UsageError(
        `Cannot write the ${this.#format} report to ${this.#path}: ${describeFileError(cause)}. ` +
          `Name a file that can be written, as in --reporter ${this.#format}=FILE.`,
        { cause },
      );
    }
  }
}
