// Turns the functions of tests and hooks into what the engine runs.
import type { Scope } from "../../../worker/engine/scope.ts";
import type { Call, Group, Hook, Runnable } from "../../../worker/engine/tree.ts";
import { callWithContext } from "./execution_context.ts";
import { Score } from "./score.ts";
import type { AnyImplementation, Setting } from "./setting.ts";
import { SharedContext } from "./shared_context.ts";
import type { SnapshotKeeper } from "./snapshot/keeper.ts";
import type { Stubs } from "./stubs.ts";

/** Makes the bodies of one file, and keeps what each group and each test has in `t.context`. */
export class Bodies {
  readonly #contexts = new WeakMap<Group | Scope, SharedContext>();
  readonly #snapshots: SnapshotKeeper;
  readonly #stubs: Stubs;

  constructor(snapshots: SnapshotKeeper, stubs: Stubs) {
    this.#stubs = stubs;
    this.#snapshots = snapshots;
  }

  ofHook(
    { kind, title }: Pick<Hook, "kind" | "title">,
    implementation: AnyImplementation,
  ): Pick<Runnable, "body"> {
    return {
      body: (call) =>
        callWithContext(implementation, new Score(call.task), {
          ...this.#settingOf(call),
          title: call.test ? `${title} for ${call.scope.title}` : title,
          passed: () => kind.startsWith("afterEach") ? call.scope.bodyPassed : undefined,
        }),
    };
  }

  ofTest(implementation: AnyImplementation): Pick<Runnable, "body" | "ended"> {
    const snapshots = this.#snapshots;
    let score: Score;
    let records: (() => void)[];
    return {
      body: (call) => {
        const { task, scope, scope: { title } } = call;
        const kept: (() => void)[] = records = [];
        score = new Score(task, {
          snapshots,
          title,
          firstIndex: 0,
          keep: (record) => kept.push(record),
        });
        const passed = (): boolean => !task.failed && !scope.failed;
        return callWithContext(implementation, score, { ...this.#settingOf(call), title, passed });
      },
      ended({ scope }, passed): void {
        // What a failed test would record is more likely wrong than right.
        if (scope.failed) return;
        records.forEach((record) => record());
        if (passed) snapshots.completed.set(scope.title, score.snapshotsTaken);
      },
    };
  }

  #settingOf(call: Call): Omit<Setting, "title" | "passed"> {
    const { scope, group, test } = call;
    return {
      context: () =>
        test ? this.#contextOf(scope, test.parent) : this.#contextOf(group, group.parent),
      log: (text) => scope.file.write("log", text, scope.id),
      addTeardown: (teardown) => call.teardown(teardown, "t.teardown()"),
      stub: (object, key, value) => this.#stubs.add(call, object, key, value),
    };
  }

  #contextOf(holder: Group | Scope, outer: Group | undefined): SharedContext {
    const context = this.#contexts.get(holder) ??
      (outer ? this.#contextOf(outer, outer.parent).copy() : new SharedContext());
    this.#contexts.set(holder, context);
    return context;
  }
}
