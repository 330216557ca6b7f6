// Cleanup that a test or a hook adds while it runs.
import type { Scope } from "./scope.ts";
import { andThen, type Passed } from "./passed.ts";
import { Task } from "./task.ts";

interface Teardown {
  readonly scope: Scope;
  readonly teardown: () => unknown;
  readonly label: string;
}

/** Teardowns that run together, the last one first. */
export class Teardowns {
  readonly #stack: Teardown[] = [];
  #done = false;

  add(scope: Scope, teardown: () => unknown, label: string): void {
    scope.file.host.send({ type: "cleanup", scope: scope.id, label });
    this.#stack.push({ scope, teardown, label });
    // A test that was given up may still get this far, and what it made must not be left behind.
    if (this.#done) scope.file.keepUntil(this.run());
  }

  /** Runs them all, whatever each one does. */
  run(): Passed {
    this.#done = false;
    let passed = true;
    for (let next; (next = this.#stack.pop());) {
      const { scope, label, teardown } = next;
      const result = new Task(scope, { label, isCleanup: true }).run(teardown);
      if (typeof result !== "boolean") return this.#finish(result, passed);
      passed &&= result;
    }
    this.#done = true;
    return passed;
  }

  #finish(current: Promise<boolean>, passedSoFar: boolean): Passed {
    return andThen(
      current,
      (passed) => andThen(this.run(), (rest) => passedSoFar && passed && rest),
    );
  }
}
