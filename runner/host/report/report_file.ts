import { closeSync, existsSync, mkdirSync, openSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { describeFileError, Draft } from "../../protocol/replace_file.ts";
import { UsageError } from "../usage_error.ts";
import { isStream, mayOverwrite } from "./overwriting.ts";

/**
 * A report's file. It is proved writable at once but emptied only at the first write, because the
 * run may still have to read it: last time's JSON report is this time's timings. A format that is
 * read line by line grows in place, and shows by its last line whether it is whole. A document
 * replaces the file in one step.
 */
export class ReportFile {
  readonly #format: string;
  readonly #path: string;
  readonly #existed: boolean;
  readonly #claim: number;
  readonly #isDocument: boolean;
  #draft: Draft | undefined;
  #descriptor: number | undefined;
  #isClosed = false;

  constructor(format: string, path: string) {
    this.#format = format;
    this.#path = path;
    this.#existed = existsSync(path);
    this.#claim = this.#explaining(() => {
      mkdirSync(dirname(path), { recursive: true });
      if (!mayOverwrite(path)) throw new Error("it holds something other than a report");
      return openSync(path, "a");
    });
    this.#isDocument = (format === "junit" || format === "jest-json") && !isStream(path);
  }

  write(text: string): void {
    this.#explaining(() => {
      if (this.#isDocument) (this.#draft ??= new Draft(this.#path)).write(text);
      else writeFileSync(this.#descriptor ??= openSync(this.#path, "w"), text);
    });
  }

  /** Ends the report. Even an empty one replaces an earlier run's, lest that pass for this run's. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    try {
      this.#explaining(() => {
        if (this.#isDocument) (this.#draft ?? new Draft(this.#path)).commit();
        else closeSync(this.#descriptor ?? openSync(this.#path, "w"));
      });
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
          `Name another file, as in --reporter ${this.#format}=FILE.`,
        { cause },
      );
    }
  }
}
