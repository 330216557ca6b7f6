// The body of a `Deno.test`, and the steps that it adds.
import type { RawFailure } from "../../../protocol/messages.ts";
import { describeHere } from "../../../worker/engine/failures.ts";
import { DEFAULT_POLICY, type Policy } from "../../../worker/engine/policy.ts";
import { runChild } from "../../../worker/engine/run_test.ts";
import type { Task } from "../../../worker/engine/task.ts";
import { createGroup, type Runnable } from "../../../worker/engine/tree.ts";
import { original } from "../../../worker/platform/builtins.ts";
import { readStep, type Sanitizers, type StepDefinition } from "./definition.ts";
import { takeExitCode } from "./sanitizers.ts";
import type { SnapshotAssertion } from "./snapshot_assertion.ts";

/** Its tests are all serial, so the order only matters in a file that has avow's too. */
export const POLICY: Policy = {
  ...DEFAULT_POLICY,
  order: "serial-first",
  moreTime: "give the test a longer timeout option",
};

/** No hook runs for a step. */
const WITHOUT_HOOKS = createGroup(undefined, { title: "", policy: POLICY, serial: true });

/** The `t` of a test or a step. */
interface TestContext {
  readonly name: string;
  readonly parent: TestContext | undefined;
  readonly origin: string;
  assertSnapshot(actual: unknown, options?: unknown): Promise<void>;
  step(first: unknown, second?: unknown): Promise<boolean>;
  readonly [Symbol.toStringTag]: string;
}

/** What a test shares with its steps. A step has the limit too, as it may hold the thread. */
interface Shared {
  readonly assertSnapshot: SnapshotAssertion;
  readonly timeout: number | undefined;
}

/** What the engine runs for a test, or for a step of `parent` that was started at `site`. */
export function runnableOf(
  definition: StepDefinition,
  shared: Shared,
  parent?: Level,
  site?: Error,
): Omit<Runnable, "title"> {
  let level: Level;
  return {
    serial: true,
    timeout: shared.timeout,
    body: ({ task }) => (level = new Level(definition, shared, task, parent, site)).enter(),
    ended: () => level.close(),
  };
}

/** A test or a step that has started. */
class Level {
  readonly definition: StepDefinition;
  readonly task: Task;
  readonly parent: Level | undefined;
  readonly #shared: Shared;
  readonly #site: Error | undefined;
  readonly #context: TestContext;
  /** The steps of the whole test that have not ended. */
  readonly #running: Set<Level>;
  #closed = false;

  constructor(
    definition: StepDefinition,
    shared: Shared,
    task: Task,
    parent?: Level,
    site?: Error,
  ) {
    this.definition = definition;
    this.task = task;
    this.parent = parent;
    this.#shared = shared;
    this.#site = site;
    this.#running = parent ? parent.#running : new Set();
    const context: TestContext = this.#context = {
      name: escapeControls(definition.name),
      parent: parent && parent.#context,
      origin: task.scope.file.job.url,
      assertSnapshot: (actual, options) => shared.assertSnapshot(context, actual, options),
      step: (first, second) => this.#step(first, second),
      [Symbol.toStringTag]: "TestContext",
    };
  }

  async enter(): Promise<void> {
    const { task, definition: { fn, sanitizeExit } } = this;
    const overlap = this.#overlap();
    if (overlap) return task.fail(overlap);
    if (this.parent) this.#running.add(this);
    let code = 0;
    try {
      await fn(this.#context);
    } finally {
      this.#failUnfinished();
      code = sanitizeExit && !task.ended ? takeExitCode() : 0;
    }
    if (code) task.fail({ kind: "exit", message: `It left the exit code set to ${code}.` });
  }

  close(): void {
    this.#failUnfinished();
    this.#running.delete(this);
  }

  async #step(first: unknown, second: unknown): Promise<boolean> {
    if (this.#closed || this.task.ended) {
      throw new original.Error("t.step() was called after its test or step had ended.");
    }
    const definition = inherit(readStep(first, second), this.definition);
    return await runChild(this.task.scope, {
      ...runnableOf(definition, this.#shared, this, new original.Error()),
      title: definition.name,
      skip: Boolean(definition.ignore),
      parent: WITHOUT_HOOKS,
      policy: POLICY,
    }, "step") ?? false;
  }

  /** Deno lets steps overlap only when none of them has a sanitizer. */
  #overlap(): RawFailure | undefined {
    for (const other of this.#running) {
      if (isWithin(this, other)) continue;
      if (!isSanitized(this.definition) && !isSanitized(other.definition)) continue;
      return describeHere(
        "misuse",
        `It started while ${other.task.label} was running.`,
        "Await each step, and start a nested one with its parent's own `t`. To run steps at " +
          "once, set sanitizeExit, sanitizeOps and sanitizeResources to false.",
      );
    }
  }

  /** Fails the steps that it did not wait for. */
  #failUnfinished(): void {
    this.#closed = true;
    const left = [...this.#running].filter((other) => isWithin(other, this));
    for (const step of left) {
      this.#running.delete(step);
      step.#closed = true;
      if (step.task.ended && step.task.failed) continue;
      // The path of the innermost step names the others too.
      if (!left.some((other) => other.parent === step)) {
        step.task.scope.fail({
          kind: "misuse",
          message: this.task.failed
            ? "It was running when its test was given up."
            : "It had not ended when the test or step that holds it did.",
          hint: this.task.failed ? undefined : "Put `await` before t.step().",
          stack: step.#site!.stack,
          hook: step.task.label,
        });
      }
      step.task.scope.failed = true;
      step.task.giveUp();
    }
  }
}

function inherit(step: StepDefinition, parent: Sanitizers): StepDefinition {
  return {
    ...step,
    sanitizeOps: step.sanitizeOps ?? parent.sanitizeOps,
    sanitizeResources: step.sanitizeResources ?? parent.sanitizeResources,
    sanitizeExit: step.sanitizeExit ?? parent.sanitizeExit,
  };
}

function isSanitized({ sanitizeOps, sanitizeResources, sanitizeExit }: Sanitizers): boolean {
  return Boolean(sanitizeOps || sanitizeResources || sanitizeExit);
}

function isWithin({ parent }: Level, outer: Level): boolean {
  return parent !== undefined && (parent === outer || isWithin(parent, outer));
}

/** Deno spells out the control characters of `t.name`, and so they are in the keys of snapshots. */
function escapeControls(name: string): string {
  // deno-lint-ignore no-control-regex
  return name.replace(/[\0-\x1f\x7f-\x9f]/g, (character) => {
    const code = character.charCodeAt(0);
    return `\\${"btnvfr"[code - 8] ?? `x${code.toString(16).padStart(2, "0")}`}`;
  });
}
