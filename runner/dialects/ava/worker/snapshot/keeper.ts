// Opens a file's snapshots when they are needed, and saves them when the file ends.
import type { Job } from "../../../../protocol/messages.ts";
import type { Snapshots } from "./store.ts";
import { loadOwn } from "../../../../worker/platform/on_demand.ts";
import { readText } from "../../../../worker/platform/node_modules.ts";
import { placeIn } from "../callers.ts";
import type { InlineSnapshots } from "./inline.ts";
import { saveText, withRealFiles } from "../../../../worker/platform/real_files.ts";

function snapshotStore(): typeof import("./store.ts") {
  return loadOwn("runner/dialects/ava/worker/snapshot/store");
}

/** The snapshots of one test file. */
export class SnapshotKeeper {
  /** The titles of the tests that passed, with how many snapshots each took. */
  readonly completed = new Map<string, number>();
  readonly #job: Job;
  #store: Snapshots | undefined;
  #inline: InlineSnapshots | undefined;

  constructor(job: Job) {
    this.#job = job;
  }

  get #options(): Parameters<ReturnType<typeof snapshotStore>["emptySnapshots"]>[0] {
    const { snapshots: { location, update }, ci } = this.#job;
    return { location, update, ci };
  }

  /** Reads what is stored. That may have to wait for a library, and `t.snapshot` cannot. */
  async open(): Promise<void> {
    if (!this.#job.snapshots.exist) return;
    this.#store = await withRealFiles(() => snapshotStore().openSnapshots(this.#options));
  }

  get store(): Snapshots {
    return this.#store ??= withRealFiles(() => snapshotStore().emptySnapshots(this.#options));
  }

  get inline(): InlineSnapshots {
    return this.#inline ??=
      new (loadOwn<typeof import("./inline.ts")>("runner/dialects/ava/worker/snapshot/inline")
        .InlineSnapshots)(this.#job, () => placeIn(this.#job));
  }

  /** Writes what was recorded, and returns what the user should know of it. */
  save(declared: string[], whole: boolean): readonly string[] {
    const [store, { completed }] = [this.#store, this];
    const notices = store &&
      withRealFiles(() => store.save({ declared, completed, whole }).notices);
    return [...notices ?? [], ...this.#saveInline()];
  }

  #saveInline(): string[] {
    const { changes } = this.#inline ?? {};
    if (!changes?.size) return [];
    const { path, name } = this.#job;
    const { withInlineSnapshots } = loadOwn<typeof import("./inline_edit.ts")>(
      "runner/dialects/ava/worker/snapshot/inline_edit",
    );
    const source = withRealFiles(() => readText(path));
    saveText(path, withInlineSnapshots(source, path, changes.values()));
    return [`Wrote ${changes.size} inline snapshot${changes.size === 1 ? "" : "s"} into ${name}.`];
  }
}
