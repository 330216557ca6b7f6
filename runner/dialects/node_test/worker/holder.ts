// What can hold tests and hooks: the file, a suite, or a test that is running.
import type { NodeTestOptions } from "../options.ts";
import type { RawFailure } from "../../../protocol/messages.ts";
import type { Grep } from "../../../protocol/titles.ts";
import type { FileState } from "../../../worker/engine/file_state.ts";
import { andThen, type Passed } from "../../../worker/engine/passed.ts";
import { DEFAULT_POLICY, type Policy } from "../../../worker/engine/policy.ts";
import type { Scope } from "../../../worker/engine/scope.ts";
import { Task } from "../../../worker/engine/task.ts";
import type { Group, Tree } from "../../../worker/engine/tree.ts";
import { type AsyncContext, createAsyncContext } from "../../../worker/platform/async_context.ts";
import {
  callBody,
  type Declaration,
  markOf,
  type NodeTestBody,
  type Options,
} from "./arguments.ts";
import type { NodeTestTraits } from "../versions.ts";
import type { NodeAssertions } from "./assertions.ts";
import type { MockModule, Tracker } from "./mock.ts";

/** How `node --test` runs a file. */
export const POLICY: Policy = {
  ...DEFAULT_POLICY,
  hooksNeed: "nothing",
  afterFailedSetup: "failed",
  failedCleanupSkips: "all",
  rejectionsCount: "at once",
  timesBusyCode: false,
  takesLateTests: true,
  lateWork: "awaited",
  forceExit: "give Node --test-force-exit",
  mayExitAfterTests: true,
  moreTime: "give the test a longer timeout option",
};

/** What the tests of one file share. */
export interface Shared {
  readonly file: FileState;
  readonly tree: Tree;
  readonly options: NodeTestOptions | undefined;
  readonly traits: NodeTestTraits;
  /** That of the file's own group. */
  readonly rootPolicy: Policy;
  /** Hands the file over if its command may lack this member of the API. */
  noteUse(member: string): void;
  /** Ends the present code, and has Node run the file, for a reason that follows "because". */
  readonly handOver: (reason: string) => never;
  readonly assertions: NodeAssertions;
  readonly mock: Tracker;
  readonly mockModule: MockModule;
  /** The `t` of the test that has a scope, and whether its per-test hooks are left out. */
  readonly running: WeakMap<Scope, { readonly context: object; readonly skipsHooks: boolean }>;
}

/** The names of the hooks. */
export type NodeHookName = "before" | "beforeEach" | "afterEach" | "after";

/** The suite or the test whose function started the code that is now running. */
export const current: AsyncContext<Holder> = createAsyncContext<Holder>();

/** What the file, suites and running tests have in common. */
export abstract class Holder {
  readonly shared: Shared;
  readonly parent: Holder | undefined;
  readonly path: readonly string[];
  /** What its children inherit. */
  readonly concurrency: number;
  readonly timeout: number | undefined;
  readonly todo: boolean | string;
  readonly tags: readonly string[];
  /** The path of the test file that declared it. */
  readonly filePath: string;
  /** The scopes of the tests within it that are running. */
  readonly active = new Set<Scope>();
  /** What its hooks and its function are called with. */
  abstract readonly context: object;
  /** It has the hooks for its children. */
  abstract readonly group: Group;
  /** The `before` hooks that started when they were declared, and that its children wait for. */
  protected setup: Passed = true;

  constructor(shared: Shared, parent?: Holder, declared?: Declaration) {
    const { concurrency, timeout, todo } = declared ?? {};
    this.shared = shared;
    this.parent = parent;
    this.path = parent ? [...parent.path, declared!.name] : [];
    this.concurrency = concurrency === true
      ? Infinity
      : Number(concurrency ?? parent?.concurrency ?? 1) || 1;
    this.timeout = timeout ?? undefined;
    const tags = (declared?.tags ?? []).map((tag) => tag.toLowerCase());
    this.tags = Object.freeze([...new Set([...parent?.tags ?? [], ...tags])]);
    this.filePath = shared.file.files[shared.file.fileIndex].path;
    this.todo = markOf(todo) || (parent?.todo ?? false);
  }

  abstract addTest(declared: Declaration): Promise<void>;
  abstract addSuite(declared: Declaration): Promise<void>;
  abstract addOnceHook(name: "before" | "after", fn: NodeTestBody, options: Options): void;

  addHook(name: NodeHookName, fn: NodeTestBody, options: Options): void {
    if (name === "before" || name === "after") return this.addOnceHook(name, fn, options);
    const kind = name === "beforeEach" ? name : "afterEach.always";
    this.group.hooks[kind].push({
      kind,
      title: `${name} hook`,
      serial: true,
      timeout: this.hookLimit(options),
      body: ({ scope }) => {
        const test = this.shared.running.get(scope);
        return test?.skipsHooks ? undefined : callBody(fn, test?.context);
      },
    });
  }

  /** The limit of a child that was given this timeout. */
  limitOf(timeout: number | null | undefined): number | undefined {
    return timeout ?? this.shared.options?.timeout ?? this.timeout ??
      (this.parent ? this.parent.limitOf(undefined) : this.hookLimit({}));
  }

  /** Runs something once the `before` hooks have ended. */
  afterSetup(run: () => Passed): Passed {
    return andThen(this.setup, run);
  }

  /** Whether the patterns of the `test` script leave a child out. */
  leavesOut(name: string): boolean {
    const { namePatterns = [], skipPatterns = [] } = this.shared.options ?? {};
    if (namePatterns.length + skipPatterns.length === 0) return false;
    const path = [...this.path, name];
    const titles = path.flatMap((title, at) => [title, path.slice(0, at + 1).join(" ")]);
    const fits = ({ source, flags }: Grep): boolean =>
      titles.some((title) => new RegExp(source, flags).test(title));
    return (namePatterns.length > 0 && !namePatterns.some(fits)) || skipPatterns.some(fits);
  }

  /** Fails the tests within it that are running, and those that have yet to. */
  cancel(failure: RawFailure): void {
    if (this.group.abort?.outcome !== "failed") this.group.abort = { outcome: "failed", failure };
    for (const scope of this.active) {
      scope.fail(failure);
      scope.giveUp();
    }
  }

  /** Times out the suites around a child that has, if they are due. Timers keep no exact order. */
  expireIfDue(): void {
    this.parent?.expireIfDue();
  }

  protected hookLimit({ timeout }: Options): number | undefined {
    const { options, file } = this.shared;
    return timeout ?? (file.job.isTimeoutChosen ? undefined : options?.timeout ?? Infinity);
  }

  /** Starts a `before` hook now. If it fails, so does each child. */
  protected startSetup(scope: Scope, fn: NodeTestBody, options: Options): Passed {
    const [earlier, label] = [this.setup, "before hook"];
    const result = new Task(scope, { label })
      .run(() => callBody(fn, this.context), this.hookLimit(options));
    const judged = andThen(result, (passed) => {
      if (!passed) this.group.abort ??= { outcome: "fail-in-turn", failure: scope.firstFailure };
      return passed;
    });
    this.setup = andThen(earlier, () => judged);
    return judged;
  }
}
