// The cases in the JUnit report of `deno test`.
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";

/** The path of the file that Deno calls by a name. Nothing for a module that is no file. */
export type PathOf = (name: string) => string | undefined;

/** Takes Deno's names as it gives them in a folder. An example in a document is that file's test. */
export function pathsFrom(cwd: string): PathOf {
  return (given) => {
    const name = given.replace(/[$#]\d+-\d+\.\w+$/, "");
    if (name.startsWith("file:")) return fileURLToPath(name);
    return /^\w{2,}:/.test(name) ? undefined : resolve(cwd, name);
  };
}

/** The error of a test that has none but those of its steps. */
export const ONLY_STEPS = /^\d+ test steps? failed\.$/;

/** A test or a step. */
export interface Case {
  readonly name: string;
  /** What declares it, which may be a library, and not the file that was run. */
  readonly module: string;
  /** The path of that. */
  readonly file: string | undefined;
  readonly line: number;
  readonly duration: number;
  readonly outcome: "passed" | "failed" | "skipped" | "not-run";
  readonly error: string;
  readonly isCancelled: boolean;
}

const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };

/** They come in the order in which they were declared, file by file. */
export function casesIn(junit: string, pathOf: PathOf): Case[] {
  return junit.split("<testcase ").slice(1).map((xml) => {
    const attribute = (name: string) => new RegExp(`^[^>]*?\\b${name}="([^"]*)"`).exec(xml)?.[1];
    const [, verdict, error] = /<(failure|error|skipped)[^>]*?(?:\/>|>([^<]*))/.exec(xml) ?? [];
    const time = attribute("time");
    const isCancelled = verdict === "error";
    const ended = verdict === "failure" ? "failed" : verdict === "skipped" ? "skipped" : "passed";
    const text = stripVTControlCharacters(decode(error));
    const module = decode(attribute("classname"));
    const file = pathOf(module);
    // A leak has no stack, so it is placed at the declaration.
    const isPlaced = text.includes("\n    at ") || ONLY_STEPS.test(text) || !file;
    return {
      name: decode(attribute("name")),
      module,
      file,
      line: Number(attribute("line")),
      duration: Number(time ?? 0) * 1000,
      outcome: isCancelled || time === undefined ? "not-run" : ended,
      error: isPlaced
        ? text
        : `${text}\n    at ${pathToFileURL(file)}:${attribute("line")}:${attribute("col")}`,
      isCancelled,
    };
  });
}

function decode(text = ""): string {
  return text.replace(
    /&(#x?)?(\w+);/g,
    (whole, numeric, name) =>
      numeric ? String.fromCodePoint(Number(`0${whole.slice(2, -1)}`)) : ENTITIES[name],
  );
}
