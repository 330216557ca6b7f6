// The process in which the project's ts-node checks the types of the files that it would load.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { InputRecorder } from "./input_recorder.ts";
import type { Input } from "./inputs.ts";
import { serveCalls } from "./tool_process.ts";

/** The part of ts-node's `Service` that is used. */
interface Service {
  readonly options: { transpileOnly?: boolean; typeCheck?: boolean; swc?: boolean };
  ignored(path: string): boolean;
  compile(code: string, path: string): string;
}

/** What ts-node has to say about each file, and what all of that so far follows from. */
export interface Diagnostics {
  readonly texts: Readonly<Record<string, string>>;
  readonly inputs: readonly Input[];
  /** Whether its options turn the check off. */
  readonly isOff: boolean;
}

const recorder = new InputRecorder();
const texts: Record<string, string> = {};
const inputs: Input[] = [];
let service: Service | undefined;

function diagnosticsOf(path: string, service: Service): string {
  try {
    if (!service.ignored(path)) service.compile(readFileSync(path, "utf8"), path);
    return "";
  } catch (error) {
    const { diagnosticText, code } = error as { diagnosticText?: string; code?: string };
    // A test may have made a module and removed it.
    if (diagnosticText === undefined && code !== "ENOENT") throw error;
    return diagnosticText ?? "";
  }
}

const calls = {
  async check(
    { paths, options }: { paths: readonly string[]; options: object },
  ): Promise<Diagnostics> {
    service ??= createRequire(resolve("package.json"))("ts-node")
      .create({ ...options, pretty: false }) as Service;
    const { transpileOnly, typeCheck, swc } = service.options;
    const isOff = Boolean(transpileOnly || swc) && !typeCheck;
    for (const path of isOff ? [] : paths) texts[path] ??= diagnosticsOf(path, service);
    for (const input of await recorder.take()) inputs.push(input);
    return { texts, inputs, isOff };
  },
};

/** What the process can be asked. */
export type TsNodeCalls = typeof calls;

serveCalls(calls);
