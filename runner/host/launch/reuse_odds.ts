// Recording a worker costs about as much as starting it. Where the worker is replaced after
// every file, that is thrown away each time, so a lane then tries only now and again.

const LOSSES_BEFORE_PAUSE = 3;
const WORKERS_PER_TRY = 4;

/** How the workers of one lane have fared. */
export class ReuseOdds {
  /** Workers that have ended since one last went on to another file. */
  #losses = 0;

  /** Whether the present worker should be checked for another file. */
  get isWorthTrying(): boolean {
    return this.#losses <= LOSSES_BEFORE_PAUSE || this.#losses % WORKERS_PER_TRY === 0;
  }

  /** Notes the end of a file. */
  note(isWorkerKept: boolean): void {
    this.#losses = isWorkerKept ? 0 : this.#losses + 1;
  }
}
