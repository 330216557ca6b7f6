// Loads test files and says what they declare. No test, hook or global setup runs.
import type { Declared, RunEvent } from "../../protocol/events.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import { wholeTitle } from "../../protocol/titles.ts";
import { TitleFilter } from "../../protocol/title_filter.ts";
import { ModuleGraph } from "../compile/module_graph.ts";
import type { Lanes } from "../launch/lanes.ts";
import { openCache } from "../project/cache.ts";
import type { Settings, TestFile } from "../settings.ts";
import type { RunContext } from "./file_run.ts";
import { type HandedOver, splitFiles } from "./hand_over/handed_over.ts";
import { type PreparedJob, prepareJob } from "./jobs.ts";
import { locateFailures } from "./locate.ts";
import { Pool } from "./pool.ts";
import type { Switchboard } from "./switchboard.ts";
import { FileIndex, readWrittenTests } from "./test_index.ts";

/** Sends each file's events, from its `file-start` to its `file-end`. */
export async function listTests(
  settings: Settings,
  files: readonly TestFile[],
  { lanes, signal }: { readonly lanes: Lanes; readonly signal: AbortSignal },
  send: (event: RunEvent) => void,
): Promise<void> {
  let sent = Promise.resolve();
  const emit = (event: RawEvent): void => {
    sent = sent.then(async () => send(await locateFailures(event, settings.root)));
  };
  const graph = await ModuleGraph.open(settings, lanes.runtime, openCache(settings), files);
  const prepare = (file: TestFile): Promise<PreparedJob> =>
    prepareJob(file, settings, graph, { locates: true, lists: true });
  let switchboard: Promise<Switchboard> | undefined;
  const context: RunContext = {
    settings,
    graph,
    emit,
    // A file may wait for a shared worker before it declares anything.
    share(url, lane, note) {
      switchboard ??= import("./switchboard.ts").then(({ Switchboard }) =>
        new Switchboard(context, lanes, (file) => prepareJob(file, settings, graph, {}))
      );
      switchboard.then((board) => board.fromTestFile(url, lane, note));
    },
    cover() {},
  };
  const pool = new Pool(context, lanes, prepare);
  const { own, handedOver } = await splitFiles(files, settings);
  if (signal.aborted) pool.stop("interrupt");
  signal.addEventListener("abort", () => pool.stop("interrupt"));
  await pool.run(own);
  await (await switchboard)?.close(() => signal.aborted);
  for (const one of [...handedOver, ...pool.handedOver]) {
    (await listByText(one, settings)).forEach(emit);
  }
  await sent;
}

/** Most runners can name a file's tests only by running them. */
async function listByText(
  { file: { name: file, path, lines }, dialect, reason, before }: HandedOver,
  settings: Settings,
): Promise<RawEvent[]> {
  const index = new FileIndex(file, path, settings.root);
  const written = (await readWrittenTests(path)).filter(({ isGroup }) => !isGroup);
  const filter = new TitleFilter(settings);
  filter.learn(written.map(({ path }) => path));
  const [tests, allGroups]: Declared[][] = [[], []];
  for (const { path, line } of written) {
    const test = await index.declare(path, allGroups);
    if (filter.admits(path, false) && (lines?.includes(line) ?? true)) tests.push(test);
  }
  const groups = allGroups.filter(({ id }) => tests.some((test) => test.id.startsWith(`${id}::`)));
  const titles = tests.map(({ path }) => wholeTitle(path));
  const message =
    `Of the files that ${dialect} runs, only tests whose titles are written out are ` +
    `listed. It runs them because ${reason}.`;
  return [
    ...before ? [] : [{ type: "file-start", file } as const],
    { type: "notice", message },
    { type: "tests-selected", file, titles, tests, groups },
    { type: "file-end", file, outcome: "passed", duration: 0, handedOver: reason },
  ];
}
