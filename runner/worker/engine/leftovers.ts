// Work that is still under way when a file's tests have ended.
import type { FileState } from "./file_state.ts";
import { LINGER_MILLISECONDS } from "../../protocol/messages.ts";
import type { WorkerRuntime } from "../platform/runtime.ts";
import { nextTurn, original, pause } from "../platform/builtins.ts";
import { liveTimers, pendingTimers, type WatchedTimer } from "./timers.ts";
import { realProcess } from "../platform/node_modules.ts";

const ENDS_BY_ITSELF = /Req|Immediate|ProcessWrap/;
const RESOURCE_NAMES = [
  [/Server/, "a server"],
  [/Socket|TCP|UDP|TLS/, "a connection"],
  [/Process/, "a child process"],
  [/Pipe/, "a pipe"],
  [/Port/, "a worker or a message port"],
  [/FSEvent|StatWatcher/, "a file watcher"],
  [/Timeout/, "a timer"],
] as const;
const MOST_NAMED = 5;

/** Knows what was open before a file started, and so what the file has left open. */
export class Leftovers {
  readonly #activeResources: () => string[] = realProcess.getActiveResourcesInfo.bind(realProcess);
  readonly #before: readonly string[] = this.#activeResources();
  readonly #runtime: WorkerRuntime;

  constructor(runtime: WorkerRuntime) {
    this.#runtime = runtime;
  }

  /**
   * Waits a little for work that will soon end by itself, since it may yet fail, or declare a test.
   * Servers, sockets and long timers are not waited for.
   */
  async linger(enough: () => boolean): Promise<void> {
    const deadline = original.now() + LINGER_MILLISECONDS;
    await nextTurn();
    while (original.now() < deadline && !enough() && this.#endsBefore(deadline)) {
      await pause(2);
      await nextTurn();
    }
  }

  /** Says which timers will never fire, because one of them might have failed the file. */
  announceDropped(file: FileState): void {
    const dropped = pendingTimers().filter(({ task }) => !task?.failed);
    if (dropped.length === 0) return;
    const setter = dropped.find(({ task }) => task)?.task?.scope.title;
    const count = dropped.length === 1 ? "A timer" : `${dropped.length} timers`;
    const message = `${count} had yet to fire when the file ended, and never will` +
      (setter === undefined ? "." : ` (set by "${setter}").`);
    file.host.queue({ type: "notice", message });
  }

  /** Has the host end the child processes that are left. Says whether there were any. */
  endChildren(file: FileState): boolean {
    const children = this.#runtime.children();
    if (!children) return false;
    file.host.send({ type: "children" });
    const names = file.host.waitFor("answer").answer as string[];
    // A child that was told not to keep its parent alive, such as a compiler's service, is no slip.
    if (children === "awaited" && names.length > 0) {
      const which = names.length === 1 ? "A child process was" : "Child processes were";
      file.notice(`${which} still running, and ended with the file: ${names.join(", ")}.`);
    }
    return true;
  }

  /** Whether a timer that keeps the process alive has yet to fire, intervals aside. */
  get hasPendingTimer(): boolean {
    const timers = liveTimers().filter(({ handle }) => handle.hasRef());
    // The promises of `node:timers` are not watched, and show only as a count.
    return timers.some(({ repeats }) => !repeats) ||
      this.#added().filter((kind) => kind === "Timeout").length > timers.length;
  }

  /** What keeps the process alive, in words. */
  describe(): string {
    const timers = liveTimers().filter(({ handle }) => handle.hasRef()).map(({ repeats, task }) =>
      (repeats ? "an interval" : "a timer") + (task ? ` that "${task.scope.title}" set` : "")
    );
    const others = this.#added().filter((kind) => kind !== "Timeout" || timers.length === 0)
      .map((kind) => RESOURCE_NAMES.find(([pattern]) => pattern.test(kind))?.[1] ?? kind);
    return [...new Set([...others, ...timers])].slice(0, MOST_NAMED).join(", ") || "an open handle";
  }

  /** The kinds of the resources that were not there before the file, one for each resource. */
  #added(): string[] {
    const resources = this.#activeResources();
    for (const kind of this.#before) {
      if (resources.includes(kind)) resources.splice(resources.indexOf(kind), 1);
    }
    return resources;
  }

  #endsBefore(deadline: number): boolean {
    const resources = this.#activeResources();
    const timers = liveTimers().filter(({ handle }) => handle.hasRef());
    const added = this.#added();
    return timers.some(({ due }) => due < deadline) ||
      added.filter((kind) => kind === "Timeout").length > timers.length ||
      // On Node 20 this is all that shows of an import that is under way.
      added.includes("MessagePort") ||
      resources.some((resource) => ENDS_BY_ITSELF.test(resource)) ||
      // The runtime cannot say what its work is, so that counts only if nothing else explains it.
      (resources.length - timers.length <= this.#before.length && this.#hasWorkBesides(timers));
  }

  #hasWorkBesides(timers: readonly WatchedTimer[]): boolean {
    for (const { handle } of timers) handle.unref();
    const hasWork = this.#runtime.hasBriefWork?.() === true;
    for (const { handle } of timers) handle.ref();
    return hasWork;
  }
}
