// A child process in which a project's own tool runs, so that nothing that it or a config does can
// reach the host. The host calls the functions that the child's entry gives to `serveCalls`.
import type { ChildProcess } from "node:child_process";
import type { Socket } from "node:net";
import { fileURLToPath } from "node:url";
import type { Variables } from "./inputs.ts";

/** A call, as it travels. */
export interface CallMessage {
  readonly id: number;
  readonly name: string;
  readonly argument: unknown;
}

/** Its result, as it travels. */
export interface ResultMessage {
  readonly id: number;
  readonly result?: unknown;
  readonly error?: { readonly message: string; readonly stack?: string };
}

/** Functions that take and give plain data. */
export type Calls<Table> = { [Name in keyof Table]: (argument: never) => unknown };

const KEPT_OUTPUT = 10_000;

/** With these a second process would wait, or fight the tests for a port. */
const FOR_TESTS_ALONE = /^--(inspect|watch)/;

/**
 * The words that start a script of the project's packages, or one of avow's, on this runtime.
 * `nodeArguments` are those of the runner's command, which its config and its tools depend on too.
 */
export function scriptCommand(
  script: string,
  nodeArguments: readonly string[] = [],
): [program: string, ...args: string[]] {
  const flags = "Deno" in globalThis
    ? ["run", "-A", "--quiet", "--no-config", "--no-lock", "--node-modules-dir=manual"]
    : nodeArguments.filter((flag) => !FOR_TESTS_ALONE.test(flag));
  return [process.execPath, ...flags, script.startsWith("file:") ? fileURLToPath(script) : script];
}

/** How a tool's process is started. */
export interface ToolStart {
  readonly cwd: string;
  readonly env: Variables;
  readonly nodeArguments?: readonly string[];
  /** Without it, output is dropped. */
  print?(stream: "stdout" | "stderr", text: string): void;
}

/** One such process. It keeps the host alive only while a call is under way, and ends with it. */
export class ToolProcess<Table extends Calls<Table>> {
  readonly #child: ChildProcess;
  readonly #pending = new Map<number, (message: ResultMessage) => void>();
  #calls = 0;
  #output = "";
  #ending: ResultMessage["error"];

  /** `entry` is the URL of the module that calls `serveCalls`. */
  constructor(entry: string, { cwd, env, nodeArguments, print }: ToolStart) {
    const [program, ...args] = scriptCommand(entry, nodeArguments);
    const child = this.#child = process.getBuiltinModule("node:child_process")
      .spawn(program, args, {
        cwd,
        env,
        stdio: ["ignore", print ? "pipe" : "ignore", "pipe", "ipc"],
      });
    for (const stream of print ? ["stdout", "stderr"] as const : []) {
      child[stream]!.setEncoding("utf8").on("data", (text) => print!(stream, text));
    }
    child.stderr!.setEncoding("utf8")
      .on("data", (text) => this.#output = (this.#output + text).slice(-KEPT_OUTPUT));
    child.on("message", (message: ResultMessage) => this.#pending.get(message.id)?.(message));
    const end = (cause: string): void => {
      const error = this.#ending ??= { message: `${cause}\n${this.#output}`.trim() };
      for (const [id, settle] of this.#pending) settle({ id, error });
    };
    child.on("error", ({ message }) => end(message));
    child.on("close", (code, signal) => end(`The process ended with ${signal ?? `code ${code}`}.`));
    this.#holdHost();
  }

  /** How many calls are under way. */
  get load(): number {
    return this.#pending.size;
  }

  get hasEnded(): boolean {
    return this.#ending !== undefined;
  }

  /** Rejects with what the function threw, or if the process ends first. */
  async call<Name extends keyof Table & string>(
    name: Name,
    argument: Parameters<Table[Name]>[0],
  ): Promise<Awaited<ReturnType<Table[Name]>>> {
    const id = ++this.#calls;
    const { result, error } = await new Promise<ResultMessage>((settle) => {
      if (this.#ending) return settle({ id, error: this.#ending });
      this.#pending.set(id, settle);
      this.#holdHost();
      // A failure to send shows as the end of the process.
      this.#child.send({ id, name, argument } satisfies CallMessage, () => {});
    });
    this.#pending.delete(id);
    this.#holdHost();
    if (error) throw Object.assign(new Error(error.message), error);
    return result as Awaited<ReturnType<Table[Name]>>;
  }

  close(): void {
    this.#child.kill("SIGKILL");
  }

  #holdHost(): void {
    const { channel, stderr } = this.#child;
    const method = this.load > 0 ? "ref" : "unref";
    for (const handle of [this.#child, channel, stderr as Socket]) handle?.[method]?.();
  }
}

/** In the child: answers the host's calls, until the host goes. */
export function serveCalls<Table extends Calls<Table>>(table: Table): void {
  const [send, exit] = [process.send!.bind(process), process.exit.bind(process)];
  // A tool must not take the host for a parent of its own kind.
  process.send = undefined;
  process.on("disconnect", () => exit());
  process.on("message", async ({ id, name, argument }: CallMessage) => {
    try {
      send({ id, result: await table[name as keyof Table](argument as never) });
    } catch (thrown) {
      const { message = String(thrown), stack } = Object(thrown) as Partial<Error>;
      send({ id, error: { message, stack } } satisfies ResultMessage);
    }
  });
}
