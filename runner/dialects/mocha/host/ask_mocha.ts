// Runs in a process of its own, where the project's Mocha reads its options and lists its files.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Recorded } from "../../shared/host/ask.ts";
import { InputRecorder } from "../../shared/host/input_recorder.ts";
import { serveCalls } from "../../shared/host/tool_process.ts";
import type { MochaAnswer, MochaQuestion } from "./answer.ts";

type Options = Record<string, unknown>;
type CollectFiles = (options: Options) => string[] | { files: string[] };

// Mocha loads these when it meets a config that is not a script.
const PARSERS = /[\\/]node_modules[\\/](js-yaml|strip-json-comments)[\\/]/;
const NO_FILES = Symbol("no files");

async function ask({ folder, args }: MochaQuestion): Promise<Recorded<MochaAnswer>> {
  const recorder = new InputRecorder();
  const require = createRequire(join(folder, "package.json"));
  const fromCli = (name: string): unknown =>
    require([".js", ".cjs"].map((end) => join(folder, "lib/cli", name + end)).find(existsSync)!);
  const { loadOptions } = fromCli("options") as { loadOptions(args: string[]): Options };
  const collectFiles = fromCli("collect-files") as CollectFiles;

  const modulesBefore = Object.keys(require.cache).length;
  const { _: given, ...loaded } = loadOptions([...args]);
  const first: string | undefined = Object.keys(require.cache)[modulesBefore];
  const options = withDashedNames(loaded);
  const spec = (given as unknown[]).length > 0 ? (given as unknown[]).map(String) : ["test"];
  const files = orNoFiles(() => collectFiles({ ignore: [], file: [], ...options, spec }));
  return {
    answer: { options, spec, files, script: first && !PARSERS.test(first) ? first : undefined },
    inputs: await recorder.take(),
  };
}

/** A config may spell a name in camel case, and hold values that JSON cannot. */
function withDashedNames(options: Options): Options {
  const dashed: Options = {};
  for (const [key, value] of Object.entries(options)) {
    const name = key.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    const isCode = value instanceof RegExp || typeof value === "function";
    if (name === key || !(name in options)) dashed[name] = isCode ? `${value}` : value;
  }
  return dashed;
}

/** Mocha ends its process when it finds no file. */
function orNoFiles(collect: () => ReturnType<CollectFiles>): string[] {
  process.exit = (): never => {
    throw NO_FILES;
  };
  try {
    const found = collect();
    return [...new Set(Array.isArray(found) ? found : found.files)];
  } catch (error) {
    if (error === NO_FILES) return [];
    throw error;
  }
}

serveCalls({ ask });
