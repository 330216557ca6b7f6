// What a worker knows of modules, from one test file to the next: their code, and where their
// specifiers lead. It holds no instance of any.
import type {
  Delivered,
  ModuleRequest,
  ModuleSource,
  RequestKind,
  SourceFault,
  Unresolved,
} from "../../protocol/modules.ts";
import { stampOf } from "../../protocol/stamp.ts";
import type { HostLine } from "../platform/host_line.ts";
import { inputs } from "../platform/input_listener.ts";
import { rememberedPathOf } from "../platform/node_modules.ts";

type Table<Value> = Record<string, Value | undefined>;
type Targets = Record<RequestKind, Table<Table<string>>>;

const { assign, create } = Object;

/** The sources that the host has sent, and the line on which to ask for more. */
export class Sources {
  readonly #host: Pick<HostLine, "ask">;
  readonly #byRules: Table<[Table<ModuleSource>, Targets]> = create(null);
  #byUrl!: Table<ModuleSource>;
  #targets!: Targets;

  constructor(host: Pick<HostLine, "ask">) {
    this.#host = host;
    this.follow("");
  }

  /** Turns to what is known under the rules of some key, by which the same module may differ. */
  follow(key: string): void {
    const known = this.#byRules[key] ??= [create(null), {
      import: create(null),
      require: create(null),
    }];
    this.#byUrl = known[0];
    this.#targets = known[1];
  }

  /** Keeps what the host has sent. */
  take(delivery: readonly Delivered[]): void {
    for (let at = 0; at < delivery.length; at++) {
      const { source, targets } = delivery[at];
      this.#byUrl[source.url] = source;
      this.#targets.import[source.url] = assign(create(null), targets.import);
      this.#targets.require[source.url] = assign(create(null), targets.require);
    }
  }

  /** Lets go of a module that no other file will want. */
  release(url: string): void {
    delete this.#byUrl[url];
    delete this.#targets.import[url];
    delete this.#targets.require[url];
  }

  /** A module as it was last seen, if it was. */
  held(url: string): ModuleSource | undefined {
    return this.#byUrl[url];
  }

  /** A module as it is now. A test may have rewritten one of the project's. */
  current(url: string): ModuleSource {
    const source = this.#byUrl[url];
    if (source && isCurrent(source)) return source;
    this.take(this.#host.ask("module", url));
    return this.#byUrl[url]!;
  }

  /** Where a specifier is known to lead. */
  target(kind: RequestKind, parent: string, specifier: string): string | undefined {
    inputs.listener?.noteRequest(kind, parent, specifier);
    return this.#targets[kind][parent]?.[specifier];
  }

  /** Where all that a module is known to ask for leads. */
  targetsOf(parent: string): Delivered["targets"] {
    const known = (kind: RequestKind): Record<string, string> =>
      Object.fromEntries(
        Object.entries(this.#targets[kind][parent] ?? {}).filter(([, target]) =>
          target !== undefined
        ),
      ) as Record<string, string>;
    return { import: known("import"), require: known("require") };
  }

  /** Notes where a request leads. */
  learn({ kind, parent, specifier }: ModuleRequest, target: string | undefined): void {
    (this.#targets[kind][parent] ??= create(null) as Table<string>)[specifier] = target;
  }

  /** Asks the host where requests lead. `isComputed` is for those that code makes as it runs. */
  resolve(
    requests: readonly ModuleRequest[],
    isComputed: boolean,
  ): readonly (string | Unresolved)[] {
    const { targets, modules } = this.#host.ask("resolve", { requests, isComputed });
    this.take(modules);
    for (let at = 0; at < requests.length; at++) {
      this.learn(requests[at], typeof targets[at] === "string" ? targets[at] as string : undefined);
    }
    return targets;
  }

  /** What `import.meta.resolve` gives. */
  locate(specifier: string, parent: string): string | Unresolved {
    inputs.listener?.noteRequest("import", parent, specifier);
    return this.#host.ask("locate", { kind: "import", parent, specifier });
  }

  /** Where a module is wrong. */
  faultIn(url: string): SourceFault | undefined {
    return this.#host.ask("syntax-fault", url);
  }
}

function isCurrent({ stamp, url }: ModuleSource): boolean {
  return stamp === undefined || (stamp !== "" && stamp === stampOf(rememberedPathOf(url)));
}
