// The project's import graph, read from the text of its files and turned round.
import { fileURLToPath, pathToFileURL } from "node:url";
import { isScript } from "../../../../compiler/extensions.ts";
import { bareUrl, isProjectUrl, isTestModule } from "../../../protocol/urls.ts";
import type { ModuleGraph } from "../../compile/module_graph.ts";
import { readSource } from "../../../../compiler/read_text.ts";
import { type Reference, referencesIn } from "./references.ts";

/** Which files depend on which. Paths are absolute. */
export class Dependents {
  /** The files that may depend on any other. */
  readonly opaque = new Set<string>();
  /** Every file that has been come across, with those that name it. */
  readonly namedBy = new Map<string, Set<string>>();
  readonly #graph: ModuleGraph;
  readonly #isSuite: (path: string) => boolean;

  constructor(graph: ModuleGraph, isSuite: (path: string) => boolean) {
    this.#graph = graph;
    this.#isSuite = isSuite;
  }

  /** Takes in a file, and all that it leads to. */
  async add(path: string): Promise<void> {
    if (this.namedBy.has(path)) return;
    this.namedBy.set(path, new Set());
    if (/\.(json|css|svg|png|txt)$/.test(path)) return;
    const references = isScript(path)
      ? referencesIn(readSource(path), path, this.#isSuite(path))
      : undefined;
    if (!references) this.opaque.add(path);
    for (const reference of references ?? []) await this.follow(path, reference);
  }

  /** Takes in a reference of a file's, as it is read at `parent`. */
  async follow(
    path: string,
    { kind, specifier, certain }: Reference,
    parent = pathToFileURL(path).href,
  ): Promise<void> {
    if (isTestModule(specifier) || /^(node|npm|jsr|https?):/.test(specifier)) return;
    const url = await this.#graph.targetOf({ kind, specifier, parent });
    if (typeof url !== "string") {
      if (certain) this.opaque.add(path);
    } else if (isProjectUrl(url, this.#graph.rootUrl)) {
      const target = fileURLToPath(bareUrl(url));
      try {
        await this.add(target);
      } catch {
        // It is not there, or cannot be read.
        this.opaque.add(path);
      }
      this.namedBy.get(target)!.add(path);
    }
  }

  /** Some files, with all that lead to them. */
  of(paths: Iterable<string>): Set<string> {
    const reached = new Set(paths);
    for (const path of reached) {
      for (const other of this.namedBy.get(path) ?? []) reached.add(other);
    }
    return reached;
  }
}
