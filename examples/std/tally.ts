// Counts the lines of the files under a folder: deno task start --ext ts --ext md FOLDER
import { parseArgs } from "@std/cli/parse-args";
import { walk } from "@std/fs/walk";

/** What the command line asks for. With no extensions, every file counts. */
export interface Request {
  folder: string;
  extensions: string[];
}

/** Reads the command line. */
export function readRequest(args: string[]): Request {
  const { _: [folder = "."], ext } = parseArgs(args, {
    string: ["ext", "_"],
    collect: ["ext"],
    unknown(argument, flag) {
      if (flag) {
        throw new Error(`Unknown flag ${argument}. The only flag is --ext.`);
      }
    },
  });
  return { folder: String(folder), extensions: ext };
}

/** Counts files and their lines. A last line needs no line end. */
export async function tally({ folder, extensions }: Request) {
  const total = { files: 0, lines: 0 };
  const exts = extensions.length > 0 ? extensions : undefined;
  for await (const { path } of walk(folder, { includeDirs: false, exts })) {
    total.files++;
    total.lines += (await Deno.readTextFile(path)).match(/[^\n]*\n|[^\n]+$/g)?.length ?? 0;
  }
  return total;
}

/** Runs the command. */
export async function main(args: string[]): Promise<void> {
  const { files, lines } = await tally(readRequest(args));
  console.log(`files: ${files}, lines: ${lines}`);
}

if (import.meta.main) await main(Deno.args);
