// What a worker is told of a file that was written for Jest.
import type { Config } from "./types.ts";
import type { JestVersion } from "./versions.ts";

/** A file of Jest's. The configs are as Jest resolved them. */
export interface JestOptions {
  /** Equal for the files of one project. */
  readonly key: string;
  readonly version: JestVersion;
  readonly globalConfig: Config.GlobalConfig;
  readonly projectConfig: Config.ProjectConfig;
  /** The project's `__mocks__` and haste modules, as jest-haste-map serializes them. */
  readonly moduleMap: unknown;
  /** The variables that the config has set, or with `null` removed. */
  readonly variables: Readonly<Record<string, string | null>>;
  /** The flags of Node's that the command has. */
  readonly nodeArguments: readonly string[];
  /** Whether Jest would have been started with `--experimental-vm-modules`. */
  readonly hasEsModules: boolean;
  /** Whether Jest would run the file in its own process, whose exit code late work can change. */
  readonly isInBand: boolean;
  /** The environment that avow's own options ask for, unless the file's docblock names one. */
  readonly environment?: string;
}

/** A `globalSetup` or a `globalTeardown`, with the project that it is run for. */
export interface GlobalHook {
  readonly path: string;
  readonly projectConfig: Config.ProjectConfig;
}

/** Those of one run, in order. */
export interface GlobalHooks {
  readonly globalConfig: Config.GlobalConfig;
  readonly setups: readonly GlobalHook[];
  readonly teardowns: readonly GlobalHook[];
}

/**
 * How a module is to run: required or imported in the environment, or required outside it. It is
 * the query of the module's URL, which has none for the way that Jest takes by itself.
 */
export type ModuleUse = "require" | "import" | "outside";

/** Says whether one of a project's transformers takes the file at a path, and gives its path. */
export function transformerFinder(
  { transform, transformIgnorePatterns }: Config.ProjectConfig,
): (path: string) => string | undefined {
  const ignored = transformIgnorePatterns.length > 0 &&
    new RegExp(transformIgnorePatterns.join("|"));
  const entries = transform.map(([source, transformer]) => ({
    pattern: new RegExp(source),
    transformer,
  }));
  return (path) =>
    ignored && ignored.test(path)
      ? undefined
      : entries.find(({ pattern }) => pattern.test(path))?.transformer;
}

/** Outside an environment Jest transforms no `.mjs` file, so there it is another module than inside. */
export function outsideUrlOf(url: string): string {
  return url.endsWith(".mjs") ? `${url}?outside` : url;
}
