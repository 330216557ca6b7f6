// Decides which changes start a round of a watch. The record then says which files the round runs.
import { existsSync } from "node:fs";
import { nameOf } from "../discover/names.ts";
import { Authors } from "./authors.ts";
import type { Knowledge } from "./knowledge.ts";
import type { Rules } from "./rules.ts";
import type { Change } from "./tree.ts";

/** What has changed since the last round began. */
export interface Due {
  /** The names of the files that changed. */
  readonly causes: Set<string>;
  /** Changed files that no test is known to load. Some may turn out to be new test files. */
  readonly untraced: Set<string>;
  readonly configs: Set<string>;
}

function nothingDue(): Due {
  return { causes: new Set(), untraced: new Set(), configs: new Set() };
}

/** Collects changes between one round's start and the next. */
export class Agenda {
  rules: Rules;
  readonly #root: string;
  readonly #knowledge: Knowledge;
  readonly #authors = new Authors();
  #due = nothingDue();
  /** The paths that changed during the round that is running, if one is. */
  #inRound: Set<string> | undefined;

  constructor(root: string, knowledge: Knowledge, rules: Rules) {
    this.#root = root;
    this.#knowledge = knowledge;
    this.rules = rules;
  }

  get isEmpty(): boolean {
    return this.#due.causes.size === 0;
  }

  /** Takes changes, and says whether they make the round that is running pointless. */
  note(changes: readonly Change[]): boolean {
    let interrupts = false;
    for (const change of changes) {
      const { path } = change;
      const name = nameOf(this.#root, path);
      if (this.rules.ignores(name)) continue;
      const isTraced = this.#isTraced(name);
      if (!this.#inRound) {
        this.#authors.noteIdle(change);
        const isOwned = this.#knowledge.ownersOf(name).length > 0;
        if (isTraced || isOwned || !(this.rules.isNoise(name) || this.#authors.isOutput(path))) {
          this.#add(name);
        }
      } else if (this.#authors.noteInRound(change)) {
        this.#inRound.add(path);
        if (this.#knowledge.isTest(name)) this.#authors.claim(path);
        interrupts ||= isTraced && this.#authors.mayInterrupt(path);
      }
    }
    return interrupts;
  }

  /** Hands over what is due, and starts collecting anew. */
  take(): Due {
    const due = this.#due;
    this.#due = nothingDue();
    return due;
  }

  startRound(): void {
    this.#authors.startRound();
    this.#inRound = new Set();
  }

  /**
   * Judges what changed during the round, now that its imports are known. Returns the names of the
   * files that start nothing because the tests may have written them.
   */
  endRound(): string[] {
    const passedOver: string[] = [];
    for (const path of this.#inRound ?? []) {
      const name = nameOf(this.#root, path);
      const knowledge = this.#knowledge;
      if (knowledge.ownersOf(name).length > 0) continue;
      if (this.#isTraced(name) && this.#authors.mayRepeat(path)) this.#add(name);
      else if (!existsSync(path) || this.rules.isNoise(name)) continue;
      else if (this.rules.isTest(name) && !knowledge.isTest(name)) {
        if (!this.#authors.isOutput(path)) this.#add(name);
      } else passedOver.push(name);
    }
    this.#inRound = undefined;
    return passedOver;
  }

  #isTraced(name: string): boolean {
    return this.rules.configKind(name) !== undefined ||
      this.#knowledge.importersOf(name).length > 0;
  }

  #add(name: string): void {
    const { causes, untraced, configs } = this.#due;
    const affected = [...this.#knowledge.importersOf(name), ...this.#knowledge.ownersOf(name)];
    causes.add(name);
    if (this.rules.configKind(name)) configs.add(name);
    else if (affected.length === 0) untraced.add(name);
  }
}
