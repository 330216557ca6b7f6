// What Vite has said about modules. A plugin may remember a file that it read for one module and
// use it for the next, so whatever the plugins have read counts as an input of every answer.
import { areUnchanged, type Input } from "../../shared/host/inputs.ts";
import type { ToolProcess } from "../../shared/host/tool_process.ts";
import type { Observed, ServerCalls } from "../server/protocol.ts";
import type { VitestServer } from "./server.ts";

const SAVE_MILLISECONDS = 500;

/** The inputs of some runs, and the answers of those that are too small for an entry each. */
interface Index {
  readonly runs: string[];
  readonly inputs: Input[];
  readonly small: Record<string, unknown>;
}

/** An answer that has an entry. It holds only while the index has its run. */
interface Entry {
  readonly run: string;
  readonly value: unknown;
}

const unsaved = new Set<ViteCache>();
process.once("exit", () => unsaved.forEach((cache) => cache.save()));

/** The answers that hold for one run. */
export class ViteCache {
  readonly #server: VitestServer;
  readonly #run = `${Math.random()}`;
  readonly #entries = new Map<string, [inputs: string, entry: Entry]>();
  #loaded: Index | undefined;

  constructor(server: VitestServer) {
    this.#server = server;
  }

  get isViteRunning(): boolean {
    return this.#server.isRunning;
  }

  /** Puts a question to Vite, and notes what it has read for the answer. */
  async ask<Value>(
    call: (process: ToolProcess<ServerCalls>) => Promise<Observed<Value>>,
  ): Promise<Value> {
    const { value, inputs } = await call(await this.#server.process());
    for (const input of inputs) this.#index.inputs.push(input);
    return value;
  }

  readSmall<Value>(key: string): Value | undefined {
    return this.#index.small[key] as Value | undefined;
  }

  writeSmall(key: string, value: unknown): void {
    this.#index.small[key] = value;
    this.#saveSoon();
  }

  read<Value>(key: string, inputs: string): Value | undefined {
    const entry = this.#server.cache.read(this.#server.name + key, inputs) as Entry | undefined;
    return entry && this.#index.runs.includes(entry.run) ? entry.value as Value : undefined;
  }

  write(key: string, inputs: string, value: unknown): void {
    this.#entries.set(key, [inputs, { run: this.#run, value }]);
    this.#saveSoon();
  }

  /** The index goes first, so that no entry is ever stored without its inputs. */
  save(): void {
    const [{ cache, name, generation }, { runs, inputs, small }] = [this.#server, this.#index];
    unsaved.delete(this);
    if (!runs.includes(this.#run)) runs.push(this.#run);
    const distinct = new Map(inputs.map((input) => [input.join("\n"), input]));
    cache.write(`${name} modules`, generation, { runs, inputs: [...distinct.values()], small });
    for (const [key, entry] of this.#entries) cache.write(name + key, ...entry);
    this.#entries.clear();
  }

  get #index(): Index {
    if (this.#loaded) return this.#loaded;
    const { cache, name, generation, env } = this.#server;
    const stored = cache.read(`${name} modules`, generation) as Index | undefined;
    const holds = stored && areUnchanged(stored.inputs, env);
    return this.#loaded = holds ? stored : { runs: [], inputs: [], small: {} };
  }

  #saveSoon(): void {
    if (unsaved.has(this)) return;
    unsaved.add(this);
    process.getBuiltinModule("node:timers").setTimeout(() => this.save(), SAVE_MILLISECONDS)
      .unref();
  }
}
