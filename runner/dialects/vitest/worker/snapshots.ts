// Vitest's snapshots, in its own files and format, by its own library.
import type { SnapshotClient, SnapshotState } from "@vitest/snapshot";
import type { Job } from "../../../protocol/messages.ts";
import { isProjectUrl } from "../../../protocol/urls.ts";
import { inputs } from "../../../worker/platform/input_listener.ts";
import { builtin, pathOf, readText, urlOf } from "../../../worker/platform/node_modules.ts";
import { saveExactly, saveText } from "../../../worker/platform/real_files.ts";
import { type ApiState, handOver } from "./api_state.ts";
import { type TestTask, wholeNameOf } from "./tasks.ts";

const { existsSync, rmSync } = builtin("node:fs");
const { basename, dirname, join, resolve } = builtin("node:path");

/** Which snapshots may be written. */
export type SnapshotUpdates = "all" | "new" | "none";

/** The snapshots of the running file. */
export class FileSnapshots {
  readonly #state: ApiState;
  readonly #client: SnapshotClient;

  /** Teaches chai the matchers. */
  constructor(state: ApiState) {
    const { expect: { equals, iterableEquality, subsetEquality }, snapshot } = state.libraries;
    const isEqual = (left: unknown, right: unknown): boolean =>
      equals(left, right, [iterableEquality, subsetEquality]);
    this.#state = state;
    this.#client = new snapshot.SnapshotClient({ isEqual });
    this.#addMatchers();
  }

  get #job(): Job {
    return this.#state.context.file.job;
  }

  /** Reads what is stored, and returns the state that matchers are shown. */
  async open(updateSnapshot: SnapshotUpdates, snapshotPath?: string): Promise<SnapshotState> {
    const { path } = this.#job;
    const wholeFiles = new Set<string>();
    const snapshotEnvironment = {
      getVersion: () => "1",
      getHeader: () => "// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html",
      resolvePath: () =>
        snapshotPath ?? join(dirname(path), "__snapshots__", `${basename(path)}.snap`),
      resolveRawPath(_: string, raw: string): string {
        const file = resolve(dirname(path), raw);
        wholeFiles.add(file);
        return file;
      },
      readSnapshotFile(path: string): string | null {
        inputs.listener?.notePath("content", path);
        return existsSync(path) ? readText(path) : null;
      },
      removeSnapshotFile: (path: string) => rmSync(path, { force: true }),
      saveSnapshotFile: (path: string, text: string) =>
        (wholeFiles.has(path) ? saveExactly : saveText)(path, text),
    };
    await this.#client.setup(path, {
      ...this.#state.config.snapshotOptions,
      updateSnapshot,
      // The library awaits each of its functions.
      snapshotEnvironment: snapshotEnvironment as never,
    });
    return this.#client.getSnapshotState(path);
  }

  /** Forgets what an earlier try of a test has counted. */
  retry(id: string): void {
    this.#client.clearTest(this.#job.path, id);
  }

  /** Writes what has changed, but for the snapshots of the tests named. Returns the keys that no test used. */
  async save(unfinished: readonly string[]): Promise<string[]> {
    for (const name of unfinished) this.#client.skipTest(this.#job.path, name);
    // With its state gone, the library writes nothing.
    if (this.#job.rerun) return this.#client.clear(), [];
    const { uncheckedKeys } = await this.#client.finish(this.#job.path);
    this.#client.clear();
    return uncheckedKeys;
  }

  #addMatchers(): void {
    const [state, client] = [this.#state, this.#client];
    const { chai: { Assertion, util }, expect: library, snapshot } = state.libraries;
    const optionsOf = (assertion: object, assertionName: string) => {
      const task: TestTask | undefined = util.flag(assertion, "vitest-test");
      if (util.flag(assertion, "negate")) {
        throw new Error(`${assertionName} cannot be used with "not"`);
      }
      if (!task) throw new Error(`'${assertionName}' cannot be used without test context`);
      if (task.fails) handOver(state, "use a snapshot in test.fails");
      return {
        ...{ filepath: this.#job.path, name: wholeNameOf(task), testId: task.id, assertionName },
        received: util.flag(assertion, "object") as unknown,
        errorMessage: util.flag(assertion, "message") as string | undefined,
      };
    };
    const add = (name: string, isInline: boolean, takesThrown: boolean): void => {
      const { rootUrl } = this.#job;
      function match(this: object, ...args: unknown[]): void {
        const options = optionsOf(this, name);
        const properties = typeof args[0] === "object" ? args.shift() as object : undefined;
        const written = isInline ? args.shift() as string | undefined : undefined;
        client.assert({
          ...options,
          ...takesThrown && { received: thrownBy(options.received, util.flag(this, "promise")) },
          properties,
          isInline,
          message: args[0] as string | undefined,
          inlineSnapshot: written && snapshot.stripSnapshotIndentation(written),
          error: isInline ? placeOf(util.flag(this, "error") ?? new Error(), rootUrl) : undefined,
        });
      }
      const method = state.traits.hasSoftSnapshots
        ? library.wrapAssertion(util, name, match)
        : match;
      util.addMethod(Assertion.prototype, name, method);
    };
    for (const name of ["matchSnapshot", "toMatchSnapshot"]) add(name, false, false);
    add("toMatchInlineSnapshot", true, false);
    add("toThrowErrorMatchingSnapshot", false, true);
    add("toThrowErrorMatchingInlineSnapshot", true, true);
    util.addMethod(
      Assertion.prototype,
      "toMatchFileSnapshot",
      function (this: object, file: string, message?: string) {
        const options = optionsOf(this, "toMatchFileSnapshot");
        const matching = client.assertRaw({ ...options, message, rawSnapshot: { file } });
        const task: TestTask = util.flag(this, "vitest-test");
        if (!state.traits.hasSoftSnapshots) {
          // It fails the test even if that does not wait for it, and only there if that does.
          (task.promises ??= []).push(matching);
          return matching.finally(() =>
            task.promises = task.promises!.filter((one) => one !== matching)
          );
        }
        const shown = "expect(actual).toMatchFileSnapshot(expected)";
        return library.recordAsyncExpect(
          task,
          matching,
          shown,
          new Error(),
          util.flag(this, "soft"),
        );
      },
    );
  }
}

function thrownBy(subject: unknown, isOfPromise: boolean): unknown {
  if (typeof subject !== "function") {
    if (isOfPromise) return subject;
    throw new Error(`expected must be a function, received ${typeof subject}`);
  }
  try {
    subject();
  } catch (error) {
    return error;
  }
  throw new Error("snapshot function didn't throw");
}

/** The library finds an inline snapshot two frames after one of this name, and is shown just that. */
function placeOf({ stack = "" }: Error, rootUrl: string): Error {
  const frames = Array.from(
    stack.matchAll(/^\s+at (?:async )?(?:.*? \()?((?:file:|[\\/]|[a-z]:\\).*?)(:\d+:\d+)\)?$/gim),
  )
    .map(([, name, place]) => ({ url: name.startsWith("file:") ? name : urlOf(name), place }));
  const own = frames.find(({ url }) => isProjectUrl(url, rootUrl));
  const at = own && pathOf(own.url) + own.place;
  const lines = ["__INLINE_SNAPSHOT__", "matcher", "test"].map((name) =>
    `\n    at ${name} (${at})`
  );
  return Object.assign(new Error(), { stack: `Error${lines.join("")}` });
}
