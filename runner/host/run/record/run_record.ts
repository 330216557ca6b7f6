// `--since-last-run`: leaves out the files whose last pass still holds, and remembers new passes.
// In doubt, a file runs.
import { fileURLToPath } from "node:url";
import type { TestEnd } from "../../../protocol/events.ts";
import type { SeenInputs } from "../../../protocol/inputs.ts";
import type { Provided } from "../../../protocol/messages.ts";
import type { RawEvent } from "../../../protocol/raw_events.ts";
import type { ModuleGraph } from "../../compile/module_graph.ts";
import type { Environment } from "../../config/options.ts";
import type { Cache } from "../../project/cache.ts";
import { nameOf } from "../../project/name_of.ts";
import type { History } from "../history.ts";
import { groupByRealm, isFiltered } from "../jobs.ts";
import type { Settings, TestFile } from "../../settings.ts";
import { Checkout } from "./checkout.ts";
import { functionsOf, Outlines } from "./outlines.ts";
import { parseDependency, Present } from "./present.ts";
import { type Pass, type Passes, Store } from "./store.ts";
import { digestOfRun, filesAround, optionsOf, RUNTIME_VARIABLES } from "./surroundings.ts";

/** What the record needs of its run. */
export interface RecordContext {
  readonly settings: Settings;
  readonly graph: ModuleGraph;
  readonly cache: Cache;
  readonly history: History;
  readonly isMeasured: boolean;
  /** A watch remembers a filtered pass too, for the rounds that have the same filter. */
  readonly isWatching: boolean;
  /** Whether each `file-end` must name the modules that the file loads. */
  readonly needsImports: boolean;
}

type Verdict = Pick<TestEnd, "title" | "path" | "outcome" | "reason" | "steps">;

/** A job that runs: a file, or all those that share a realm. */
interface RunningJob {
  readonly name: string;
  readonly files: readonly TestFile[];
  readonly graph: ModuleGraph;
  readonly settings: string;
  readonly reason: string | undefined;
  /** Its earlier passes, less any that its running has put in doubt. */
  readonly earlier: readonly Pass[];
  readonly around: SeenInputs["paths"];
  readonly verdicts: ReadonlyMap<string, Verdict[]>;
  passedFiles: number;
  doubt?: string;
  seen?: SeenInputs;
}

/** Why a run neither uses the record nor adds to it, if that is so. */
function whyNotUsed({ settings, isMeasured }: RecordContext): string | undefined {
  if (isMeasured) return "coverage needs the whole suite. --no-coverage turns it off";
  if (settings.updateSnapshots) return "snapshots are being updated";
  if (settings.repeat > 1 || settings.shuffle !== undefined) {
    return "the run is repeated or shuffled";
  }
}

/** The record, for one run. */
export class RunRecord {
  readonly #context: RecordContext;
  readonly #checkout: Checkout;
  readonly #store: Store;
  readonly #outlines: Outlines;
  readonly #whyNotUsed: string | undefined;
  /** By the names of their files. */
  readonly #running = new Map<string, RunningJob>();
  readonly #changes: Passes = new Map();
  /** Jobs report much the same inputs, and a large suite could not keep a copy for each. */
  readonly #shared = new Map<string, object>();
  readonly #sharedByObject = new WeakMap<object, object>();
  #env: Environment = {};
  #startedAt = 0;

