// `t.assert`. Its snapshot files are Node's own, so that both runners can use them in turn.
import { UPDATE_HINT } from "../../../protocol/snapshots.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import type { FileState } from "../../../worker/engine/file_state.ts";
import { original } from "../../../worker/platform/builtins.ts";
import { builtin } from "../../../worker/platform/node_modules.ts";
import { saveExactly, saveText } from "../../../worker/platform/real_files.ts";
import { MOCK_ASSERTIONS } from "./mock_assertions.ts";

type Serializers = readonly ((value: never) => unknown)[];
type Asserter = { readonly fullName: string; readonly filePath: string };
type Assertion = (this: Asserter, ...args: never[]) => unknown;

interface Stored {
  readonly path: string;
  readonly entries: Record<string, string>;
  readonly counts: Map<string, number>;
}

const OF_NODE =
  /^((not)?(deep)?(strict)?equal|partialDeepStrictEqual|(doesNot)?(match|rejects?|throws?)|fail|ifError)$/i;
const escaped = (text: string): string => text.replace(/[\\`]|\$\{/g, "\\$&");

/** The assertions of one file. */
export class NodeAssertions {
  /** Those that `assert.register` has added. */
  readonly custom = new Map<string, Assertion>();
  serializers: Serializers = [(value) => original.stringify(value, null, 2)];
  resolvePath: (path: string) => string = (path) => `${path}.snapshot`;
  readonly #file: FileState;
  readonly #engine: DialectContext["engine"];
  readonly #noteUse: (member: string) => void;
  readonly #fs = builtin("node:fs");
  readonly #updates: boolean;
  #usual: [string, Assertion][] | undefined;
  /** By the path of the test file. */
  readonly #stored = new Map<string, Stored>();

  constructor({ file, engine }: DialectContext, noteUse: (member: string) => void) {
    this.#noteUse = noteUse;
    this.#engine = engine;
    this.#file = file;
    this.#updates = file.job.snapshots.update && !file.job.ci;
  }

  /** Makes the `t.assert` of one test. */
  bind(t: Asserter, count: () => void): object {
    const bound = Object.create(null);
    for (const [name, assertion] of [...this.#usual ??= this.#makeUsual(), ...this.custom]) {
      bound[name] = (...args: unknown[]): unknown => {
        if (!this.custom.has(name)) this.#noteUse(name);
        count();
        return original.apply(assertion, t, args);
      };
    }
    return bound;
  }

  /** Writes what was recorded. Only a run of the whole file drops the entries that nobody claimed. */
  save(isWhole: boolean): void {
    if (this.#updates) this.#stored.forEach((stored) => this.#save(stored, isWhole));
  }

  #save({ path, entries: recorded }: Stored, isWhole: boolean): void {
    const kept = isWhole || !this.#fs.existsSync(path) ? {} : this.#readEntries(path);
    const entries = { ...kept, ...recorded };
    const keyOf = (id: string): string =>
      original.stringify(id).slice(1, -1).replace(/`|\$\{/g, "\\$&");
    const lines = Object.keys(entries).map((id) => [keyOf(id), escaped(entries[id])])
      .sort(([a], [b]) => a < b ? -1 : 1).map(([key, text]) =>
        `exports[\`${key}\`] = \`${text}\`;\n`
      );
    saveText(path, lines.join("\n"));
  }

  #makeUsual(): [string, Assertion][] {
    const assert: typeof import("node:assert") = builtin("node:assert");
    const compare = (actual: string, expected: string): void => {
      try {
        assert.strictEqual(actual, expected);
      } catch (error) {
        this.#engine.addToFailure(error, { hint: UPDATE_HINT });
        throw error;
      }
    };
    const serialize = (value: unknown, { serializers = this.serializers } = {}): string =>
      `${serializers.reduce((text, serializer) => serializer(text as never), value)}`;
    const snapshot = ({ fullName: name, filePath }: Asserter, text: string): void => {
      const { entries, counts, path } = this.#open(filePath);
      const id = `${name} ${counts.set(name, (counts.get(name) ?? 0) + 1).get(name)}`;
      if (this.#updates) entries[id] = text;
      if (!(id in entries)) throw this.#missing(`The snapshot "${id}" is not in ${path}.`);
      compare(text, entries[id]);
    };
    const own: Record<string, Assertion> = {
      // Node's own would quote this file in its message, in place of the test.
      ok: (value: unknown, message?: string | Error) =>
        assert.ok(value, message ?? "The expression evaluated to a falsy value."),
      snapshot(value: unknown, options?: object): void {
        snapshot(this, `\n${serialize(value, options)}\n`);
      },
      fileSnapshot: (value: unknown, path: string, options?: object) => {
        const text = serialize(value, options);
        if (this.#updates) saveExactly(path, text);
        compare(text, this.#read(path));
      },
    };
    return [
      ...Object.entries(assert).filter(([name]) => OF_NODE.test(name)),
      ...Object.entries({ ...MOCK_ASSERTIONS, ...own }),
    ] as never;
  }

  #open(testPath: string): Stored {
    if (!this.#stored.has(testPath)) {
      const path = this.resolvePath(testPath);
      const entries = this.#updates ? Object.create(null) : this.#readEntries(path);
      this.#stored.set(testPath, { path, entries, counts: new Map() });
    }
    return this.#stored.get(testPath)!;
  }

  #readEntries(path: string): Record<string, string> {
    const entries = Object.create(null);
    new Function("exports", this.#read(path))(entries);
    return entries;
  }

  #read(path: string): string {
    if (this.#fs.existsSync(path)) return this.#fs.readFileSync(path, "utf8");
    throw this.#missing(`There is no snapshot file at ${path}.`);
  }

  #missing(fault: string): Error {
    const where = this.#file.job.ci ? " outside CI" : "";
    return new original.Error(`${fault} To record it, run with --update-snapshots${where}.`);
  }
}
