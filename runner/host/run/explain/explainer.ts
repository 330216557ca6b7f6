// `--explain`: runs the failed files again in fresh processes. Nothing that happens there reaches a
// report, a snapshot, the coverage or the verdict, other than as a `diagnosis`.
import type { Diagnosis, FrameVariables } from "../../../protocol/events.ts";
import type { Provided } from "../../../protocol/messages.ts";
import type { RawEvent } from "../../../protocol/raw_events.ts";
import { THROWN_FIELD } from "../../../protocol/failure_words.ts";
import { TITLE_SEPARATOR } from "../../../protocol/titles.ts";
import type { Lanes } from "../../launch/lanes.ts";
import type { RunContext } from "../file_run.ts";
import { groupByRealm, prepareJob } from "../jobs.ts";
import { framesOf } from "../locate.ts";
import { Pool } from "../pool.ts";
import type { Settings, TestFile } from "../../settings.ts";
import { behaviourOf } from "./behaviour.ts";

type Ended = Extract<RawEvent, { type: "test-end" }>;
type Named = Pick<Ended, "file" | "title">;

/** Each costs several runs, and many failures have few causes. */
const MOST_TRIED_ALONE = 10;

const isSame = (a: Named, b: Named): boolean => a.file === b.file && a.title === b.title;
const holds = (outer: Named, inner: Named): boolean =>
  outer.file === inner.file && inner.title.startsWith(outer.title + TITLE_SEPARATOR);

/** Hears a run's events, and then looks into its failures. */
export class Explainer {
  readonly #failed: Named[] = [];
  #pool: Pool | undefined;
  #isInterrupted = false;
  #triedAlone = 0;

  take(event: RawEvent): void {
    if (event.type !== "test-end" || event.outcome !== "failed") return;
    this.#failed.push({ file: event.file, title: event.title });
  }

  /** Starts no further run, and lets the present one do its cleanup. */
  interrupt(): void {
    this.#isInterrupted = true;
    this.#pool?.stop("interrupt");
  }

  kill(message: string): void {
    this.#isInterrupted = true;
    this.#pool?.kill(message);
  }

  /** Emits a diagnosis for each test of `files` that has failed so far. */
  async explain(
    files: readonly TestFile[],
    context: RunContext,
    lanes: Lanes,
    provided: Provided | undefined,
  ): Promise<void> {
    const { single, shared } = await groupByRealm(files, context.settings);
    for (const realm of [...shared, ...single.map((file) => [file])]) {
      const failed = this.#failed.filter(({ file }) => realm.some(({ name }) => name === file));
      if (failed.length === 0) continue;
      const run = (tests?: readonly Named[]) => this.#run(realm, tests, context, lanes, provided);
      const again = await run();
      for (const test of failed) {
        const found = await this.#diagnose(test, again, run, context.settings.root);
        if (this.#isInterrupted) return;
        context.emit({ type: "diagnosis", ...test, ...found });
      }
    }
  }

  async #diagnose(
    test: Named,
    again: readonly Ended[],
    run: (tests: readonly Named[]) => Promise<Ended[]>,
    root: string,
  ): Promise<Pick<Diagnosis, "behaviour" | "others" | "frames">> {
    const end = endOf(test, again);
    if (end?.outcome !== "failed") return { behaviour: end ? "flaky" : "unknown", frames: [] };
    const frames = variablesOf(end, root);
    if (this.#triedAlone++ >= MOST_TRIED_ALONE) return { behaviour: "fails-again", frames };
    const othersIn = (ends: readonly Ended[]): Named[] =>
      ends.filter((it) => hasRun(it) && !isSame(it, test) && !holds(it, test) && !holds(test, it))
        .map(({ file, title }) => ({ file, title }));
    const at = again.indexOf(end);
    const fails = async (others: readonly Named[]): Promise<boolean | undefined> => {
      const outcome = endOf(test, await run([...others, test]))?.outcome;
      return outcome && outcome === "failed";
    };
    const [earlier, later] = [again.slice(0, at), again.slice(at + 1)].map(othersIn);
    return { ...await behaviourOf(fails, earlier, later), frames };
  }

  /** Runs some tests of files that share a realm. Without `tests`, those of the first run, under watch. */
  async #run(
    files: readonly TestFile[],
    tests: readonly Named[] | undefined,
    { settings: first, graph, share }: RunContext,
    lanes: Lanes,
    provided: Provided | undefined,
  ): Promise<Ended[]> {
    if (this.#isInterrupted) return [];
    const ends: Ended[] = [];
    const grep = tests?.map(({ title }) => ({
      source: `^${title.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")}$`,
      flags: "",
    }));
    const settings: Settings = {
      ...first,
      ...grep && { grep, match: [], only: false },
      failFast: false,
      retry: 0,
      updateSnapshots: false,
    };
    const emit = (event: RawEvent): void => void (event.type === "test-end" && ends.push(event));
    const context = { settings, graph, share, emit, cover(): void {} };
    this.#pool = new Pool(context, lanes, async (file) => ({
      ...await prepareJob(file, settings, graph, {}),
      provided,
      rerun: { readsVariables: !tests && lanes.runtime.name === "node" },
    }));
    await this.#pool.run(
      files.map((file) => tests ? { ...file, lines: undefined, match: undefined } : file),
    );
    return ends;
  }
}

function hasRun({ outcome }: Ended): boolean {
  return outcome !== "skipped" && outcome !== "todo" && outcome !== "not-run";
}

/** Of several tests with one title, one that failed. */
function endOf(test: Named, ends: readonly Ended[]): Ended | undefined {
  const own = ends.filter((end) => isSame(end, test) && hasRun(end));
  return own.find(({ outcome }) => outcome === "failed") ?? own[0];
}

/** Those at the throw of an error that an assertion caught tell more than the assertion's own. */
function variablesOf({ failures: [failure] }: Ended, root: string): FrameVariables[] {
  const caught = failure?.causes?.find(({ field }) => field === THROWN_FIELD);
  return (caught?.variables ?? failure?.variables ?? []).flatMap(({ stack, variables }) =>
    framesOf(stack, root).map((frame) => ({ frame, variables }))
  );
}