  constructor(context: RecordContext) {
    this.#context = context;
    this.#whyNotUsed = whyNotUsed(context);
    this.#checkout = new Checkout(context.settings.root);
    this.#store = Store.open(this.#checkout, context.settings.cache);
    const outlines = this.#outlines = new Outlines(this.#checkout, context.cache);
    if (this.#whyNotUsed) return;
    context.graph.findBodiesBy(async (key, code) => {
      const top = await outlines.of(key, code);
      return top && functionsOf(top).map(({ part }) => part.start);
    });
  }

  /** Reports the files that are remembered, and gives the rest. The global setup has run by now. */
  async sift(
    files: readonly TestFile[],
    provided: Provided | undefined,
    emit: (event: RawEvent) => void,
  ): Promise<TestFile[]> {
    const { settings, graph, history, isWatching } = this.#context;
    const unused = this.#whyNotUsed;
    if (unused) {
      const message = `Every file runs, because ${unused}.`;
      if (settings.sinceLastRun && !isWatching) emit({ type: "notice", message });
      return [...files];
    }
    const changed = Object.entries(provided?.environment ?? {});
    this.#env = {
      ...process.env,
      ...Object.fromEntries(changed.map(([name, value]) => [name, value ?? undefined])),
    };
    this.#startedAt = Date.now();
    const ofRun = digestOfRun(settings, provided, graph, this.#checkout);
    const [stored, presentFor] = [this.#store.read(), this.#lookAnew()];
    const { single, shared } = await groupByRealm(files, settings);
    for (const group of [...shared, ...single.map((file) => [file])]) {
      const name = group.map(({ name }) => name).join("\n");
      // The file's job reports a plan that cannot be made.
      const plan = await settings.suites.planOf(group[0]).catch(() => undefined);
      const ruled = graph.under(plan?.modules);
      const filters = JSON.stringify(group.map(({ match }) => match));
      const own = this.#checkout.digest(`${ofRun} ${filters} ${plan && optionsOf(plan)}`);
      const passes = stored.get(name) ?? [];
      const isPartial = !isWatching && group.some((file) => isFiltered(file, settings));
      const hasFailed = group.some(({ name }) => history.hasFailed(name));
      const { holding, change } = isPartial || !settings.sinceLastRun
        ? { holding: undefined, change: undefined }
        : await findHolding(passes, own, presentFor(ruled));
      if (holding && !hasFailed) {
        this.#replay(group, holding, emit);
        const others = passes.filter((pass) => pass !== holding);
        if (holding !== passes[0]) this.#changes.set(name, [holding, ...others]);
        continue;
      }
      const job: RunningJob = {
        name,
        files: group,
        graph: ruled,
        settings: own,
        reason: isPartial
          ? "only some of its tests are chosen"
          : hasFailed
          ? "failed last time"
          : change,
        // A pass that holds for a file which has failed has missed something.
        earlier: passes.filter((pass) => pass !== holding),
        around: filesAround(group, settings, this.#checkout).map((use) => this.#share(use)),
        verdicts: new Map(group.map(({ name }) => [name, []])),
        passedFiles: 0,
      };
      if (holding) this.#changes.set(name, job.earlier);
      for (const file of group) this.#running.set(file.name, job);
    }
    return files.filter(({ name }) => this.#running.has(name));
  }

  /** Learns from an event of the run. A `file-start` comes back with the reason for it. */
  take(event: RawEvent): RawEvent {
    const job = "file" in event ? this.#running.get(event.file!) : undefined;
    if (event.type === "file-start" && !event.remembered && this.#context.settings.sinceLastRun) {
      if (this.#whyNotUsed) return event;
      return { ...event, reason: job ? job.reason : "its own runner runs it" };
    }
    if (!job) return event;
    if (event.type === "test-end") {
      const { title, path, outcome, reason } = event;
      const steps = event.steps?.map((step) => ({ ...step, duration: 0 }));
      job.verdicts.get(event.file)!.push({ title, path, outcome, reason, steps });
      if (outcome === "flaky") job.doubt = "was flaky";
    } else if (event.type === "tests-selected" && event.leftOutByOnly !== undefined) {
      job.doubt = "uses .only";
    } else if (event.type === "file-end" && event.outcome === "passed") {
      job.passedFiles++;
      if (event.handedOver !== undefined) job.doubt = "its own runner runs it";
    }
    return event;
  }

  /** Whether a file's worker must say what it depends on. */
  follows({ name }: TestFile): boolean {
    return this.#running.has(name);
  }

  /** Hears that the file at a URL depends on something that its worker cannot see. */
  noteDoubt(url: string, reason: string): void {
    const path = fileURLToPath(url);
    for (const job of this.#running.values()) {
      if (job.files.some((file) => file.path === path)) job.doubt = reason;
    }
  }

  /** Takes what a worker saw of the job that has this file. */
  noteInputs({ name }: TestFile, seen: SeenInputs): void {
    const job = this.#running.get(name);
    if (!job) return;
    job.seen = {
      ...seen,
      paths: [...seen.paths.map((use) => this.#share(use)), ...job.around],
      modules: seen.modules.map((module) => this.#share(module)),
      requests: seen.requests.map((request) => this.#share(request)),
      variables: [...seen.variables, ...RUNTIME_VARIABLES],
    };
  }

  /** Stores the passes. The global teardown has not yet removed what the tests have read. */
  async save(): Promise<void> {
    const { settings, isWatching } = this.#context;
    const presentFor = this.#lookAnew();
    for (const job of new Set(this.#running.values())) {
      const isPartial = !isWatching && job.files.some((file) => isFiltered(file, settings));
      if (job.passedFiles < job.files.length || isPartial) continue;
      const found = job.doubt ?? job.seen?.doubt ??
        (job.seen
          ? await presentFor(job.graph).dependenciesOf(job.seen, this.#startedAt)
          : "was not seen to its end");
      const pass: Pass = typeof found === "string"
        ? { settings: job.settings, doubt: found, dependencies: [], tests: "" }
        : {
          settings: job.settings,
          dependencies: found,
          tests: JSON.stringify([...job.verdicts.values()]),
        };
      const lines = new Set(pass.dependencies);
      const isOutdone = ({ settings, doubt, dependencies }: Pass): boolean =>
        doubt !== undefined ||
        (settings === pass.settings && dependencies.every((line) => lines.has(line)));
      this.#changes.set(job.name, [pass, ...job.earlier.filter((earlier) => !isOutdone(earlier))]);
    }
    if (this.#changes.size > 0) this.#store.update(this.#changes);
  }

  #share<Value extends object>(value: Value): Value {
    let shared = this.#sharedByObject.get(value);
    if (!shared) {
      const key = JSON.stringify(value);
      if (!this.#shared.has(key)) this.#shared.set(key, value);
      this.#sharedByObject.set(value, shared = this.#shared.get(key)!);
    }
    return shared as Value;
  }

  #lookAnew(): (graph: ModuleGraph) => Present {
    const presents = new Map<ModuleGraph, Present>();
    return (graph) =>
      presents.get(graph) ??
        presents.set(graph, new Present(graph, this.#checkout, this.#outlines, this.#env))
          .get(graph)!;
  }

  #replay(files: readonly TestFile[], pass: Pass, emit: (event: RawEvent) => void): void {
    const verdicts: Verdict[][] = JSON.parse(pass.tests);
    const imports = this.#context.needsImports ? this.#modulesOf(pass) : undefined;
    const remembered = true;
    files.forEach(({ name: file }, at) => {
      emit({ type: "file-start", file, remembered });
      emit({ type: "tests-selected", file, titles: verdicts[at].map(({ title }) => title) });
      for (const verdict of verdicts[at]) {
        emit({
          type: "test-end",
          file,
          ...verdict,
          duration: 0,
          failures: [],
          output: [],
          remembered,
        });
      }
      emit({ type: "file-end", file, outcome: "passed", duration: 0, imports, remembered });
    });
  }

  #modulesOf({ dependencies }: Pass): string[] {
    return dependencies.filter((line) => /^(module|code) /.test(line))
      .map((line) => this.#checkout.urlOf(parseDependency(line)[2]))
      .filter((url) => url.startsWith("file:"))
      .map((url) => nameOf(this.#checkout.root, fileURLToPath(url)));
  }
}

/** The pass that still holds, or else what has changed since the latest. */
async function findHolding(
  passes: readonly Pass[],
  settings: string,
  present: Present,
): Promise<{ holding?: Pass; change?: string }> {
  let latest: string | undefined;
  for (const pass of passes.filter((pass) => pass.settings === settings)) {
    const change = pass.doubt ?? await present.changeIn(pass.dependencies);
    if (change === undefined) return { holding: pass };
    latest ??= change;
  }
  const none = passes.length > 0
    ? "the settings, the runtime or avow changed"
    : "has no pass on record";
  return { change: latest ?? none };
}
