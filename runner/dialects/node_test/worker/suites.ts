// The file and its suites, which are groups of the engine's tree.
import { NO_TIMEOUT } from "../../../protocol/messages.ts";
import { andThen, type Passed } from "../../../worker/engine/passed.ts";
import { DEFAULT_POLICY } from "../../../worker/engine/policy.ts";
import { concludeHook, planHook } from "../../../worker/engine/run_hook.ts";
import { Scope } from "../../../worker/engine/scope.ts";
import type { Group, Hook } from "../../../worker/engine/tree.ts";
import { nextTurn, original, type Timer } from "../../../worker/platform/builtins.ts";
import {
  callBody,
  type Declaration,
  markOf,
  type NodeTestBody,
  type Options,
} from "./arguments.ts";
import { current, Holder, POLICY, type Shared } from "./holder.ts";
import { expectsFailure, isFocused, testOf } from "./test_run.ts";

/** The file or a suite. */
abstract class GroupHolder extends Holder {
  addTest(declared: Declaration): Promise<void> {
    this.shared.tree.addTest(this.group, testOf(this, declared));
    return this.whenRun();
  }

  addSuite(declared: Declaration): Promise<void> {
    if (expectsFailure(this, declared)) this.shared.handOver("a suite has expectFailure");
    new Suite(this, declared).build();
    return this.whenRun();
  }

  addOnceHook(name: "before" | "after", fn: NodeTestBody, options: Options): void {
    this.shared.tree.addHook(this.group, this.hookOf(name, fn, options));
  }

  /** What a declaration returns. */
  protected abstract whenRun(): Promise<void>;

  protected hookOf(name: "before" | "after", fn: NodeTestBody, options: Options): Hook {
    return {
      kind: name === "before" ? name : "after.always",
      title: `${name} hook`,
      serial: true,
      timeout: this.hookLimit(options),
      body: () => callBody(fn, this.context),
    };
  }
}

/** The file's own tests, suites and hooks. */
export class Root extends GroupHolder {
  readonly group: Group;
  readonly context: object;
  readonly #startTests: () => Promise<void>;
  #starting: Promise<void> | undefined;

  constructor(shared: Shared, startTests: () => Promise<void>) {
    super(shared);
    const { root } = shared.tree;
    if (root.policy === DEFAULT_POLICY) root.policy = shared.rootPolicy;
    this.group = root;
    this.context = contextOf(this);
    this.#startTests = startTests;
  }

  /** As in Node, the file's own `before` hooks start as they are declared. */
  override addOnceHook(name: "before" | "after", fn: NodeTestBody, options: Options): void {
    if (name === "after") return super.addOnceHook(name, fn, options);
    const { file, tree } = this.shared;
    tree.checkOpen(undefined);
    if (file.job.lists) return;
    const scope = new Scope(file, planHook(file, this.group, "before hook"));
    file.keepUntil(andThen(this.startSetup(scope, fn, options), () => concludeHook(scope)));
  }

  /** A file may await its tests, so they start without waiting for it to load. */
  protected whenRun(): Promise<void> {
    const { rootPolicy, options, file } = this.shared;
    // Where files share a process, the hooks of the last hold for the tests of the first.
    const mustWait = options?.sharesRealm && file.abortLoading;
    if (this.group.policy !== rootPolicy || mustWait) return original.Promise.resolve();
    return this.#starting ??= nextTurn().then(() => this.shared.tree.built()).then(() => {
      this.#starting = undefined;
      return this.#startTests();
    });
  }
}

class Suite extends GroupHolder {
  readonly group: Group;
  readonly context: object = contextOf(this);
  readonly #declared: Declaration;
  #isBuilt = false;
  #deadline = Infinity;

  constructor(parent: Holder, declared: Declaration) {
    super(parent.shared, parent, declared);
    this.#declared = declared;
    this.group = this.shared.tree.addGroup(parent.group, {
      title: declared.name,
      policy: POLICY,
      serial: parent.concurrency === 1,
      concurrency: this.concurrency,
      only: isFocused(parent, declared),
      skip: markOf(declared.skip),
      around: (run) => parent.afterSetup(() => this.#surround(run)),
    });
  }

  /** Calls the suite's function. If that throws, its tests fail. */
  build(): void {
    const { fn, skip } = this.#declared;
    const fail = (error: unknown): void => {
      const hook = this.hookOf("before", () => original.Promise.reject(error), {});
      this.group.hooks.before.push({ ...hook, title: "its function" });
    };
    try {
      const result = skip
        ? undefined
        : current.run(this, () => fn.call(this.context, this.context));
      if (typeof (result as Promise<void> | undefined)?.then === "function") {
        const building = original.Promise.resolve(result).catch(fail);
        return this.shared.tree.buildUntil(building.then(() => void (this.#isBuilt = true)));
      }
    } catch (error) {
      fail(error);
    }
    this.#isBuilt = true;
  }

  override addTest(declared: Declaration): Promise<void> {
    this.#checkBuilding(declared);
    return super.addTest(declared);
  }

  override addSuite(declared: Declaration): Promise<void> {
    this.#checkBuilding(declared);
    return super.addSuite(declared);
  }

  override expireIfDue(): void {
    if (original.now() >= this.#deadline) this.#expire();
    super.expireIfDue();
  }

  protected whenRun(): Promise<void> {
    return original.Promise.resolve();
  }

  #expire(): void {
    if (this.#deadline === Infinity) return;
    this.#deadline = Infinity;
    this.cancel({ kind: "timeout", message: `Its suite timed out after ${this.timeout} ms.` });
  }

  #checkBuilding({ name }: Declaration): void {
    if (!this.#isBuilt) return;
    throw new Error(
      `"${name}" was declared after the function of its suite had ended. Await it there.`,
    );
  }

  #surround(run: () => Passed): Passed {
    const [{ signal }, { timeout }] = [this.#declared, this];
    const inherited = this.parent!.group.abort?.failure;
    const abort = (): void =>
      this.cancel({ kind: "interrupted", message: "The signal of its suite was aborted." });
    if (inherited) this.cancel(inherited);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    let timer: Timer | undefined;
    if (timeout !== undefined && timeout < NO_TIMEOUT) {
      const start = (): void => {
        this.#deadline = original.now() + timeout;
        timer = original.setTimeout(() => this.#expire(), timeout);
      };
      const { before, "after.always": after } = this.group.hooks;
      // The time runs from the end of the `before` hooks to the start of the `after` hooks.
      before.push(this.hookOf("before", start, {}));
      after.unshift(this.hookOf("after", () => original.clearTimeout(timer), {}));
    }
    return andThen(run(), (passed) => {
      signal?.removeEventListener("abort", abort);
      return passed;
    });
  }
}

function contextOf({ path, shared, filePath }: Holder): object {
  const log = (message: unknown): void => shared.file.write("log", `${message}`, undefined);
  let signal: AbortSignal | undefined;
  return {
    name: path.at(-1) ?? "<root>",
    fullName: path.join(" > ") || "<root>",
    filePath,
    attempt: 0,
    diagnostic: log,
    log,
    get passed(): never {
      return shared.handOver('"passed" of a suite is used, which avow lacks');
    },
    get signal(): AbortSignal {
      return signal ??= new original.AbortController().signal;
    },
    get mock(): unknown {
      return shared.mock;
    },
  };
}
