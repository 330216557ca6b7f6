// The inputs of tests as they are at one moment. A dependency is a line of text, `KIND SEEN SUBJECT`,
// and it holds while the same look at its subject gives the same line.
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { SeenInputs, UsedModule } from "../../../protocol/inputs.ts";
import type { ModuleSource, RequestKind } from "../../../protocol/modules.ts";
import { bareUrl, isOwnUrl } from "../../../protocol/urls.ts";
import type { ModuleGraph } from "../../compile/module_graph.ts";
import type { Environment } from "../../config/options.ts";
import type { Checkout } from "./checkout.ts";
import { digest } from "./digest.ts";
import { type DiskUse, isDiskUse, lookAt, mayHaveChanged } from "./disk.ts";
import type { Part } from "./outline.ts";
import { functionsOf, type Outlines } from "./outlines.ts";

type Kind = DiskUse | "variable" | "variables" | "module" | "function" | "code" | "request";

/** The reason that a change of each kind gives, in the order in which they are looked at. */
const REASONS: Record<Kind, (subject: string) => string> = {
  variable: (name) => `reads ${name}`,
  variables: () => "lists the environment's variables",
  content: (name) => `${name} changed`,
  kind: (name) => `${name} came or went`,
  stats: (name) => `${name} changed`,
  listing: (name) => `lists ${name}`,
  tree: (name) => `lists ${name}`,
  target: (name) => `${name} leads elsewhere`,
  manifest: (name) => `the package.json for ${name} changed`,
  module: (name) => `${name}: its top level changed`,
  code: (name) => `${name} changed`,
  function: (subject) => `${JSON.parse(subject)[0]}: ${JSON.parse(subject)[2]} changed`,
  request: (subject) => `${JSON.parse(subject)[1]}: "${JSON.parse(subject)[2]}" leads elsewhere`,
};
const ORDER = Object.keys(REASONS);
const SOURCE_MAP = /\n\/\/# sourceMappingURL=data:\S*\s*$/;

/** A dependency's kind, what was seen, and its subject. */
export function parseDependency(dependency: string): [Kind, string, string] {
  const [kind, seen] = dependency.split(" ", 2);
  return [kind as Kind, seen, dependency.slice(kind.length + seen.length + 2)];
}

/** What the tests of one graph of modules would find. It looks at each thing once. */
export class Present {
  readonly #graph: ModuleGraph;
  readonly #checkout: Checkout;
  readonly #outlines: Outlines;
  readonly #env: Environment;
  readonly #lines = new Map<string, Promise<string>>();
  readonly #holding = new Set<string>();
  readonly #tops = new Map<string, Promise<Part | undefined>>();
  readonly #paths = new Map<string, Promise<string[] | string>>();
  /** The lines of each input, or why it cannot be remembered. Jobs share their inputs' objects. */
  readonly #found = new Map<object, string[] | string>();
  readonly #names = new Map<string, string>();

  constructor(graph: ModuleGraph, checkout: Checkout, outlines: Outlines, env: Environment) {
    this.#graph = graph;
    this.#checkout = checkout;
    this.#outlines = outlines;
    this.#env = env;
  }

