// One run, from its settings to its stream of events.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { openCache } from "../project/cache.ts";
import { ModuleGraph } from "../compile/module_graph.ts";
import type { Discovery } from "../discover/discover.ts";
import type { RunEvent } from "../../protocol/events.ts";
import type { Switchboard } from "./switchboard.ts";
import type { Provided } from "../../protocol/messages.ts";
import type { Settings, TestFile } from "../settings.ts";
import type { RunContext } from "./file_run.ts";
import type { HandOvers } from "./hand_over/hand_over.ts";
import { type HandedOver, splitFiles } from "./hand_over/handed_over.ts";
import { History } from "./history.ts";
import { isFiltered, type JobMode, type PreparedJob, prepareJob } from "./jobs.ts";
import type { Lanes } from "../launch/lanes.ts";
import { Pool } from "./pool.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import { repeatRuns } from "./repeat.ts";
import { Tally } from "./tally.ts";

/** How a run is steered from outside. */
export interface RunControls extends JobMode {
  /** The run closes them when it ends. */
  readonly lanes: Lanes;
  /** Whether it is a round of a watch, which adds to the record even if it runs every file. */
  readonly isWatching?: boolean;
  /** Interrupts the run, which then runs its cleanup. */
  readonly signal?: AbortSignal;
  /** Ends the run without waiting for cleanup. */
  readonly force?: AbortSignal;
}

/** Runs the files. Leaving the loop early interrupts the run, and waits for its cleanup. */
export async function* runFiles(
  settings: Settings,
  discovery: Discovery,
  controls: RunControls,
): AsyncGenerator<RunEvent, void> {
  const index = controls.locates &&
    new (await import("./test_index.ts")).TestIndex(settings.root, discovery.files);
  const leave = new AbortController();
  let queue: RawEvent[] = [];
  let wake = (): void => {};
  let isOver = false;
  const running = repeatRuns(settings, (event) => {
    queue.push(event);
    wake();
  }, (settings, send) => execute(settings, discovery, controls, leave.signal, send));
  const ended = running.catch(() => {}).then(() => {
    isOver = true;
    wake();
  });
  try {
    while (queue.length > 0 || !isOver) {
      if (queue.length === 0) await new Promise<void>((resolve) => wake = resolve);
      const events = queue;
      queue = [];
      for (const event of index ? await index.complete(events) : events) {
        yield hasFailures(event)
          ? await (await import("./locate.ts")).locateFailures(event, settings.root)
          : event as RunEvent;
      }
    }
    await running;
  } finally {
    leave.abort();
    await ended;
  }
}

function hasFailures(event: RawEvent): boolean {
  return "failure" in event || ("failures" in event && event.failures.length > 0);
}

function whyNoTests({ only, match, grep }: Settings): { message: string; hint: string } {
  if (only) return { message: "No test is marked .only.", hint: "Mark one, or leave out --only." };
  if (grep.length > 0) {
    const patterns = grep.map(({ source, flags, invert }) =>
      `${invert ? "!" : ""}/${source}/${flags}`
    );
    const hint = "Capitals count, unless the pattern is written like /this/i.";
    return { message: `No test has a title that fits ${patterns.join(" and ")}.`, hint };
  }
  if (match.length === 0) {
    return { message: "No file declares a test.", hint: "Declare one with test()." };
  }
  return {
    message: `No test has a title that matches ${
      match.map((pattern) => `"${pattern}"`).join(" and ")
    }.`,
    hint: "A pattern must fit the whole title. Put * where anything may stand" +
      (/^[^!*]+$/.test(match[0]) ? `, as in --match ${JSON.stringify(`*${match[0]}*`)}.` : "."),
  };
}

/** The dialect whose runner gets its command as it stands, since avow neither runs nor narrows any of it. */
function wholeSuiteOf(
  { suites, paths, shard, files }: Settings,
  isChosen: boolean,
  own: readonly TestFile[],
  handedOver: readonly HandedOver[],
): string | undefined {
  const isNarrowed = (paths.length > 0 && !suites.main?.paths?.length) || shard || isChosen ||
    files;
  const hasOwn = own.length > 0 && !suites.main?.handOverAll;
  if (isNarrowed || hasOwn || (handedOver.length === 0 && !suites.main?.handOverAll)) return;
  return suites.mainDialect;
}

