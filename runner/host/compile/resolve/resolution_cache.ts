// Where installed packages' specifiers led in earlier runs, so that a warm run loads no resolver.
import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { splitPackageName } from "../../../../compiler/config/packages.ts";
import type { Cache } from "../../project/cache.ts";
import { ancestorsOf } from "../../project/manifests.ts";
import { VERSION } from "../../version.ts";

const NAME = "resolved packages";

interface CachedResolution {
  readonly path: string;
  /** The manifests that were read, and the folders in which a new entry could take precedence. */
  readonly inputs: readonly string[];
  readonly stamp: string;
}

/** An answer holds while all that it follows from is the same. */
export class ResolutionCache {
  readonly #cache: Cache;
  #answers: Record<string, CachedResolution | undefined> | undefined;
  #willSave = false;

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  /** The path for a specifier in a folder, from `look` if need be. `manner` is all else that counts. */
  async path(
    folder: string,
    specifier: string,
    manner: string,
    look: () => Promise<string | undefined>,
  ): Promise<string | undefined> {
    const answers = this.#answers ??=
      this.#cache.read(NAME, VERSION) as Record<string, CachedResolution> ??
        {};
    const key = `${manner} ${folder} ${specifier}`;
    const known = answers[key];
    if (known && known.stamp === stampOfAll(known.inputs)) return known.path;
    const path = await look();
    const inputs = path && inputsOf(folder, specifier, path);
    if (!inputs) return path;
    answers[key] = { path, inputs, stamp: stampOfAll(inputs) };
    if (!this.#willSave) setTimeout(() => this.#save(), 0);
    this.#willSave = true;
    return path;
  }

  #save(): void {
    this.#willSave = false;
    this.#cache.write(NAME, VERSION, this.#answers);
  }
}

/** Nothing, unless the answer is in an installed package. The user's own files change too freely. */
function inputsOf(folder: string, specifier: string, answer: string): string[] | undefined {
  const { name, subpath } = splitPackageName(specifier);
  const ancestors = ancestorsOf(folder);
  const linkIn = (above: string): string => join(above, "node_modules", name);
  const at = ancestors.findIndex((above) => existsSync(linkIn(above)));
  if (at === -1) return undefined;
  const link = linkIn(ancestors[at]);
  const home = realpathSync(link);
  if (!answer.startsWith(home + sep) || !home.includes(`${sep}node_modules${sep}`)) {
    return undefined;
  }
  const passed = ancestors.slice(0, at + 1)
    .flatMap((above) => [join(above, "package.json"), dirname(linkIn(above))]);
  const within = [dirname(answer), join(home, subpath)].flatMap((path) => ancestorsOf(path))
    .filter((path) => (path + sep).startsWith(home + sep))
    .flatMap((path) => [path, join(path, "package.json")]);
  return [...new Set([...passed, link, ...within])];
}

/** A folder's stamp changes when it gains or loses an entry, and a link's when it leads elsewhere. */
function stampOfAll(paths: readonly string[]): string {
  return paths.map((path) => {
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats && `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    } catch {
      return undefined;
    }
  }).join();
}
