// Where packages' specifiers led in earlier runs, so that a warm run loads no resolver.
import { realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { splitPackageName } from "../../../../compiler/config/packages.ts";
import { stampOf } from "../../../protocol/stamp.ts";
import type { Cache } from "../../project/cache.ts";
import { VERSION } from "../../version.ts";

const NAME = "resolutions";

type Answers = Record<string, { readonly path: string; readonly grounds: string } | undefined>;

/** An answer holds while its file is there, and the manifests that it was read from are the same. */
export class Remembered {
  readonly #cache: Cache;
  #answers: Answers | undefined;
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
    const answers = this.#answers ??= this.#cache.read(NAME, VERSION) as Answers ?? {};
    const key = `${manner} ${folder} ${specifier}`;
    const installed = join("node_modules", splitPackageName(specifier).name, "package.json");
    const grounds = `${nearest(folder, "package.json")} ${nearest(folder, installed)}`;
    const known = answers[key];
    if (known?.grounds === grounds && stampOf(known.path)) return known.path;
    const path = await look();
    if (path === undefined) return undefined;
    answers[key] = { path, grounds };
    if (!this.#willSave) setTimeout(() => this.#save(), 0);
    this.#willSave = true;
    return path;
  }

  #save(): void {
    this.#willSave = false;
    this.#cache.write(NAME, VERSION, this.#answers);
  }
}

/** The place and the stamp of the nearest file of a name. */
function nearest(folder: string, name: string): string {
  const stamp = stampOf(join(folder, name));
  if (stamp) return `${realpathSync.native(join(folder, name))} ${stamp}`;
  return dirname(folder) === folder ? "" : nearest(dirname(folder), name);
}
