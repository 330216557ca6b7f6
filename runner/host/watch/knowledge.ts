// What a watch has learnt about each test file: which modules it loads, and what fails in it.
import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { nameOf } from "../discover/names.ts";
import type { RunEvent } from "../../protocol/events.ts";
import type { Settings, TestFile } from "../settings.ts";
import { snapshotLocation } from "../project/snapshot_location.ts";

/** A test or a hook that failed or, without a title, a file that did. */
export interface Failing {
  readonly file: string;
  readonly title?: string;
}

/** Which tests of its files a round runs: all, those that had failed, or any others. */
export type Extent = "all" | "failed" | "some";

interface Known {
  readonly snapshots: readonly string[];
  imports: Set<string>;
  /** The titles of what failed, each with the number of the round in which it did. */
  readonly failures: Map<string | undefined, { readonly round: number; readonly isTest: boolean }>;
}

/** The test files of a watch, by name. */
export class Knowledge {
  readonly #files = new Map<string, Known>();
  readonly #root: string;
  #round = 0;
  #extent: Extent = "all";

  constructor(root: string) {
    this.#root = root;
  }

  /** Takes the files that there now are, and forgets the others. */
  setFiles(files: readonly TestFile[], { root, snapshotDir }: Settings): void {
    const before = new Map(this.#files);
    this.#files.clear();
    for (const { name, path: file } of files) {
      const { path, avaPath } = snapshotLocation({ root, file, snapshotDir });
      this.#files.set(name, {
        imports: new Set(this.#withTargets([name])),
        failures: new Map(),
        ...before.get(name),
        snapshots: [path, avaPath, avaPath.replace(/snap$/, "md")].map((to) => nameOf(root, to)),
      });
    }
  }

  isTest(name: string): boolean {
    return this.#files.has(name);
  }

  /** The test files that load a file. Each of them loads itself. */
  importersOf(name: string): string[] {
    return this.#where(({ imports }) => imports.has(name));
  }

  /** The test file whose snapshots a file holds, if any. */
  ownersOf(name: string): string[] {
    return this.#where(({ snapshots }) => snapshots.includes(name));
  }

  /** Every file that a test file loads. */
  allImports(): Set<string> {
    return new Set([...this.#files.values()].flatMap(({ imports }) => [...imports]));
  }

  startRound(extent: Extent): void {
    this.#round++;
    this.#extent = extent;
  }

  /** Learns from an event. What an `interrupted` round says of a test is not its verdict. */
  take(event: RunEvent, interrupted: boolean): void {
    const known = "file" in event ? this.#files.get(event.file!) : undefined;
    if (!known) return;
    const failure = { round: this.#round, isTest: event.type === "test-end" };
    if (event.type === "file-end") {
      const { file, outcome, imports = [] } = event;
      const didNotRun = interrupted || outcome === "not-run";
      // A file that ended early may not have reached its later imports.
      const sawAll = outcome === "passed" && this.#extent === "all" && !interrupted;
      if (sawAll) known.imports.clear();
      for (const name of this.#withTargets([file, ...imports])) known.imports.add(name);
      if (didNotRun) return;
      for (const [title, { round }] of known.failures) {
        if (round < this.#round && (this.#extent !== "some" || !title)) {
          known.failures.delete(title);
        }
      }
      if (outcome === "failed" && known.failures.size === 0) {
        known.failures.set(undefined, failure);
      }
    } else if (interrupted) return;
    else if (event.type === "fault") known.failures.set(undefined, failure);
    else if (event.type === "test-end" || event.type === "hook-end") {
      const { title, failures } = event;
      const outcome = "outcome" in event ? event.outcome : failures[0] ? "failed" : "passed";
      if (outcome === "failed") known.failures.set(title, failure);
      else if (outcome !== "not-run") known.failures.delete(title);
    }
  }

  /** What fails in a test file, as far as is known. */
  failuresIn(name: string): { title?: string; isTest: boolean }[] {
    const failures = this.#files.get(name)?.failures ?? [];
    return [...failures].map(([title, { isTest }]) => ({ title, isTest }));
  }

  /** What failed before the latest round, and has not run since. */
  stillFailing(): Failing[] {
    return [...this.#files].flatMap(([file, { failures }]) =>
      [...failures].filter(([, { round }]) => round < this.#round).map(([title]) => ({
        file,
        title,
      }))
    );
  }

  #where(holds: (known: Known) => boolean): string[] {
    return [...this.#files].filter(([, known]) => holds(known)).map(([name]) => name);
  }

  /** A file that is reached through a link is edited where the link leads. */
  #withTargets(names: readonly string[]): string[] {
    return names.flatMap((name) => {
      try {
        return [name, nameOf(this.#root, realpathSync(resolve(this.#root, name)))];
      } catch {
        return [name];
      }
    });
  }
}
