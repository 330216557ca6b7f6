// Gives ids, locations and starts to the tests that no worker has described: subtests, those
// that another runner ran, and those that are remembered.
import { readSource } from "../../../compiler/read_text.ts";
import type { Declared, Frame, TestsSelected } from "../../protocol/events.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import { TestIds } from "../../protocol/test_ids.ts";
import type { WrittenTest } from "../compile/written_tests.ts";
import { nameOf } from "../discover/names.ts";
import type { TestFile } from "../settings.ts";

type RawTestEnd = Extract<RawEvent, { type: "test-end" }>;

const keyOf = (path: readonly string[]): string => JSON.stringify(path);

/** The tests that can be read from a file's text. */
export async function readWrittenTests(path: string): Promise<WrittenTest[]> {
  const { writtenTests } = await import("../compile/written_tests.ts");
  try {
    return writtenTests(readSource(path), path);
  } catch {
    // The file may be in a language that only its runner's transformer knows.
    return [];
  }
}

/** Completes the events of one run. */
export class TestIndex {
  readonly #root: string;
  readonly #paths: ReadonlyMap<string, string>;
  readonly #files = new Map<string, FileIndex>();

  constructor(root: string, files: readonly TestFile[]) {
    this.#root = root;
    this.#paths = new Map(files.map(({ name, path }) => [name, path]));
  }

  /** The events that can be passed on, now that these have come. */
  async complete(events: readonly RawEvent[]): Promise<RawEvent[]> {
    const lists: RawEvent[][] = [];
    for (const event of events) lists.push(await this.#complete(event));
    return lists.flat();
  }

  async #complete(event: RawEvent): Promise<RawEvent[]> {
    if (!("file" in event) || event.file === undefined) return [event];
    const { file } = event;
    const index = this.#files.get(file) ?? new FileIndex(file, this.#paths.get(file), this.#root);
    if (event.type === "file-end") this.#files.delete(file);
    else this.#files.set(file, index);
    return await index.complete(event);
  }
}

/** What is known of one file's tests. */
export class FileIndex {
  readonly #name: string;
  readonly #path: string | undefined;
  readonly #root: string;
  readonly #ids = new TestIds();
  /** By path, the id of the latest test or group that may hold others. */
  readonly #parents = new Map<string, string>();
  /** By title, the tests that a worker has announced and that have not ended. */
  readonly #waiting = new Map<string, Declared[]>();
  readonly #started = new Set<string>();
  #written: Map<string, WrittenTest[]> | undefined;
  /** An announcement has only titles, so it waits for the ends that follow it with their paths. */
  #held:
    | { selected: TestsSelected; tests: Declared[]; groups: Declared[]; rest: RawEvent[] }
    | undefined;

  constructor(name: string, path: string | undefined, root: string) {
    this.#name = name;
    this.#path = path;
    this.#root = root;
  }

  /** The events that can be passed on, now that this one has come. */
  async complete(event: RawEvent): Promise<RawEvent[]> {
    if (event.type === "file-end") return [...this.#release(), event];
    if (event.type === "tests-selected") return [...this.#release(), ...this.#announce(event)];
    if (event.type === "test-start") this.#started.add(event.id);
    const events = event.type === "test-end" ? await this.#end(event) : [event];
    if (!this.#held) return events;
    const { selected, tests, rest } = this.#held;
    rest.push(...events);
    return tests.length < selected.titles.length ? [] : this.#release();
  }

  /** Describes a further test, and adds to `groups` those of its groups that are new. */
  async declare(path: readonly string[], groups: Declared[]): Promise<Declared> {
    const outer = path.slice(0, -1);
    if (outer.length > 0 && !this.#parents.has(keyOf(outer))) {
      groups.push(await this.declare(outer, groups));
    }
    const parent = this.#parents.get(keyOf(outer));
    const id = this.#ids.next(parent ?? this.#name, path.at(-1)!);
    this.#parents.set(keyOf(path), id);
    return { id, parent, path, location: await this.#locate(path) };
  }

  #announce(selected: TestsSelected): RawEvent[] {
    const { titles, tests = [], groups = [] } = selected;
    if (tests.length < titles.length) {
      this.#held = { selected, tests: [], groups: [], rest: [] };
      return [];
    }
    for (const { id } of [...groups, ...tests]) this.#ids.take(id);
    for (const { id, path } of groups) this.#parents.set(keyOf(path), id);
    tests.forEach((test, at) => {
      if (!this.#waiting.get(titles[at])?.push(test)) this.#waiting.set(titles[at], [test]);
    });
    return [{ ...selected, tests, groups }];
  }

  async #end(end: RawTestEnd): Promise<RawEvent[]> {
    const { file, title, path = [title], outcome } = end;
    const waiting = this.#waiting.get(title) ?? [];
    const at = waiting.findIndex(({ id }) => end.id === undefined || id === end.id);
    let test = at === -1 ? undefined : waiting.splice(at, 1)[0];
    if (!test) {
      test = await this.declare(path, this.#held?.groups ?? []);
      this.#held?.tests.push(test);
    }
    const { id, location } = test;
    this.#parents.set(keyOf(test.path), id);
    const ended = { ...end, id, location };
    const hasRun = !end.remembered && !/^(skipped|todo|not-run)$/.test(outcome);
    if (this.#started.delete(id) || !hasRun) return [ended];
    return [{ type: "test-start", file, id, title, path, location }, ended];
  }

  #release(): RawEvent[] {
    if (!this.#held) return [];
    const { selected, tests, groups, rest } = this.#held;
    this.#held = undefined;
    return [{ ...selected, tests, groups }, ...rest];
  }

  async #locate(path: readonly string[]): Promise<Frame | undefined> {
    if (this.#path === undefined) return undefined;
    if (!this.#written) {
      this.#written = new Map();
      for (const test of await readWrittenTests(this.#path)) {
        const key = keyOf(test.path);
        if (!this.#written.get(key)?.push(test)) this.#written.set(key, [test]);
      }
    }
    const place = this.#written.get(keyOf(path))?.shift();
    const file = nameOf(this.#root, this.#path);
    return place && { file, line: place.line, column: place.column };
  }
}
