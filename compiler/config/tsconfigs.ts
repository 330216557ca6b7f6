// Tells which tsconfig a file belongs to, as an editor does.
import { basename, dirname, join } from "node:path";
import { readJsonObject, statOf } from "./json_file.ts";
import type { TsconfigOptions } from "./options.ts";
import { ancestorsOf } from "./paths.ts";
import { readTsconfig, type Tsconfig } from "./tsconfig.ts";
import { ConfigError } from "./config_error.ts";

/** The configs of one run. Each is read once, when a file first needs it. */
export class Tsconfigs {
  readonly #byPath = new Map<string, Tsconfig | undefined>();
  readonly #foldersOver = new Map<string, readonly string[]>();
  readonly #options = new Map<Tsconfig, TsconfigOptions>();
  readonly #chosen: string | undefined;

  /** `chosen` is the path of a config that takes the place of each file's own. */
  constructor(chosen?: string) {
    this.#chosen = chosen;
  }

  /** The configs whose options have been asked for so far. */
  get inUse(): Tsconfig[] {
    return [...this.#options.keys()];
  }

  /** The config at an absolute path, if there is one. */
  at(path: string): Tsconfig | undefined {
    if (!this.#byPath.has(path)) this.#byPath.set(path, readTsconfig(path));
    return this.#byPath.get(path);
  }

  /**
   * The config that includes a file: the nearest or one that it refers to, and failing that one
   * further up. Tests are often in none, and then the nearest that has files of its own stands in.
   */
  ownerOf(
    path: string,
    folders: readonly string[] = this.#searched(dirname(path)),
  ): Tsconfig | undefined {
    if (this.#chosen && !/[\\/]node_modules[\\/]/.test(path)) return this.at(this.#chosen);
    let nearest: Tsconfig | undefined;
    for (const folder of folders) {
      const config = this.at(join(folder, "tsconfig.json")) ??
        this.at(join(folder, "jsconfig.json"));
      if (!config) continue;
      const family = this.withReferences(config);
      const owner = family.find((member) => member.includes(path));
      if (owner) return owner;
      const isBeside = ({ path, isSolution }: Tsconfig): boolean =>
        !isSolution && dirname(path) === folder;
      nearest ??= config.isSolution && family.find(isBeside) || config;
    }
    return nearest;
  }

  /** A config after all that it refers to, in the order in which tsc builds them. */
  withReferences(config: Tsconfig, seen: Set<string> = new Set([config.path])): Tsconfig[] {
    const referred = config.references.flatMap((path) => {
      if (seen.has(path)) return [];
      const next = this.at(path);
      if (next) return this.withReferences(next, seen.add(path));
      throw new ConfigError(
        `${config.path} refers to ${path}, which was not found. Correct its "references".`,
      );
    });
    return [...referred, config];
  }

  /** A config's options, with what the project's version of tsc assumes for those it leaves out. */
  optionsOf(config: Tsconfig): TsconfigOptions {
    if (!this.#options.has(config)) this.#options.set(config, withDefaults(config));
    return this.#options.get(config)!;
  }

  /** The search ends at the top of a repository, and never leaves an installed package. */
  #searched(folder: string): readonly string[] {
    if (basename(folder) === "node_modules") return [];
    if (!this.#foldersOver.has(folder)) {
      const isTop = dirname(folder) === folder || statOf(join(folder, ".git"));
      this.#foldersOver.set(folder, [folder, ...isTop ? [] : this.#searched(dirname(folder))]);
    }
    return this.#foldersOver.get(folder)!;
  }
}

/** The folder and the major version of the TypeScript that is installed for a folder. */
export function installedTypeScript(folder: string): { folder: string; major: number } | undefined {
  for (const above of ancestorsOf(folder)) {
    const place = join(above, "node_modules", "typescript");
    const version = readJsonObject(join(place, "package.json"))?.version;
    if (typeof version === "string") return { folder: place, major: parseInt(version) };
  }
}

function withDefaults({ options, path }: Tsconfig): TsconfigOptions {
  // TypeScript 6 changed its defaults. A project without one is taken to be of today.
  const isOld = (installedTypeScript(dirname(path))?.major ?? 6) < 6;
  const isForNode = options.module?.startsWith("node") ?? false;
  const isEs5 = options.target ? /^es[35]$/.test(options.target) : isOld && !isForNode;
  const lacksFields = isEs5 || /^es(6|201\d|202[01])$/.test(options.target ?? "");
  const strict = options.strict ?? !isOld;
  return {
    ...options,
    module: options.module ?? (isEs5 ? "commonjs" : "esnext"),
    useDefineForClassFields: options.useDefineForClassFields ?? !lacksFields,
    esModuleInterop: options.esModuleInterop ?? (isForNode || !isOld),
    strictNullChecks: options.strictNullChecks ?? strict,
    alwaysStrict: options.alwaysStrict ?? strict,
  };
}