function whenAborted(signal: AbortSignal | undefined, act: () => void, until: AbortSignal): void {
  if (signal?.aborted) act();
  else signal?.addEventListener("abort", act, { signal: until });
}

async function execute(
  settings: Settings,
  discovery: Discovery,
  controls: RunControls,
  left: AbortSignal,
  send: (event: RawEvent) => void,
): Promise<void> {
  const { lanes } = controls;
  const startedAt = performance.now();
  const listening = new AbortController();
  try {
    const cache = openCache(settings);
    const history = new History(cache);
    const graph = await ModuleGraph.open(settings, lanes.runtime, cache, discovery.files);
    const reached = settings.changed === undefined && !settings.related
      ? discovery
      : await (await import("./changed/narrow.ts")).narrowToChanged(discovery, settings, graph);
    const chosen = settings.lastFailed ? history.narrowToFailed(reached) : reached;
    const { files, allFiles, notices } = chosen;
    const isChosen = reached !== discovery || files !== reached.files;
    const tally = new Tally(files.map(({ name }) => name));
    const { own, handedOver } = await splitFiles(files, settings);
    const whole = wholeSuiteOf(settings, isChosen, own, handedOver);
    const { main } = settings.suites;
    const coverage = (main?.coverage || settings.coverage || settings.v8Coverage)
      ? await (await import("../coverage/open.ts")).openCoverage(settings, graph, files, !!whole)
      : undefined;
    // A runner that gets its whole command checks the types by itself.
    const runnersCheck = settings.check === false || whole ? undefined : main?.typeCheck;
    const types = settings.check || runnersCheck
      ? new (await import("./type_check.ts")).TypeChecks(settings, runnersCheck)
      : undefined;
    const record = settings.sinceLastRun || controls.isWatching
      ? new (await import("./record/run_record.ts")).RunRecord({
        ...{ settings, graph, cache, history },
        isMeasured: coverage !== undefined,
        isWatching: controls.isWatching === true,
        needsImports: Boolean(controls.trackImports || runnersCheck?.needsLoaded),
      })
      : undefined;
    let switchboard: Promise<Switchboard> | undefined;
    const explainer = settings.explain
      ? new (await import("./explain/explainer.ts")).Explainer()
      : undefined;
    const noticed = new Set<string>();
    const filtered = new Set(
      files.filter((file) => isFiltered(file, settings)).map(({ name }) => name),
    );
    const emit = (event: RawEvent): void => {
      if (event.type === "notice") {
        if (noticed.has(event.message)) return;
        noticed.add(event.message);
      }
      tally.count(event);
      explainer?.take(event);
      if (event.type === "file-end") {
        history.note(event, filtered.has(event.file));
        types?.noteLoaded(event.imports);
        switchboard?.then((board) =>
          board.testFileEnded(pathToFileURL(resolve(settings.root, event.file)).href)
        );
      }
      if (settings.failFast && tally.failed) stop("fail-fast");
      send(record?.take(event) ?? event);
    };
    let provided: Provided | undefined;
    const prepare = async (file: TestFile): Promise<PreparedJob> => ({
      ...await prepareJob(file, settings, graph, controls),
      ...coverage?.job,
      ...runnersCheck?.needsLoaded && { trackImports: true },
      ...record?.follows(file) && { recordsInputs: true },
      provided,
    });
    const context: RunContext = {
      settings,
      graph,
      emit,
      share(url, lane, note) {
        record?.noteDoubt(url, "uses a shared worker");
        switchboard ??= import("./switchboard.ts")
          .then(({ Switchboard }) => new Switchboard(context, lanes, prepare));
        switchboard.then((board) => board.fromTestFile(url, lane, note));
      },
      cover: (counts, file) => coverage?.add(counts, file),
      noteInputs: (file, seen) => record?.noteInputs(file, seen),
      foreseeFailure: () => void (settings.failFast && stop("fail-fast")),
    };
    const pool: Pool = new Pool(context, lanes, prepare);
    let handOvers: HandOvers | undefined;
    const stop = (cause: "fail-fast" | "interrupt"): void => {
      pool.stop(cause);
      handOvers?.stop(cause);
      if (cause === "interrupt") explainer?.interrupt();
    };
    const handOver = async (files: readonly HandedOver[], whole?: string): Promise<void> => {
      if (files.length === 0 && !whole) return;
      handOvers ??= new (await import("./hand_over/hand_over.ts")).HandOvers(settings, emit);
      if (pool.stoppedBy) handOvers.stop(pool.stoppedBy);
      await handOvers.run(files, whole);
    };
    whenAborted(left, () => stop("interrupt"), listening.signal);
    whenAborted(controls.signal, () => stop("interrupt"), listening.signal);
    whenAborted(controls.force, () => {
      pool.kill("The run was ended at once.");
      explainer?.kill("The run was ended at once.");
      handOvers?.kill({ kind: "interrupted", message: "The run was ended at once." });
    }, listening.signal);

    const shard = settings.shard && { ...settings.shard, allFiles };
    emit({ type: "run-start", format: 1, files: files.map(({ name }) => name), shard });
    for (const message of [...settings.notices, ...lanes.runtime.notices(settings), ...notices]) {
      emit({ type: "notice", message });
    }
    const stops = [listening.signal, left, controls.signal, controls.force].filter((one) => !!one);
    types?.start(files, emit, AbortSignal.any(stops));
    const modules = [...own.length > 0 && main?.globalSetup?.(own) || [], ...settings.globalSetup];
    const setup = modules.length > 0 && files.length > 0 && !pool.stoppedBy
      ? new (await import("./global_setup.ts")).GlobalSetup(modules, context, lanes, prepare)
      : undefined;
    // The runner has a global setup of its own, and two at once would fight over their ports.
    const isBeside = settings.concurrency > 1 && !setup && settings.runAlone.length === 0;
    const beside = isBeside ? handOver(handedOver, whole) : undefined;
    try {
      whenAborted(left, () => setup?.interrupt(), listening.signal);
      whenAborted(controls.signal, () => setup?.interrupt(), listening.signal);
      whenAborted(
        controls.force,
        () => setup?.kill("The run was ended at once."),
        listening.signal,
      );
      provided = await setup?.provided;
      if (setup && !provided) pool.startNothing();
      const due = record && (provided || !setup) ? await record.sift(own, provided, emit) : own;
      await pool.run(history.order(due, settings));
      if (pool.stoppedBy !== "interrupt") await record?.save();
      const ranHere = own.filter(({ name }) =>
        !pool.handedOver.some(({ file }) => file.name === name)
      );
      await explainer?.explain(ranHere, context, lanes, provided);
      await (await switchboard)?.close(() => controls.force?.aborted === true);
    } finally {
      await Promise.all([setup?.close(), beside]);
    }
    await (isBeside
      ? handOver(pool.handedOver)
      : handOver([...handedOver, ...pool.handedOver], whole));
    await lanes.close();
    history.save();
    if (!whole && own.length > 0 && !pool.stoppedBy) {
      for (const failure of main?.afterRun?.(settings) ?? []) emit({ type: "fault", failure });
    }
    for (const message of graph.compiler.notices()) emit({ type: "notice", message });
    if (!pool.stoppedBy) await types?.finish();
    const hasFailed = tally.failed || pool.stoppedBy !== undefined;
    for (const event of await coverage?.finish({ hasFailed }) ?? []) emit(event);
    // Another shard may hold the tests that match, and a change may reach none.
    const mayBeEmpty = shard || settings.passWithNoTests || whole ||
      (isChosen && files.length === 0);
    if (tally.selectedTests === 0 && !tally.failed && !pool.stoppedBy && !mayBeEmpty) {
      emit({ type: "fault", failure: { kind: "misuse", ...whyNoTests(settings) } });
    }
    send(tally.end(performance.now() - startedAt, pool.stoppedBy));
  } finally {
    listening.abort();
    await lanes.close();
  }
}
