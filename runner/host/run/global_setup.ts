// The host's part in `globalSetup`: one worker of its own sets up, waits, and tears down.
import type { SetupModule } from "../../protocol/dialects.ts";
import type { Provided } from "../../protocol/messages.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import type { Lanes } from "../launch/lanes.ts";
import type { TestFile } from "../settings.ts";
import type { PreparedJob } from "./jobs.ts";
import { FileRun, type RunContext } from "./file_run.ts";

const TICK_MILLISECONDS = 100;

/** The global setup of one run. */
export class GlobalSetup {
  /** What it hands to the tests, or nothing if it failed or was interrupted. */
  readonly provided: Promise<Provided | undefined>;
  readonly #run: FileRun;
  readonly #ended: Promise<unknown>;
  #isUp = false;
  /** Set from the end of the setup to the start of the teardown. */
  #isServing = false;

  constructor(
    modules: readonly SetupModule[],
    context: RunContext,
    lanes: Lanes,
    prepare: (file: TestFile) => Promise<PreparedJob>,
  ) {
    const { path, name } = modules.findLast(({ path }) => path)!;
    const file = { path: path!, name };
    const lane = lanes.take();
    let settle: (provided?: Provided) => void;
    this.provided = new Promise((resolve) => settle = resolve);
    this.#run = new FileRun(
      {
        ...context,
        emit: (event) => void (isAboutTests(event) || context.emit(event)),
        provide: (provided) => (this.#isUp = this.#isServing = true, settle(provided)),
      },
      [file],
      lane,
    );
    const ticker = setInterval(() => {
      // No limit applies to what it does for the tests, such as a server's building of a page.
      if (!this.#isServing) this.#run.tick(TICK_MILLISECONDS);
    }, TICK_MILLISECONDS);
    const unfiltered = { match: [], grep: [], only: false, failFast: false, modulesKey: undefined };
    this.#ended = prepare(file)
      .then((job) =>
        this.#run.run({ ...job, ...unfiltered, dialects: { globalSetup: { modules } } })
      )
      .catch(({ message }) =>
        context.emit({ type: "fault", file: name, failure: { kind: "load", message } })
      )
      .finally(() => {
        clearInterval(ticker);
        lane.kill();
        settle();
      });
  }

  /** Gives up a setup that has not ended. One that has must outlive the tests' own cleanup. */
  interrupt(): void {
    if (!this.#isUp) this.#run.stop("interrupt");
  }

  kill(message: string): void {
    this.#run.kill({ kind: "interrupted", message });
  }

  /** Runs the teardowns. */
  async close(): Promise<void> {
    this.#isServing = false;
    if (this.#isUp) this.#run.stop("fail-fast");
    await this.#ended;
  }
}

function isAboutTests(event: RawEvent): boolean {
  return event.type === "tests-selected" ||
    (event.type === "notice" && event.message.endsWith("declares no tests."));
}
