// The project's Vitest, which is started only when the cache lacks an answer.
import type { Cache } from "../../../host/project/cache.ts";
import { UsageError } from "../../../host/usage_error.ts";
import { VERSION } from "../../../host/version.ts";
import type { VariableChanges } from "../../../protocol/variable_changes.ts";
import { areUnchanged, type Variables } from "../../shared/host/inputs.ts";
import { ToolProcess } from "../../shared/host/tool_process.ts";
import {
  type ListedFile,
  type Observed,
  type Resolved,
  SERVER_URL,
  type ServerCalls,
  type VitestCommand,
} from "../server/protocol.ts";

/** The resolved config, and a name that it keeps for as long as its inputs are unchanged. */
type Answer = Observed<Resolved> & { readonly generation: string };

interface Started {
  readonly process: ToolProcess<ServerCalls>;
  readonly opened: Promise<Observed<Resolved>>;
}

/** Vitest, for one command line. */
export class VitestServer {
  readonly command: VitestCommand;
  readonly cache: Cache;
  readonly env: Variables;
  /** Names the cache's modules. Command lines that differ only in their paths share them. */
  readonly name: string;
  #answer!: Answer;
  #started: Started | undefined;
  #hasListed = false;

  /** Throws a `UsageError` if Vitest cannot read its config. */
  static async open(command: VitestCommand, env: Variables, cache: Cache): Promise<VitestServer> {
    const server = new VitestServer(command, env, cache);
    const [name, inputs] = [
      `vitest config ${JSON.stringify(command)}`,
      VERSION + process.version + SERVER_URL,
    ];
    const cached = cache.read(name, inputs) as Answer | undefined;
    if (cached && areUnchanged(cached.inputs, env)) server.#answer = cached;
    else {
      const opened = await server.#start().opened;
      server.#answer = { ...opened, generation: digestOf(opened) };
      cache.write(name, inputs, server.#answer);
    }
    return server;
  }

  private constructor(command: VitestCommand, env: Variables, cache: Cache) {
    this.command = command;
    this.env = env;
    this.cache = cache;
    const flags = command.args.filter((word) => word.startsWith("-"));
    this.name = `vitest ${JSON.stringify({ ...command, args: flags })}`;
  }

  get resolved(): Resolved {
    return this.#answer.value;
  }

  /** Changes whenever the config may have, so it belongs in the inputs of all that follows from that. */
  get generation(): string {
    return this.#answer.generation;
  }

  /**
   * The variables that reading the config sets, as they were before. Tests get the new values, but
   * a config that is read again must not find them: it may take `BASE_URL` for the user's.
   */
  get variablesBefore(): VariableChanges {
    return Object.fromEntries(
      Object.keys(this.resolved.env).map((name) => [name, this.env[name] ?? null]),
    );
  }

  get isRunning(): boolean {
    return this.#started !== undefined;
  }

  /** The files that Vitest would run now. */
  async listFiles(): Promise<readonly ListedFile[]> {
    // Vitest and its plugins remember what they have read, so each round of watch mode starts anew.
    if (this.#hasListed) this.stop();
    this.#hasListed = true;
    const name = `vitest files ${JSON.stringify(this.command)}`;
    const cached = this.cache.read(name, this.generation) as Observed<ListedFile[]> | undefined;
    if (cached && areUnchanged(cached.inputs, this.env)) return cached.value;
    const listed = await (await this.process()).call("listFiles", undefined).catch(refuse);
    this.cache.write(name, this.generation, listed);
    return listed.value;
  }

  /** The process, once Vitest has read its config there. */
  async process(): Promise<ToolProcess<ServerCalls>> {
    const { process, opened } = this.#started ?? this.#start();
    await opened;
    return process;
  }

  #start(): Started {
    const process = new ToolProcess<ServerCalls>(SERVER_URL, { ...this.command, env: this.env });
    return this.#started = { process, opened: process.call("open", this.command).catch(refuse) };
  }

  /** Ends the process. The next question starts another. */
  stop(): void {
    this.#started?.process.close();
    this.#started = undefined;
  }
}

/** A new variable has Vitest asked again. It concerns the modules only if it was then read. */
function digestOf({ value, inputs }: Observed<Resolved>): string {
  const read = inputs.filter(([way]) => way !== "variableNames");
  const text = JSON.stringify([value, read.map((input) => input.join("\n")).sort()]);
  return process.getBuiltinModule("node:crypto").createHash("sha1").update(text).digest("hex");
}

function refuse(cause: Error): never {
  throw new UsageError(`Vitest could not start: ${cause.message}`, { cause });
}