  /** Why some dependencies no longer hold. Nothing if they all do. */
  async changeIn(dependencies: readonly string[]): Promise<string | undefined> {
    const open = dependencies.filter((line) => !this.#holding.has(line))
      .map((line) => [line, ...parseDependency(line)] as const);
    // What needs a compiler comes last.
    for (const kind of ORDER) {
      const reasons = await Promise.all(
        open.filter(([, own]) => own === kind).map(async ([line, kind, , subject]) => {
          if (await this.#line(kind, subject) !== line) return REASONS[kind](subject);
          this.#holding.add(line);
        }),
      );
      if (reasons.some(Boolean)) return reasons.find(Boolean);
    }
  }

  /** The dependencies of a job that began at `since`, or why it cannot be remembered. */
  async dependenciesOf(seen: SeenInputs, since: number): Promise<string[] | string> {
    const lines = new Set<string>();
    const looks: [readonly object[], (input: never) => Promise<string[] | string>][] = [
      [seen.paths, (use) => this.#ofPath(use, since)],
      [seen.modules, (module) => this.#ofModule(module, since)],
      [seen.requests, (request) => this.#ofRequest(request)],
    ];
    for (const [inputs, look] of looks) {
      await Promise.all(
        inputs.filter((input) => !this.#found.has(input))
          .map(async (input) => this.#found.set(input, await look(input as never))),
      );
      for (const input of inputs) {
        const found = this.#found.get(input)!;
        if (typeof found === "string") return found;
        for (const line of found) lines.add(line);
      }
    }
    for (const name of seen.variables) lines.add(await this.#line("variable", name));
    if (seen.listsVariables) lines.add(await this.#line("variables", ""));
    return [...lines];
  }

  async #ofRequest([kind, parent, specifier]: SeenInputs["requests"][number]): Promise<string[]> {
    const named = specifier.startsWith("file:") ? [this.#nameOf(specifier), true] : [specifier];
    return [await this.#line("request", JSON.stringify([kind, this.#nameOf(parent), ...named]))];
  }

  #nameOf(url: string): string {
    return once(this.#names, url, () => this.#checkout.nameOfUrl(url));
  }

  #ofPath(seen: SeenInputs["paths"][number], since: number): Promise<string[] | string> {
    return once(this.#paths, seen.join(), async () => {
      const names = this.#checkout.namesOf(seen[1]);
      const lines = await Promise.all(names.map((name) => this.#line(seen[0], name)));
      return mayHaveChanged(seen, since) ? `${names.at(-1)} changed during its last run` : lines;
    });
  }

  async #ofModule({ url, idle }: UsedModule, since: number): Promise<string[] | string> {
    const name = this.#nameOf(url);
    const outline = idle === undefined ? undefined : await this.#outline(name);
    const functions = outline ? functionsOf(outline) : [];
    const top = functions.length === idle?.length && outline;
    const lines = [this.#line(top ? "module" : "code", name)];
    functions.forEach(({ part, place }, at) => {
      if (!top || idle[at] === "1") return;
      lines.push(this.#line("function", JSON.stringify([name, place, part.name])));
    });
    if (!url.startsWith("file:")) return await Promise.all(lines);
    const path = fileURLToPath(bareUrl(url));
    const { isMissing } = await this.#graph.sourceAt(url);
    const content = await this.#ofPath(["content", path, !isMissing], since);
    if (typeof content === "string") return content;
    lines.push(this.#line("manifest", this.#checkout.namesOf(dirname(path)).at(-1)!));
    // Another compiler than the host's may have made what ran.
    return [...await Promise.all(lines), ...top ? [] : content];
  }

  #line(kind: Kind, subject: string): Promise<string> {
    return once(this.#lines, `${kind} ${subject}`, async () => {
      const seen = await this.#look(kind, subject).catch(() => `${Math.random()}`);
      return `${kind} ${seen} ${subject}`;
    });
  }

  async #look(kind: Kind, subject: string): Promise<string> {
    const checkout = this.#checkout;
    if (isDiskUse(kind)) return lookAt(kind, checkout.pathOf(subject), checkout);
    switch (kind) {
      case "variable":
        return Object.hasOwn(this.#env, subject) && this.#env[subject] !== undefined
          ? checkout.digest(`${subject}=${this.#env[subject]}`)
          : "unset";
      case "variables":
        return digest(
          Object.keys(this.#env).filter((name) => this.#env[name] !== undefined).sort().join("="),
        );
      case "code": {
        const { code, format, fault, isMissing } = await this.#source(subject);
        return checkout.digest(
          JSON.stringify([format, fault, isMissing]) + code.replace(SOURCE_MAP, ""),
        );
      }
      case "module": {
        const { format, wasModule = false } = await this.#source(subject);
        return `${format}-${wasModule}-${(await this.#outline(subject))?.hash}`;
      }
      case "function": {
        // Two versions of a part that have the same hash have the same functions in the same order.
        const [name, place]: [string, number[]] = JSON.parse(subject);
        const top = await this.#outline(name);
        return `${place.reduce((part, at) => part?.inner[at], top)?.hash}`;
      }
      case "request": {
        const [kind, parent, named, isUrl]: [RequestKind, string, string, boolean?] = JSON.parse(
          subject,
        );
        const specifier = isUrl ? checkout.urlOf(named) : named;
        const url = await this.#graph.targetOf({ kind, parent: checkout.urlOf(parent), specifier });
        if (typeof url !== "string") return "unresolved";
        return isOwnUrl(url) ? "avow" : checkout.digest(this.#nameOf(url));
      }
    }
  }

  #source(name: string): Promise<ModuleSource> {
    return this.#graph.sourceAt(this.#checkout.urlOf(name));
  }

  #outline(name: string): Promise<Part | undefined> {
    const make = async (): Promise<Part | undefined> =>
      await this.#outlines.of(this.#graph.key, await this.#source(name));
    return once(this.#tops, name, make);
  }
}

function once<Value>(known: Map<string, Value>, key: string, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make());
  return known.get(key)!;
}
