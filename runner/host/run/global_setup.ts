// The host's part in `globalSetup`: one worker of its own sets up, waits, and tears down.
import type { SetupModule } from "../../protocol/dialects.ts";
import { NO_TIMEOUT, type Provided } from "../../protocol/messages.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import type { Lanes } from "../launch/lanes.ts";
import type { TestFile } from "../settings.ts";
import type { PreparedJob } from "./jobs.ts";
import { FileRun, type RunContext } from "./file_run.ts";
import { INTERRUPT_LIMIT, TICK_MILLISECONDS } from "./watchdog.ts";

/** The global setup of one run. */
export class GlobalSetup {
  /** What it hands to the tests, or nothing if it failed or was interrupted. */
  readonly provided: Promise<Provided | undefined>;
  readonly #run: FileRun;
  readonly #ended: Promise<unknown>;
  #isUp = false;
  /** Set from the end of the setup to the start of the teardown. */
  #isServing = false;
  #sinceInterrupt: number | undefined;

  constructor(
    modules: readonly SetupModule[],
    context: RunContext,
    lanes: Lanes,
    prepare: (file: TestFile) => Promise<PreparedJob>,
  ) {
    const { path, name } = modules.findLast(({ path }) => path)!;
    const file = { path: path!, name };
    const lane = lanes.startWithoutFlags();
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
    const ticker = setInterval(() => this.#tick(), TICK_MILLISECONDS);
    const unfiltered = { match: [], grep: [], only: false, failFast: false, modulesKey: undefined };
    // Its modules may start a server as they load. A debugger's breakpoint is the test file's.
    const { isTimeoutChosen, timeout } = context.settings;
    const unhurried = {
      loadTimeout: isTimeoutChosen ? timeout : NO_TIMEOUT,
      breakpoint: undefined,
    };
    this.#ended = prepare(file)
      .then((job) =>
        this.#run.run({
          ...job,
          ...unfiltered,
          ...unhurried,
          dialects: { globalSetup: { modules } },
        })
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
    this.#sinceInterrupt ??= 0;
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

  #tick(): void {
    // No limit applies to what it does for the tests, such as a server's building of a page.
    if (this.#isServing) return;
    this.#run.tick(TICK_MILLISECONDS);
    if (this.#sinceInterrupt === undefined) return;
    // Once the terminal has closed, nobody is left to end a teardown that hangs.
    this.#sinceInterrupt += TICK_MILLISECONDS;
    if (this.#sinceInterrupt >= INTERRUPT_LIMIT.milliseconds) this.kill(INTERRUPT_LIMIT.message);
  }
}

function isAboutTests(event: RawEvent): boolean {
  return event.type === "tests-selected" ||
    (event.type === "notice" && event.message.endsWith("declares no tests."));
}
