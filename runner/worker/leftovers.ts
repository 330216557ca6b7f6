// Work that is still under way when a file's tests have ended.
import type { FileState } from "../execute/file_state.ts";
import { LINGER_MILLISECONDS } from "../protocol.ts";
import { nextTurn, original, pause } from "./builtins.ts";
import { liveTimers } from "./timers.ts";

const activeResources = process.getActiveResourcesInfo.bind(process);
const ENDS_BY_ITSELF = /Req|Immediate|ProcessWrap/;

/** Counts the timers that keep the event loop alive, watched or not. */
function timersAmong(resources: readonly string[]): number {
  return resources.filter((resource) => resource === "Timeout").length;
}

/** Knows what was open before a file started, and so what the file has left open. */
export class Leftovers {
  readonly #before: readonly string[] = activeResources();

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
    const dropped = liveTimers().filter(({ handle, repeats, task }) =>
      !repeats && handle.hasRef() && !task?.failed
    );
    if (dropped.length === 0) return;
    const setter = dropped.find(({ task }) => task)?.task?.scope.title;
    const count = dropped.length === 1 ? "A timer" : `${dropped.length} timers`;
    const message = `${count} had yet to fire when the file ended, and never will` +
      (setter === undefined ? "." : ` (set by "${setter}").`);
    file.link.queue({ type: "notice", message });
  }

  /** Whether anything that the file started is still open. */
  get exist(): boolean {
    return liveTimers().length > 0 || activeResources().length > this.#before.length;
  }

  #endsBefore(deadline: number): boolean {
    const resources = activeResources();
    const timers = liveTimers().filter(({ handle }) => handle.hasRef());
    return timers.some(({ due }) => due < deadline) ||
      timersAmong(resources) > timersAmong(this.#before) + timers.length ||
      resources.some((resource) => ENDS_BY_ITSELF.test(resource));
  }
}
