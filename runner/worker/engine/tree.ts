// What a file declares: groups, which have hooks and children, and tests, which have a body.
import type { Declared } from "../../protocol/events.ts";
import type { JobFile, PlannedTests, RawFailure } from "../../protocol/messages.ts";
import { TestIds } from "../../protocol/test_ids.ts";
import { original } from "../platform/builtins.ts";
import { DEFAULT_POLICY, type Policy } from "./policy.ts";
import type { Scope } from "./scope.ts";
import type { Passed } from "./passed.ts";
import type { HookKind } from "./sequence.ts";
import { placesIn } from "./stack_places.ts";
import type { Task } from "./task.ts";

/** One run of a test's body or of a hook. */
export interface Call {
  readonly task: Task;
  /** What gets the verdict. A test shares it with its per-test hooks. */
  readonly scope: Scope;
  /** The group that holds the hook or the test. */
  readonly group: Group;
  /** The test that runs, or that the hook runs for. */
  readonly test: Test | undefined;
  /** Adds cleanup. A setup hook's follows the matching `after` hooks, and any other its caller. */
  teardown(cleanup: () => unknown, label: string): void;
}

/** What tests and hooks have in common. The engine reads each field when it needs it, not before. */
export interface Runnable {
  readonly title: string;
  /** Runs as a task. A promise that it returns is awaited. */
  body(call: Call): unknown;
  /** The index of its file among the job's. The tree fills it in. */
  fileIndex?: number;
  /** Whether it waits for, and holds up, its siblings. The others overlap. */
  serial: boolean;
  /** Its own limit in milliseconds, or `Infinity`. Without one it goes by `--timeout`. */
  timeout?: number;
  /** Called when its task has ended, before any teardown. A promise that it returns is awaited. */
  ended?(call: Call, passed: boolean): void | Promise<void>;
}

/** A declared hook. */
export interface Hook extends Runnable {
  readonly kind: HookKind;
}

/** What tests and groups have in common. A group's marks hold for all that is in it. */
interface Marked {
  readonly title: string;
  readonly policy: Policy;
  fileIndex?: number;
  serial: boolean;
  only?: boolean;
  /** Text is the reason. */
  skip?: boolean | string;
  /** It is listed, and does not run. */
  todo?: boolean;
  /** The tree fills it in, if a report wants it. */
  id?: string;
  /** Where it was declared. Only kept when tests are picked by line, or a report wants it. */
  readonly stack?: string;
}

/** A declared test. */
export interface Test extends Runnable, Marked {
  readonly parent: Group;
  /** Whether its body must fail. */
  failing?: boolean;
  /** Says whether an error is one that `failing` excuses. Without it, any is. */
  excuses?(error: unknown): boolean;
  /** Whether it runs, and counts as a todo whatever happens. Text is the reason. */
  runsAsTodo?: boolean | string;
  /** Whether a filter of its own runner leaves it out. */
  isLeftOut?: boolean;
  /** How many more times it is tried if it fails. It wins over `--retry`. */
  retry?: number;
  /** How many more times it must pass. */
  repeats?: number;
  /** Whether it can add children while it runs, which `--match` may name. */
  readonly hasChildren?: boolean;
  /** Surrounds each try, hooks included. It must call `run` at most once, and never throw. */
  around?(scope: Scope, run: () => Passed): Passed;
}

/** Why the tests of a group that have yet to start never will, and what they count as. */
export interface Abort {
  readonly outcome: Policy["afterFailedSetup"];
  readonly reason?: string;
  readonly failure?: RawFailure;
}

/** A declared group. A file is one too, with an empty path. */
export interface Group extends Marked {
  readonly parent: Group | undefined;
  /** Its title, after those of the groups that hold it. */
  readonly path: readonly string[];
  readonly children: (Group | Test)[];
  /** Each kind in the order in which it runs. */
  readonly hooks: Record<HookKind, Hook[]>;
  /** How many of its children may overlap. */
  concurrency?: number;
  abort?: Abort;
  /** Surrounds the group, hooks included. It must call `run` at most once, and never throw. */
  around?(run: () => Passed): Passed;
}

/** What a dialect says of a new group. */
export type GroupSpec = Omit<Group, "parent" | "path" | "children" | "hooks">;

/** Makes a group that its parent does not list, as for the children of a running test. */
export function createGroup(parent: Group | undefined, spec: GroupSpec): Group {
  return {
    ...spec,
    parent,
    path: parent ? [...parent.path, spec.title] : [],
    children: [],
    hooks: {
      "before": [],
      "beforeEach": [],
      "afterEach": [],
      "afterEach.always": [],
      "after": [],
      "after.always": [],
    },
  };
}

/** Tells groups from tests. */
export function isGroup(node: Group | Test): node is Group {
  return "children" in node;
}

