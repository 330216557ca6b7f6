// The host's part in shared workers: it starts each one once, and carries notes to and from it.
import { fileURLToPath } from "node:url";
import { nameOf } from "../discover/names.ts";
import type { PreparedJob } from "./jobs.ts";
import { FileRun, type RunContext } from "./file_run.ts";
import type { Lane } from "../launch/lane.ts";
import type { Lanes } from "../launch/lanes.ts";
import { CLEANUP_MILLISECONDS, type SharedNote } from "../../protocol/messages.ts";
import type { TestFile } from "../settings.ts";

const POLL_MILLISECONDS = 5;

interface SharedWorker {
  readonly lane: Lane;
  readonly run: FileRun;
  readonly ended: Promise<unknown>;
  /** The test files that have joined, until the worker has seen them off. */
  readonly peers: Map<string, Lane | undefined>;
  hasFailed: boolean;
}

/** Connects the test files of one run with its shared workers. */
export class Switchboard {
  readonly #context: RunContext;
  readonly #lanes: Lanes;
  readonly #prepare: (file: TestFile) => Promise<PreparedJob>;
  readonly #workers = new Map<string, SharedWorker>();

  constructor(
    context: RunContext,
    lanes: Lanes,
    prepare: (file: TestFile) => Promise<PreparedJob>,
  ) {
    this.#context = context;
    this.#lanes = lanes;
    this.#prepare = prepare;
  }

  /** Takes a note from the test file whose URL is `peer`. */
  fromTestFile(peer: string, lane: Lane, note: SharedNote): void {
    const shared = this.#workers.get(note.worker) ?? this.#start(note.worker);
    if (shared.hasFailed) {
      return lane.send({ type: "shared", note: { kind: "failed", worker: note.worker } });
    }
    shared.peers.set(peer, lane);
    shared.lane.sendAfterJob({ type: "shared", note: { ...note, peer, file: peer } });
  }

  testFileEnded(peer: string): void {
    for (const [worker, { peers, lane }] of this.#workers) {
      if (!peers.has(peer)) continue;
      peers.set(peer, undefined);
      lane.sendAfterJob({ type: "shared", note: { kind: "leave", worker, peer } });
    }
  }

  /** Waits, within bounds, for the workers' teardowns, then ends the workers. */
  async close(isForced: () => boolean): Promise<void> {
    const limit = Math.max(this.#context.settings.timeout, CLEANUP_MILLISECONDS);
    for (const shared of this.#workers.values()) {
      const isBusy = (): boolean => shared.peers.size > 0 && !shared.hasFailed;
      // The wait is counted in steps, so that a stall of the host uses none of it up.
      for (let waited = 0; isBusy() && waited < limit && !isForced(); waited += POLL_MILLISECONDS) {
        await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
      }
      if (isBusy()) {
        shared.run.kill({
          kind: "timeout",
          message: "The shared worker did not finish its teardowns.",
        });
      } else shared.run.withdraw();
      await shared.ended;
    }
  }

  #start(worker: string): SharedWorker {
    const path = fileURLToPath(worker);
    const file = { path, name: nameOf(this.#context.settings.root, path) };
    const lane = this.#lanes.startWithoutFlags();
    const fail = (): void => {
      shared.hasFailed = true;
      for (const peer of shared.peers.values()) {
        peer?.send({ type: "shared", note: { kind: "failed", worker } });
      }
    };
    const run = new FileRun(
      {
        ...this.#context,
        share(_url, _lane, note): void {
          if (note.kind === "leave") shared.peers.delete(note.peer!);
          else shared.peers.get(note.peer!)?.send({ type: "shared", note });
        },
      },
      [file],
      lane,
    );
    const ended = this.#prepare(file).then((job) => run.run({ ...job, isSharedWorker: true })).then(
      fail,
    );
    const shared: SharedWorker = { lane, run, ended, peers: new Map(), hasFailed: false };
    this.#workers.set(worker, shared);
    return shared;
  }
}
