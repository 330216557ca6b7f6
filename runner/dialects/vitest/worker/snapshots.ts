// Vitest's snapshots, in its own files and format, by its own library.
import type { VitestOptions } from "../../shared/options.ts";
import type { Job } from "../../../protocol/messages.ts";
import { isProjectUrl } from "../../../protocol/urls.ts";
import { builtin, pathOf, readText, urlOf } from "../../../worker/platform/node_modules.ts";
import { saveExactly, saveText } from "../../../worker/platform/real_files.ts";
import { snapshotUpdates } from "../../shared/worker/file_lifecycle.ts";
import type { Foreign } from "../../shared/worker/library.ts";
import type { Libraries } from "./libraries.ts";

const { existsSync, rmSync } = builtin("node:fs");
const { basename, dirname, join, resolve } = builtin("node:path");

/** The snapshots of one file. */
export class Snapshots {
  readonly #libraries: Libraries;
  readonly #job: Job;
  readonly #client: Foreign;

  constructor(libraries: Libraries, job: Job) {
    const { equals, iterableEquality, subsetEquality } = libraries.expect;
    const isEqual = (left: unknown, right: unknown): boolean =>
      equals(left, right, [iterableEquality, subsetEquality]);
    this.#libraries = libraries;
    this.#job = job;
    this.#client = new libraries.snapshot.SnapshotClient({ isEqual });
    this.#addMatchers();
  }

  /** Reads what is stored, and returns the state that matchers are shown. */
  async open({ snapshotPath, snapshotFormat }: VitestOptions): Promise<unknown> {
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
      readSnapshotFile: (path: string) => existsSync(path) ? readText(path) : null,
      removeSnapshotFile: (path: string) => rmSync(path, { force: true }),
      saveSnapshotFile: (path: string, text: string) =>
        (wholeFiles.has(path) ? saveExactly : saveText)(path, text),
    };
    await this.#client.setup(path, {
      updateSnapshot: snapshotUpdates(this.#job),
      snapshotEnvironment,
      snapshotFormat,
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
    return (await this.#client.finish(this.#job.path)).uncheckedKeys;
  }

  #addMatchers(): void {
    const { chai: { Assertion, expect, util }, expect: library, snapshot } = this.#libraries;
    const [client, job] = [this.#client, this.#job];
    const optionsOf = (assertion: Foreign, name: string): Foreign => {
      const task = util.flag(assertion, "vitest-test");
      if (util.flag(assertion, "negate")) throw new Error(`${name} cannot be used with "not"`);
      if (!task) throw new Error(`'${name}' cannot be used without test context`);
      const [received, errorMessage] = [
        util.flag(assertion, "object"),
        util.flag(assertion, "message"),
      ];
      return {
        filepath: job.path,
        name: task.fullTestName,
        testId: task.id,
        assertionName: name,
        received,
        errorMessage,
      };
    };
    const add = (name: string, isInline: boolean, takesThrown: boolean): void => {
      function match(this: Foreign, ...args: Foreign[]): void {
        const options = optionsOf(this, name);
        const properties = typeof args[0] === "object" ? args.shift() : undefined;
        const written = isInline ? args.shift() : undefined;
        client.assert({
          ...options,
          ...takesThrown && { received: thrownBy(options.received, util.flag(this, "promise")) },
          properties,
          isInline,
          message: args[0],
          inlineSnapshot: written && snapshot.stripSnapshotIndentation(written),
          error: isInline
            ? placeOf(util.flag(this, "error") ?? new Error(), job.rootUrl)
            : undefined,
        });
      }
      util.addMethod(
        Assertion.prototype,
        name,
        library.wrapAssertion?.(util, name, match) ?? match,
      );
    };
    for (const name of ["matchSnapshot", "toMatchSnapshot"]) add(name, false, false);
    add("toMatchInlineSnapshot", true, false);
    add("toThrowErrorMatchingSnapshot", false, true);
    add("toThrowErrorMatchingInlineSnapshot", true, true);
    util.addMethod(
      Assertion.prototype,
      "toMatchFileSnapshot",
      function (this: Foreign, file: string, message?: string) {
        const matching = client.assertRaw({
          ...optionsOf(this, "toMatchFileSnapshot"),
          message,
          rawSnapshot: { file },
        });
        // It fails the test even if that does not wait for it, and only there if that does.
        const task = util.flag(this, "vitest-test");
        (task.promises ??= []).push(matching);
        return matching.finally(() =>
          task.promises = task.promises.filter((one: unknown) => one !== matching)
        );
      },
    );
    expect.addSnapshotSerializer = snapshot.addSerializer;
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
