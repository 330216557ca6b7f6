// Tells a person's edits from what tests write, which must not start the round that writes it again.
// The system does not say who wrote a file, so this goes by when, and how regularly, it changes.
import { readFileSync, statSync } from "node:fs";
import { checksum } from "../../protocol/checksum.ts";
import type { Change } from "./tree.ts";

// In how many rounds in a row a file may change and still interrupt one, or still start another.
const MOST_INTERRUPTIONS = 3;
const MOST_REPEATS = 5;
// An editor that saves by itself changes a file in round after round, as long as someone types.
const LEEWAY_FOR_EDITED_FILES = 10;
const LARGEST_COMPARED_BYTES = 1_000_000;

/** What is known about who writes each file, by its absolute path. */
export class Authors {
  readonly #madeInRound = new Set<string>();
  readonly #edited = new Set<string>();
  readonly #contents = new Map<string, string | undefined>();
  #earlierStreaks = new Map<string, number>();
  #streaks = new Map<string, number>();

  startRound(): void {
    this.#earlierStreaks = this.#streaks;
    this.#streaks = new Map();
  }

  /** Notes a change made while no test was running, and so by a person. */
  noteIdle({ path }: Change): void {
    this.#madeInRound.delete(path);
    this.#contents.delete(path);
    this.#edited.add(path);
  }

  /** Notes a change made during a round. Says whether the file may now differ. */
  noteInRound({ path, kind }: Change): boolean {
    // Some tools save by removing a file and making it anew.
    if (kind === "created" && !this.#contents.has(path)) this.#madeInRound.add(path);
    const before = this.#contents.get(path);
    const now = kind === "deleted" ? undefined : contentOf(path);
    this.#contents.set(path, now);
    if (now !== undefined && now === before) return false;
    this.#streaks.set(path, (this.#earlierStreaks.get(path) ?? 0) + 1);
    return true;
  }

  /** Notes that a file is a person's, although it first appeared during a round. */
  claim(path: string): void {
    this.#madeInRound.delete(path);
  }

  /** Whether a change to a module during this round should cut the round short. */
  mayInterrupt(path: string): boolean {
    return this.#isWithin(MOST_INTERRUPTIONS, path);
  }

  /** Whether a change to a module during this round should start another. */
  mayRepeat(path: string): boolean {
    return this.#isWithin(MOST_REPEATS, path);
  }

  /** Whether a file changed in each of the last rounds, as a log of the watch itself does. */
  isOutput(path: string): boolean {
    return this.#streakOf(path) > 1;
  }

  #isWithin(limit: number, path: string): boolean {
    const leeway = this.#edited.has(path) ? LEEWAY_FOR_EDITED_FILES : 1;
    return !this.#madeInRound.has(path) && this.#streakOf(path) <= limit * leeway;
  }

  #streakOf(path: string): number {
    return this.#streaks.get(path) ?? 0;
  }
}

function contentOf(path: string): string | undefined {
  try {
    if (statSync(path).size > LARGEST_COMPARED_BYTES) return undefined;
    return checksum(readFileSync(path));
  } catch {
    return undefined;
  }
}
