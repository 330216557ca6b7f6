// Starts lanes, some ahead of need, and sees to it that none outlives the run.
import { tmpdir } from "node:os";
import { join } from "node:path";
import { workerEntry } from "./bundle/worker_entry.ts";
import { ISOLATIONS } from "../../protocol/isolation.ts";
import { privateCacheFolder } from "../project/cache.ts";
import type { HostRuntime } from "./runtime.ts";
import type { Settings } from "../settings.ts";
import { UsageError } from "../usage_error.ts";
import { Lane } from "./lane.ts";

// These load modules ahead of the worker, or change what a specifier or a file means.
const CHANGES_LOADING =
  /^(-r|--(import|require|preload|(experimental-)?loader|preserve-symlinks|permission|experimental-(default-type|network-imports|permission)))(=|$)/;

/** The lanes of one run. */
export class Lanes {
  readonly runtime: HostRuntime;
  readonly #settings: Settings;
  readonly #flags: readonly string[];
  readonly #entry: string;
  readonly #spare: Lane[] = [];
  readonly #alive = new Set<Lane>();

  /** `flags` go to the runtime of each lane. */
  static async open(
    runtime: HostRuntime,
    settings: Settings,
    flags: readonly string[] = [],
  ): Promise<Lanes> {
    return new Lanes(runtime, settings, flags, await workerEntry(runtime.name, settings.cache));
  }

  private constructor(
    runtime: HostRuntime,
    settings: Settings,
    flags: readonly string[],
    entry: string,
  ) {
    this.#entry = entry;
    this.runtime = runtime;
    this.#settings = settings;
    this.#flags = flags;
  }

  /** Starts lanes until `count` of them are waiting. Their workers load nothing of the project's. */
  warm(count: number): void {
    while (this.#spare.length < count) this.#spare.push(this.#start());
  }

  take(): Lane {
    const spare = this.#spare.shift();
    // In a watch it may have waited for days, and been killed since.
    return spare?.usable ? spare : this.#start();
  }

  /**
   * For a lane whose worker is being replaced, one whose worker has been started ahead. The two then
   * change places. Without such a one it gives the same lane, and starts a spare for the next time.
   */
  async exchange(lane: Lane): Promise<Lane> {
    // Deno does not say when a worker has let go of its ports, and a debugger has only one port.
    if (!lane.workerEnded || this.runtime.name !== "node" || lane.isInspected) return lane;
    const at = this.#spare.findIndex((spare) => spare.isReady);
    if (at === -1) return this.warm(1), lane;
    const [spare] = this.#spare.splice(at, 1);
    await lane.workerEnded;
    this.#spare.push(lane);
    return spare;
  }

  /** A further lane would fight the first for the inspector's port. */
  startWithoutFlags(): Lane {
    return this.#flags.length === 0 ? this.take() : this.#start([]);
  }

  /** Ends every lane at once. */
  async close(): Promise<void> {
    this.#spare.length = 0;
    for (const lane of this.#alive) lane.kill();
    await Promise.all([...this.#alive].map((lane) => lane.ended));
  }

  #start(flags = this.#flags): Lane {
    const settings = this.#settings;
    const secret = Math.random().toString(36).slice(2) + Date.now().toString(36);
    const inbox = join(tmpdir(), `avow-${process.pid}-${Math.random().toString(36).slice(2)}`);
    const setup = {
      marker: `\x1e${secret}`,
      inbox,
      journal: `${inbox}.journal`,
      alarm: `${inbox}.alarm`,
      isolation: ISOLATIONS[settings.isolate],
      needsRuntimeLoader: this.runtime.userFlags(settings).some((flag) =>
        CHANGES_LOADING.test(flag)
      ),
      memoryShare: memoryShare(settings.concurrency),
      codeCacheFolder: flags.length === 0 ? codeCacheFolder(settings) : undefined,
      profiles: settings.slowest,
      entry: this.#entry,
    };
    const environment = testEnvironment(settings);
    try {
      const lane = new Lane(this.runtime, { setup, settings, environment, flags });
      this.#alive.add(lane);
      lane.ended.then(() => this.#alive.delete(lane));
      return lane;
    } catch (error) {
      throw new UsageError(
        `avow could not start a process for the tests: ${(error as Error).message}\n` +
          "It needs a folder for temporary files that it can write to. TMPDIR names that folder.",
      );
    }
  }
}

/** Bytecode from a cache has no counters for coverage. On Node 20 it loses its `import()`. */
function codeCacheFolder(settings: Settings): string | undefined {
  const isCounted = settings.coverage || settings.v8Coverage || settings.suites.main?.coverage;
  const isSound = !process.version.startsWith("v20.");
  const folder = settings.cache && isSound && !isCounted && privateCacheFolder(settings.root);
  return folder ? join(folder, "bytecode") : undefined;
}

/** The engine sizes each heap as if it had the container to itself. The host needs a share too. */
function memoryShare(lanes: number): number | undefined {
  const limit = process.constrainedMemory();
  return limit ? limit / (lanes + 1) : undefined;
}

/** The variables that tests get besides the host's own. */
export function testEnvironment(settings: Settings): Record<string, string> {
  const usual = !settings.suites.main?.leavesNodeEnv &&
    { NODE_ENV: process.env.NODE_ENV ?? "test" };
  return { ...usual, ...settings.environmentVariables };
}
