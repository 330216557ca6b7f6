// Jest's own `expect`, with its snapshots. Their library loads when the first is taken.
import type { JestOptions } from "../../shared/options.ts";
import type { Job } from "../../../protocol/messages.ts";
import { keepingGlobalsRemovable, type Toolbox } from "../../../worker/loader/toolbox.ts";
import { builtin } from "../../../worker/platform/node_modules.ts";
import { snapshotUpdates } from "../../shared/worker/file_lifecycle.ts";
import type { Foreign } from "../../shared/worker/library.ts";

const { existsSync } = builtin("node:fs");
const { basename, dirname, join } = builtin("node:path");
const MATCHERS = [
  "toMatchSnapshot",
  "toMatchInlineSnapshot",
  "toThrowErrorMatchingSnapshot",
  "toThrowErrorMatchingInlineSnapshot",
];

/** The assertions of one file. */
export class Expectations {
  readonly expect: Foreign;
  readonly #load: (name: string) => Foreign;
  readonly #options: JestOptions;
  readonly #job: Job;
  readonly #path: string;
  #library: Foreign;
  #state: Foreign;

  constructor(toolbox: Toolbox, options: JestOptions, job: Job) {
    const from = options.major < 28 ? options.home : toolbox.resolve("@jest/expect", options.home);
    this.#load = (name) => keepingGlobalsRemovable(() => toolbox.requireAnew(name, from));
    this.#options = options;
    this.#job = job;
    this.#path = options.snapshotPath ??
      join(dirname(job.path), "__snapshots__", `${basename(job.path)}.snap`);
    const exported = this.#load("expect");
    const expect = exported.expect ?? exported;
    const library = (): Foreign => this.#library ??= this.#load("jest-snapshot");
    const matcher = (name: string) =>
      function (this: unknown, ...args: unknown[]): unknown {
        return library()[name].apply(this, args);
      };
    expect.extend(Object.fromEntries(MATCHERS.map((name) => [name, matcher(name)])));
    expect.addSnapshotSerializer = (serializer: unknown) => library().addSerializer(serializer);
    const snapshotState = new Proxy({}, {
      get: (_, key) => {
        const member = this.#open()[key];
        return typeof member === "function" ? member.bind(this.#state) : member;
      },
      set: (_, key, value) => Reflect.set(this.#open(), key, value),
    });
    expect.setState({ snapshotState, testPath: job.path, expand: false });
    this.expect = expect;
  }

  /** What has gone wrong without throwing since the last time: snapshots, and counts of assertions. */
  takeErrors(): unknown[] {
    const { suppressedErrors } = this.expect.getState();
    this.expect.setState({ suppressedErrors: [] });
    return [
      ...suppressedErrors,
      ...this.expect.extractExpectedAssertionsErrors().map(({ error }: Foreign) => error),
    ];
  }

  /** Has another try of a test count its snapshots from the start. */
  retry(name: string): void {
    const counters: Map<string, number> | undefined = this.#state?._counters;
    for (const key of counters?.keys() ?? []) {
      if (key === name || key.startsWith(`${name}: `)) counters!.delete(key);
    }
  }

  /** Writes what has changed, but for the snapshots of the tests named. Returns the keys that no test used. */
  save(unfinished: readonly string[]): string[] {
    if (!this.#state && !existsSync(this.#path)) return [];
    const state = this.#open();
    for (const key of state.getUncheckedKeys() as string[]) {
      const name = key.replace(/ \d+$/, "");
      if (unfinished.some((one) => name === one || name.startsWith(`${one}: `))) {
        state.markSnapshotsAsCheckedForTest(name);
      }
    }
    const obsolete = state.getUncheckedKeys();
    state.removeUncheckedKeys();
    state.save();
    return obsolete;
  }

  #open(): Foreign {
    const { snapshotFormat, prettierPath, rootDir, ci } = this.#options;
    const { SnapshotState } = this.#library ??= this.#load("jest-snapshot");
    const updateSnapshot = snapshotUpdates(this.#job, ci);
    return this.#state ??= new SnapshotState(this.#path, {
      updateSnapshot,
      snapshotFormat,
      prettierPath,
      rootDir,
    });
  }
}
