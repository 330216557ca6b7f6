// The part of `vi` that replaces modules.
import { builtin, pathOf, urlOf } from "../../../worker/platform/node_modules.ts";
import { pause } from "../../../worker/platform/builtins.ts";
import { callerUrl } from "../../shared/worker/caller.ts";
import type { TestConfig } from "../options.ts";
import { emptyModule, type Exports, strictMock } from "./module_objects.ts";
import type { ModuleRunner } from "./module_runner.ts";
import { type ApiState, handOver } from "./api_state.ts";
import { withCallSites } from "./failure_details.ts";
import type { Callback } from "./tasks.ts";

/** What `vi.mock` takes after the path. */
type Factory = Callback | { readonly spy?: boolean };

const { readdirSync } = builtin("node:fs");
const { basename, dirname, extname, join } = builtin("node:path");

/** Its functions take a specifier as the module that calls them would. */
export function moduleMocks(
  state: ApiState,
  runner: ModuleRunner,
): Record<string, (...args: never[]) => unknown> {
  const parentOf = (specifier: unknown): string => {
    if (typeof specifier === "string") return callerUrl() ?? state.context.file.job.url;
    throw new TypeError(
      `vi needs the path of a module as text, but was given a value of type ${typeof specifier}.`,
    );
  };
  const actual = async (specifier: string, parent: string): Promise<Exports> =>
    await runner.load(state.context.loader.registry.resolve("import", specifier, parent));

  /** With `keeps` each mock calls the function that it stands for, and only records. */
  function automock(source: Exports, keeps: boolean, into: Exports = {}): Exports {
    const { libraries: { mocker, spy }, traits } = state;
    if (!traits.hasMocker) handOver(state, "mock a module without a factory");
    const globalConstructors = { Object, Function, RegExp, Array, Map };
    // Vitest before 4 makes its mocks with `spyOn`.
    const createMockInstance = withCallSites(state, spy.createMockInstance);
    const options = {
      ...spy,
      createMockInstance,
      globalConstructors,
      type: keeps ? "autospy" : "automock",
    } as const;
    return mocker().mockObject(options, source, into);
  }

  async function standIn(specifier: string, parent: string, keeps = false): Promise<Exports> {
    const manual = !keeps && manualMock(specifier, runner.keyOf(specifier, parent), state.config);
    return manual
      ? await runner.load(urlOf(manual))
      : automock(await actual(specifier, parent), keeps, emptyModule());
  }

  function mock(specifier: string, factory?: Factory): object {
    const parent = parentOf(specifier);
    const key = runner.keyOf(specifier, parent);
    const make = async (): Promise<Exports> =>
      typeof factory === "function"
        ? strictMock(await callFactory(factory, () => actual(specifier, parent)), specifier)
        : await standIn(specifier, parent, factory?.spy);
    runner.mocks.set(key, { make });
    return { [Symbol.dispose]: () => runner.mocks.delete(key) };
  }

  const unmock = (specifier: string): void =>
    void runner.mocks.delete(runner.keyOf(specifier, parentOf(specifier)));
  return {
    mock,
    doMock: mock,
    unmock,
    doUnmock: unmock,
    hoisted: (make: Callback) => make(),
    mocked: (value: unknown) => value,
    importActual: (specifier: string) => actual(specifier, parentOf(specifier)),
    importMock(specifier: string): Promise<Exports> {
      const parent = parentOf(specifier);
      return runner.mocks.has(runner.keyOf(specifier, parent))
        ? runner.import(specifier, parent)
        : standIn(specifier, parent);
    },
    mockObject: (value: unknown, options?: { spy?: boolean }) =>
      automock({ value }, options?.spy === true).value,
    resetModules: () => runner.reset(),
    async dynamicImportSettled(): Promise<void> {
      do {
        await Promise.allSettled(runner.unsettled);
        await pause(0);
      } while (runner.unsettled.size > 0);
    },
  };
}

async function callFactory(factory: Callback, importOriginal: () => unknown): Promise<unknown> {
  try {
    return await factory(importOriginal);
  } catch (cause) {
    // Tests make a factory throw to stand for a missing package, and snapshot Vitest's message.
    throw new Error(
      '[vitest] There was an error when mocking a module. If you are using "vi.mock" factory, ' +
        "make sure there are no top level variables inside, since this call is hoisted to top of " +
        "the file. Read more: https://vitest.dev/api/vi.html#vi-mock",
      { cause },
    );
  }
}

/** The file in `__mocks__` that stands for a module: beside it, or for a package at the root. */
function manualMock(
  specifier: string,
  url: string,
  { root, deps }: TestConfig,
): string | undefined {
  const { moduleDirectories = ["/node_modules/"] } = deps ?? {};
  const isProjectFile = url.startsWith("file:") &&
    !moduleDirectories.some((folder) => url.includes(folder));
  const path = isProjectFile
    ? join(dirname(pathOf(url)), "__mocks__", basename(pathOf(url)))
    : join(root, "__mocks__", specifier.replace(/^node:/, ""));
  const find = (folder: string, stem: string): string | undefined => {
    try {
      const names = readdirSync(folder);
      const name = names.find((name) =>
        extname(name) && (name === stem || basename(name, extname(name)) === stem)
      );
      return name && join(folder, name);
    } catch {
      return undefined;
    }
  };
  return find(dirname(path), basename(path)) ?? (isProjectFile ? undefined : find(path, "index"));
}
