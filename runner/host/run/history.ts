// How each file fared when it last ran. It orders the files, and `--last-failed` chooses by it.
import type { Cache } from "../project/cache.ts";
import type { Discovery } from "../discover/discover.ts";
import type { FileEnd } from "../../protocol/events.ts";
import { ISOLATIONS } from "../../protocol/isolation.ts";
import { shuffled } from "../../protocol/shuffle.ts";
import type { Settings, TestFile } from "../settings.ts";

type Past = Record<string, { readonly failed: boolean; readonly duration: number } | undefined>;

// Quicker files keep their natural order, so that the report of a quick suite reads the same each time.
const SLOW_MILLISECONDS = 1000;

/** Orders files by how they last fared, and remembers how they fare now. */
export class History {
  readonly #cache: Cache;
  readonly #past: Past;
  #changed = false;

  constructor(cache: Cache) {
    this.#cache = cache;
    this.#past = cache.read("history", "") as Past | undefined ?? {};
  }

  /** Files that failed come first, for a quick answer; then slow ones, so that lanes end together. */
  order(
    files: readonly TestFile[],
    { ci, sortTestFiles, concurrency, shuffle, isolate }: Settings,
  ): readonly TestFile[] {
    if (shuffle !== undefined) return shuffled(files, shuffle, ({ name }) => name);
    // Where a file sees what the one before it left, their order is part of what they mean.
    if (ci || sortTestFiles || ISOLATIONS[isolate].reuse === "always") {
      return files;
    }
    const urgency = ({ name }: TestFile): number => {
      const past = this.#past[name];
      return past?.failed ? Number.MAX_SAFE_INTEGER : concurrency > 1 && past?.duration || 0;
    };
    return files.toSorted((a, b) => urgency(b) - urgency(a));
  }

  hasFailed(name: string): boolean {
    return this.#past[name]?.failed === true;
  }

  /** The files that failed. If none did, all run, as under pytest's `--last-failed`. */
  narrowToFailed(discovery: Discovery): Discovery {
    const allFiles = discovery.allFiles.filter((name) => this.hasFailed(name));
    const noting = (notice: string): string[] => [...discovery.notices, notice];
    if (allFiles.length === 0) {
      return { ...discovery, notices: noting("No file failed last time, so all of them run.") };
    }
    return {
      files: discovery.files.filter(({ name }) => this.hasFailed(name)),
      allFiles,
      notices: noting(
        `--last-failed chose ${allFiles.length} of ${discovery.allFiles.length} files.`,
      ),
    };
  }

  /** A file that `isFiltered` may have passed without the test that fails. */
  note({ file, outcome, duration, remembered }: FileEnd, isFiltered: boolean): void {
    if (remembered || (isFiltered && outcome === "passed")) return;
    const isNotable = outcome === "failed" || duration > SLOW_MILLISECONDS;
    if (outcome === "not-run" || !(isNotable || this.#past[file])) return;
    this.#past[file] = isNotable ? { failed: outcome === "failed", duration } : undefined;
    this.#changed = true;
  }

  save(): void {
    if (this.#changed) this.#cache.write("history", "", this.#past);
  }
}