/** A group and those that hold it, the file first. */
export function lineageOf(group: Group): Group[] {
  return group.parent ? [...lineageOf(group.parent), group] : [group];
}

/** A test's title, after those of its groups. */
export function pathOf({ parent, title }: Test): string[] {
  return [...parent.path, title];
}

/** The files of a job, and which of them is declaring. */
interface JobProgress {
  readonly files: readonly JobFile[];
  readonly fileIndex: number;
}

/** The declarations of one job. */
export class Tree {
  /** The file's own group. It takes the policy of its first child. */
  readonly root: Group & { policy: Policy } = createGroup(undefined, {
    title: "",
    policy: DEFAULT_POLICY,
    serial: true,
  });
  /** Every test, in the order of declaration. */
  readonly tests: Test[] = [];
  readonly #job: JobProgress;
  /** Set by a dialect whose runner says what runs when. It plans and runs the tests, hooks included. */
  runInRunnersOrder: (() => Promise<void>) | undefined;
  /** Whether tests and groups keep the stacks of their declarations. */
  readonly keepsStacks: boolean;
  readonly #ids = new TestIds();
  readonly #building = new Set<Promise<unknown>>();
  #refuseLate: ((message: string, hint: string) => Error) | undefined;

  constructor(job: JobProgress) {
    this.#job = job;
    this.keepsStacks = job.files.some(({ lines, sourceName }) => lines ?? sourceName);
  }

  addGroup(parent: Group, spec: GroupSpec): Group {
    return this.#add(
      parent,
      createGroup(parent, { ...spec, stack: spec.stack ?? this.stackHere() }),
    );
  }

  addTest(parent: Group, spec: Omit<Test, "parent">): Test {
    const test = this.#add(
      parent,
      Object.assign(spec, { parent, stack: spec.stack ?? this.stackHere() }),
    );
    this.tests.push(test);
    return test;
  }

  /** Adds a hook to run `first` among its kind in the group, or else last. */
  addHook(group: Group, hook: Hook, first = false): Hook {
    this.checkOpen(undefined);
    hook.fileIndex ??= group.fileIndex ?? this.#job.fileIndex;
    group.hooks[hook.kind][first ? "unshift" : "push"](hook);
    return hook;
  }

  /** The stack that a node which is declared now would keep. */
  stackHere(): string | undefined {
    return this.keepsStacks ? new original.Error().stack : undefined;
  }

  /** Some tests of the current file, and the groups that hold them, if a report wants that. */
  describe(tests: readonly Test[]): PlannedTests | undefined {
    const { url, path, sourceName: file } = this.#job.files[this.#job.fileIndex];
    if (file === undefined) return undefined;
    const describe = ({ id, parent, title, stack }: Group | Test): Declared => {
      const [place] = placesIn(stack, [url, path]);
      const location = place && { file, ...place };
      return { id: id!, parent: parent!.id, path: [...parent!.path, title], location };
    };
    const groups = new Set(tests.flatMap(({ parent }) => lineageOf(parent).slice(1)));
    return { tests: tests.map(describe), groups: [...groups].map(describe) };
  }

  /** Whether a group's function has yet to end, so that no test may start. */
  get isBuilding(): boolean {
    return this.#building.size > 0;
  }

  /** Notes that a group's function goes on until a promise, which must not reject, resolves. */
  buildUntil(ended: Promise<void>): void {
    const noted: Promise<unknown> = ended.then(() => this.#building.delete(noted));
    this.#building.add(noted);
  }

  async built(): Promise<void> {
    for (const building of this.#building) await building;
  }

  /** From now on a declaration throws the error that `refuse` makes. */
  close(refuse: (message: string, hint: string) => Error): void {
    this.#refuseLate = refuse;
  }

  get isClosed(): boolean {
    return this.#refuseLate !== undefined;
  }

  /** Throws if it is too late to declare the test or group of this title, or a hook. */
  checkOpen(title: string | undefined): void {
    if (!this.#refuseLate) return;
    throw this.#refuseLate(
      `${title ? `"${title}"` : "A hook"} was declared after the file's tests had started.`,
      "Declare tests and hooks while the file loads, not inside a test, a hook or a callback. " +
        "To wait for something first, use top-level await.",
    );
  }

  #add<Node extends Group | Test>(parent: Group, node: Node): Node {
    this.checkOpen(node.title);
    if (this.root.policy === DEFAULT_POLICY) this.root.policy = node.policy;
    node.fileIndex ??= parent.fileIndex ?? this.#job.fileIndex;
    const { name, sourceName } = this.#job.files[node.fileIndex];
    if (sourceName) node.id = this.#ids.next(parent.id ?? name, `${node.title}`);
    parent.children.push(node);
    return node;
  }
}
