// Names for paths that hold in another checkout of the project too.
import { existsSync } from "node:fs";
import { dirname, join, parse, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { bareUrl } from "../../../protocol/urls.ts";
import { nameOf } from "../../project/name_of.ts";
import { digest } from "./digest.ts";

/** What says which packages are installed, and how Deno runs. A change to one concerns every file. */
const INSTALLATION = ("package-lock.json npm-shrinkwrap.json pnpm-lock.yaml yarn.lock bun.lock " +
  "bun.lockb deno.lock deno.json deno.jsonc node_modules/.package-lock.json " +
  "node_modules/.pnpm/lock.yaml node_modules/.yarn-state.yml").split(" ");
const TOP = "<checkout>";

/** The folders that move with a project. */
export class Checkout {
  readonly root: string;
  /** The repository's or the workspace's folder, or else the project's own. */
  readonly top: string;
  /** The files that every test depends on, whether or not they exist. */
  readonly installation: readonly string[];
  readonly #spellings: readonly string[];

  constructor(root: string) {
    const above = [root];
    while (!existsSync(join(above.at(-1)!, ".git")) && dirname(above.at(-1)!) !== above.at(-1)) {
      above.push(dirname(above.at(-1)!));
    }
    const last = above.findLastIndex((folder) =>
      [".git", ...INSTALLATION].some((name) => existsSync(join(folder, name)))
    );
    const folders = above.slice(0, Math.max(last, 0) + 1);
    this.root = root;
    this.top = folders.at(-1)!;
    this.installation = folders.flatMap((folder) => INSTALLATION.map((name) => join(folder, name)));
    const { top } = this;
    this.#spellings = dirname(top) === top
      ? []
      : [top, pathToFileURL(top).pathname, JSON.stringify(top).slice(1, -1)];
  }

  /** A hash of a text in which the checkout's own path does not count. */
  digest(text: string): string {
    return digest(this.#spellings.reduce((text, path) => text.replaceAll(path, TOP), text));
  }

  /** A test may have come to a path outside from its own folder or from afar, so both names count. */
  namesOf(path: string): string[] {
    const name = nameOf(this.root, path) || ".";
    if (`${path}${sep}`.startsWith(this.top + sep)) return [name];
    const branchOf = (path: string): string => path.slice(parse(path).root.length).split(sep)[0];
    const isNear = branchOf(path) === branchOf(this.top) &&
      !/[\\/](node_modules|npm)[\\/]/.test(path);
    return isNear ? [path, name] : [path];
  }

  pathOf(name: string): string {
    return resolve(this.root, name);
  }

  /** A module's name is its URL from the root, with any query. */
  nameOfUrl(url: string): string {
    if (!url.startsWith("file:")) return url;
    const name = this.namesOf(fileURLToPath(url)).at(-1)!;
    return name.replace(/[%?#:]/g, encodeURIComponent) + url.slice(bareUrl(url).length);
  }

  urlOf(name: string): string {
    if (/^\w+:/.test(name)) return name;
    const bare = bareUrl(name);
    return pathToFileURL(this.pathOf(decodeURIComponent(bare))).href + name.slice(bare.length);
  }
}
