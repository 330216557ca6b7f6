// The passes that a project's files have had, as they are kept between runs. The store is a cache:
// one that is damaged, or that another version wrote, is an empty one.
import { join } from "node:path";
import { type Cache, cacheFolders, cacheIn, makePrivate } from "../../project/cache.ts";
import { checksum } from "../../../protocol/checksum.ts";
import { packageManifest } from "../../project/manifests.ts";
import { nameOf } from "../../project/name_of.ts";
import { VERSION } from "../../version.ts";
import type { Checkout } from "./checkout.ts";

/** One run of a job that passed. */
export interface Pass {
  /** A hash of the settings, the runtime and avow's version. */
  readonly settings: string;
  /** Why it says nothing of later runs, if that is so. */
  readonly doubt?: string;
  readonly dependencies: readonly string[];
  /** The verdicts of its tests, as JSON. */
  readonly tests: string;
}

/** By the name of a job, with the latest first. Jobs that ran last come last. */
export type Passes = Map<string, readonly Pass[]>;

/** Passes share most of their lines, so each is stored once, and a pass has ranges of numbers. */
interface Stored {
  readonly lines: readonly string[];
  readonly jobs: readonly (readonly [name: string, passes: readonly StoredPass[]])[];
}

type StoredPass = readonly [settings: string, tests: number, ranges: number[], doubt?: string];

const MOST_PASSES = 8;
const MOST_CHARACTERS = 32_000_000;
const FORMAT = `record 1 ${VERSION}`;

/** Where the store may be, best first. No name in it depends on where the checkout is. */
export function storeFolders({ root, top }: Checkout): string[] {
  const { AVOW_CACHE_DIR } = process.env;
  if (!AVOW_CACHE_DIR) return cacheFolders(root);
  const project = `${packageManifest(root)?.json.name} ${nameOf(top, root)}`;
  return [join(AVOW_CACHE_DIR, `record-${checksum(project)}`)];
}

/** Without a cache on disk, the rounds of a watch still learn from each other. */
const inMemory = new Map<string, unknown>();

/** The store of one project. */
export class Store {
  readonly #cache: Cache;
  readonly #limit: number;

  static open(checkout: Checkout, usesCache: boolean): Store {
    const folder = usesCache && storeFolders(checkout).find(makePrivate);
    return new Store(
      folder ? cacheIn(folder) : {
        read: () => inMemory.get(checkout.root),
        write: (_name, _inputs, value) => inMemory.set(checkout.root, value),
      },
    );
  }

  constructor(cache: Cache, mostCharacters: number = MOST_CHARACTERS) {
    this.#cache = cache;
    this.#limit = mostCharacters;
  }

  read(): Passes {
    try {
      const { lines, jobs } = this.#cache.read("record", FORMAT) as Stored;
      const decode = ([settings, tests, ranges, doubt]: StoredPass): Pass => {
        const dependencies: string[] = [];
        for (let at = 0; at < ranges.length; at += 2) {
          for (let next = 0; next < ranges[at + 1]; next++) {
            dependencies.push(lines[ranges[at] + next]);
          }
        }
        return { settings, doubt, dependencies, tests: lines[tests] };
      };
      return new Map(jobs.map(([name, passes]) => [name, passes.map(decode)]));
    } catch {
      return new Map();
    }
  }

  /** Replaces the passes of some jobs. Those that another run has stored meanwhile stay. */
  update(changes: Passes): void {
    let jobs = [...[...this.read()].filter(([name]) => !changes.has(name)), ...changes];
    // Past the limit the older passes go, and then the jobs that have not run for longest.
    for (let depth = MOST_PASSES; jobs.length > 0;) {
      const stored = encode(jobs.map(([name, passes]) => [name, passes.slice(0, depth)]));
      if (JSON.stringify(stored).length <= this.#limit) {
        return this.#cache.write("record", FORMAT, stored);
      }
      if (depth > 1) depth >>= 1;
      else jobs = jobs.slice(Math.ceil(jobs.length / 4));
    }
    this.#cache.write("record", FORMAT, encode([]));
  }
}

function encode(jobs: readonly (readonly [string, readonly Pass[]])[]): Stored {
  const numbers = new Map<string, number>();
  const numberOf = (line: string): number =>
    numbers.get(line) ?? numbers.set(line, numbers.size).size - 1;
  const encodePass = ({ settings, tests, dependencies, doubt }: Pass): StoredPass => {
    const ranges: number[] = [];
    for (const number of Uint32Array.from(dependencies.map(numberOf)).sort()) {
      if (number === ranges.at(-2)! + ranges.at(-1)!) ranges[ranges.length - 1]++;
      else ranges.push(number, 1);
    }
    const stored = [settings, numberOf(tests), ranges] as const;
    return doubt === undefined ? stored : [...stored, doubt];
  };
  const encoded = jobs.map(([name, passes]) => [name, passes.map(encodePass)] as const);
  return { lines: [...numbers.keys()], jobs: encoded };
}
