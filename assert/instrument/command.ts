// `avow instrument FILE`.
import { readFile, writeFile } from "node:fs/promises";
import { basename, dirname, relative, resolve, sep } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { lowerOptionsFor } from "../../compiler/compiler_options.ts";
import { decodeUtf8 } from "../../compiler/read_text.ts";
import { SourceError } from "../../compiler/source_error.ts";
import { withInlineMap } from "../../compiler/source_map.ts";
import { transform } from "./transform.ts";

const HELP = `Usage: avow instrument FILE [options]

Prints FILE with its assertions rewritten to record their values, and an inline source map.

  --output, -o FILE   Write to a file instead
  --strip             Remove assertions, for production
  --remove-types      Turn TypeScript and JSX into JavaScript (the default for a JavaScript output)
  --signature TEXT    Treat more calls as assertions; may be repeated
  --no-source-map     Leave out the source map
  --help, -h          Show this text

Examples:
  avow instrument cart.test.ts -o cart.test.js
  avow instrument cart.js --strip --signature "invariant(value, [message])"
`;

const OPTIONS = {
  "output": { type: "string", short: "o" },
  "strip": { type: "boolean" },
  "remove-types": { type: "boolean" },
  "signature": { type: "string", multiple: true },
  "no-source-map": { type: "boolean" },
  "help": { type: "boolean", short: "h" },
} as const;

/** Runs the command with the arguments that follow `instrument`, and returns its exit code. */
export async function instrumentCommand(args: string[]): Promise<number> {
  let parsed;
  try {
    parsed = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    return refuse((error as Error).message.replace(/\. To specify.*/s, "."));
  }
  const { values, positionals } = parsed;
  if (values.help) return await print(HELP);
  if (positionals.length !== 1) return refuse("Name exactly one file to instrument.");
  const [file] = positionals;
  const { output } = values;
  if (output !== undefined && resolve(output) === resolve(file)) {
    return refuse(`The output would overwrite ${basename(file)}. Choose another file.`);
  }

  try {
    const { code, map } = transform(decodeUtf8(await readFile(file)), {
      ...lowerOptionsFor(resolve(file)),
      filename: file,
      displayName: file.replaceAll(sep, "/"),
      signatures: values.signature,
      strip: values.strip,
      removeTypes: values["remove-types"] || /\.[cm]?js$/.test(output ?? ""),
    });
    const source = relative(dirname(output ?? file), file).split(sep).map(encodeURIComponent);
    const text = values["no-source-map"]
      ? code
      : `${withInlineMap(code, { ...map, sources: [source.join("/")] })}\n`;
    if (output === undefined) return await print(text);
    await writeFile(output, text);
    return 0;
  } catch (error) {
    const place = error instanceof SourceError ? `${file}:${error.line}:${error.column}` : file;
    process.stderr.write(`Cannot instrument ${place}: ${(error as Error).message}\n`);
    return 1;
  }
}

function refuse(reason: string): number {
  process.stderr.write(`${reason} See \`avow instrument --help\`.\n`);
  return 2;
}

/** Resolves to an exit code once the text is out, so that the caller may exit straight away. */
function print(text: string): Promise<number> {
  return new Promise((done) => {
    process.stdout.once("error", () => done(1));
    process.stdout.write(text, (error) => done(error ? 1 : 0));
  });
}
