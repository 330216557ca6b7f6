// Reads JSON files as people save them: with comments, trailing commas or a byte-order mark.
import { readFileSync, type Stats, statSync } from "node:fs";
import { decodeUtf8 } from "../read_text.ts";
import { ConfigError } from "./config_error.ts";

/** What is at a path, after links. Undefined when nothing can be there. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (isDenied(error)) throw error;
  }
}

/** Whether Deno refused for want of a permission flag, which must never look like an absent file. */
export function isDenied(error: unknown): boolean {
  return error instanceof Error && error.name === "NotCapable";
}

/** A config's text, without its byte-order mark. */
export function readText(path: string): string {
  try {
    return decodeUtf8(readFileSync(path));
  } catch (error) {
    if (isDenied(error)) throw error;
    throw new ConfigError(`Could not read ${path}: ${(error as Error).message}`);
  }
}

/** Turns comments and trailing commas into spaces, so that every offset stays what it was. */
export function blankComments(text: string): string {
  const blank = (found: string): string =>
    found[0] === '"' ? found : found.replace(/[^\r\n]/g, " ");
  return text
    .replace(/"(?:[^"\\\n]|\\.)*"|\/\/[^\r\n]*|\/\*[^]*?\*\//g, blank)
    .replace(/"(?:[^"\\\n]|\\.)*"|,(?=\s*[\]}])/g, blank);
}

/** The object in a JSON file. An empty file gives an empty object, and no file gives undefined. */
export function readJsonObject(path: string): Record<string, unknown> | undefined {
  if (!statOf(path)?.isFile()) return undefined;
  const text = blankComments(readText(path));
  let value: unknown;
  try {
    value = text.trim() === "" ? {} : JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const offset = /at position (\d+)/.exec(message)?.[1];
    const line = offset && `:${text.slice(0, Number(offset)).split(/\r\n?|\n/).length}`;
    const cause = text.includes("\0")
      ? "it is not UTF-8. Save it as UTF-8."
      : message.replace(/( in JSON)? at position.*/s, "").replace(/\s+/g, " ");
    throw new ConfigError(`${path}${line ?? ""} is not valid JSON: ${cause}`);
  }
  if (isRecord(value)) return value;
  throw new ConfigError(`${path} must hold a JSON object, between { and }.`);
}

/** Whether the value is an object with keys, and no array. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** A single value or a list, as a list. */
export function listOf<Item>(value: Item | readonly Item[] | undefined): readonly Item[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value as Item];
}

/** The strings in a value that should be a list of them. */
export function stringsIn(value: unknown): string[] {
  return Array.isArray(value) ? value.filter((item) => typeof item === "string") : [];
}
