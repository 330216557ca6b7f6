// Runs one project's transformers in child processes, and keeps what they make. Jest's own cache can
// only be consulted by a loaded transformer, and loading one takes longer than most test files do.
import { availableParallelism } from "node:os";
import type { Cache } from "../../../host/project/cache.ts";
import { checksum } from "../../../protocol/checksum.ts";
import { EXTENSION, PACKAGE_URL } from "../../../protocol/own_modules.ts";
import { withChanges } from "../../../protocol/variable_changes.ts";
import { areUnchanged, type Input } from "../../shared/host/inputs.ts";
import { ToolProcess, type ToolStart } from "../../shared/host/tool_process.ts";
import type { JestOptions } from "../options.ts";
import type { JestCalls } from "./child/main.ts";
import type { FileToTransform, SpecifierInFile, Transformed } from "./child/project.ts";

/** The URL of the child processes' entry. */
export const CHILD: string = `${PACKAGE_URL}runner/dialects/jest/host/child/main${EXTENSION}`;

/**
 * A transformer remembers what it has read, so a result depends on all that its process has read up
 * to then. That is stored as a chain of these, each under a name that follows from its content.
 */
interface Reading {
  readonly inputs: readonly Input[];
  readonly earlier?: string;
}

interface Child {
  readonly process: ToolProcess<JestCalls>;
  /** The name of its latest reading. */
  reading?: string;
}

/** How a worker of Jest's would be started. */
export function startOf({ variables, nodeArguments, projectConfig }: JestOptions): ToolStart {
  const env = withChanges({ ...process.env, JEST_WORKER_ID: "1" }, variables);
  return { cwd: projectConfig.cwd, env, nodeArguments };
}

/** Transforms some text in the file's place. Throws what the transformer threw. */
export type Transform = (request: FileToTransform) => Promise<Transformed>;

/** The transformers of one project, for one run. */
export class Transformers {
  readonly #project: JestOptions;
  readonly #start: ToolStart;
  readonly #cache: Cache;
  readonly #areCurrent = new Map<string, boolean>();
  #children: Child[] = [];

  constructor(project: JestOptions, cache: Cache) {
    this.#project = project;
    this.#start = startOf(project);
    this.#cache = cache;
  }

  /** The code that `make` gives, or that it gave before for the same inputs. */
  async cached(
    name: string,
    inputs: string,
    make: (transform: Transform) => Promise<string>,
  ): Promise<string> {
    const known = this.#project.projectConfig.cache &&
      this.#cache.read(name, inputs) as { code: string; reading?: string } | undefined;
    if (known && this.#isCurrent(known.reading)) return known.code;
    let child: Child | undefined;
    const code = await make(async (request) => {
      const { inputs, ...outcome } = await (child ??= this.#pick()).process.call(
        "transform",
        { ...request, key: this.#project.key },
      );
      if (inputs.length > 0) child.reading = this.#store({ inputs, earlier: child.reading });
      if ("error" in outcome) throw new Error(outcome.error);
      return outcome;
    });
    this.#cache.write(name, inputs, { code, reading: child?.reading });
    return code;
  }

  /** The path that Jest's resolver finds. Rejects if it finds none. */
  resolve(request: SpecifierInFile): Promise<string> {
    return (this.#children[0] ?? this.#pick()).process.call("resolve", {
      ...request,
      key: this.#project.key,
    });
  }

  close(): void {
    for (const { process } of this.#children.splice(0)) process.close();
  }

  #pick(): Child {
    this.#children = this.#children.filter(({ process }) => !process.hasEnded);
    const [idlest] = this.#children.toSorted((a, b) => a.process.load - b.process.load);
    // As in Jest, one core is left for the rest.
    const isFull = this.#children.length >= availableParallelism() - 1;
    if (idlest && (idlest.process.load === 0 || isFull)) return idlest;
    const process = new ToolProcess<JestCalls>(CHILD, this.#start);
    // If this fails, so does the call that follows.
    process.call("open", this.#project).catch(() => {});
    const child = { process };
    this.#children.push(child);
    return child;
  }

  #store(reading: Reading): string {
    const name = `jest reading ${checksum(JSON.stringify(reading))}`;
    this.#cache.write(name, name, reading);
    return name;
  }

  #isCurrent(latest: string | undefined): boolean {
    const unjudged: [string, Reading | undefined][] = [];
    let name = latest;
    while (name && !this.#areCurrent.has(name)) {
      const reading = this.#cache.read(name, name) as Reading | undefined;
      unjudged.push([name, reading]);
      name = reading?.earlier;
    }
    let isCurrent = !name || this.#areCurrent.get(name)!;
    for (const [name, reading] of unjudged.reverse()) {
      isCurrent &&= reading !== undefined && areUnchanged(reading.inputs, this.#start.env);
      this.#areCurrent.set(name, isCurrent);
    }
    return isCurrent;
  }
}
