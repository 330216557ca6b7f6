// The part of `vi` that replaces modules.
import { builtin, pathOf, urlOf } from "../../../worker/platform/node_modules.ts";
import { pause } from "../../../worker/platform/builtins.ts";
import { callerUrl } from "../../shared/worker/caller.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import type { Foreign } from "../../shared/worker/library.ts";
import { automock } from "./automock.ts";
import { strictMock } from "./module_objects.ts";
import type { ModuleRunner } from "./module_runner.ts";

const { readdirSync } = builtin("node:fs");
const { basename, dirname, extname, join } = builtin("node:path");

/** Its functions take a specifier as the module that calls them would. */
export function moduleMocks(
  { file, loader }: DialectContext,
  runner: ModuleRunner,
  spy: Foreign,
  root: string,
): Record<string, (...args: Foreign[]) => unknown> {
  const parentOf = (specifier: unknown): string => {
    if (typeof specifier === "string") return callerUrl() ?? file.job.url;
    throw new TypeError(
      `vi needs the path of a module as text, but was given a value of type ${typeof specifier}.`,
    );
  };
  const actual = async (specifier: string, parent: string): Promise<Foreign> =>
    await runner.load(loader.registry.resolve("import", specifier, parent));

  async function standIn(specifier: string, parent: string, keeps = false): Promise<Foreign> {
    const manual = !keeps && manualMock(specifier, runner.keyOf(specifier, parent), root);
    return manual
      ? await runner.load(urlOf(manual))
      : automock(spy, await actual(specifier, parent), keeps);
  }

  function mock(specifier: string, factory?: Foreign): object {
    const parent = parentOf(specifier);
    const key = runner.keyOf(specifier, parent);
    const make = async (): Promise<Foreign> =>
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
    hoisted: (make) => make(),
    mocked: (value) => value,
    importActual: (specifier) => actual(specifier, parentOf(specifier)),
    importMock(specifier): Promise<Foreign> {
      const parent = parentOf(specifier);
      return runner.mocks.has(runner.keyOf(specifier, parent))
        ? runner.import(specifier, parent)
        : standIn(specifier, parent);
    },
    mockObject: (value, options) => automock(spy, { value }, options?.spy === true).value,
    async dynamicImportSettled(): Promise<void> {
      do {
        await Promise.allSettled(runner.unsettled);
        await pause(0);
      } while (runner.unsettled.size > 0);
    },
  };
}

async function callFactory(factory: Foreign, importOriginal: () => unknown): Promise<unknown> {
  try {
    return await factory(importOriginal);
  } catch (cause) {
    throw new Error(
      "[vitest] There was an error when mocking a module. The factory of vi.mock runs before the " +
        "file's own variables have values. Make those that it needs with vi.hoisted.",
      { cause },
    );
  }
}

/** The file in `__mocks__` that stands for a module: beside it, or for a package at the root. */
function manualMock(specifier: string, url: string, root: string): string | undefined {
  const isProjects = url.startsWith("file:") && !url.includes("/node_modules/");
  const path = isProjects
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
  return find(dirname(path), basename(path)) ?? (isProjects ? undefined : find(path, "index"));
}
