// Has stacks name lines as they were typed. The runtime maps only the modules that it loaded itself.
import type { SourceMap } from "node:module";
import { inputs } from "../platform/input_listener.ts";
import { builtin, pathOf, readText, urlOf } from "../platform/node_modules.ts";
import { withOriginalGlobals } from "../platform/on_demand.ts";
import { formatStacksBy, type Position } from "../platform/call_sites.ts";

const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/;
const { JSON: { parse }, URL } = globalThis;
const { Buffer } = builtin("node:buffer");

interface Loaded {
  readonly code: string;
  /** It is decoded when a stack first needs it. Null if there is none. */
  map?: { readonly entries: SourceMap; readonly base: string } | null;
}

const byUrl: Record<string, Loaded | undefined> = Object.create(null);
let listener: ((url: string, code: string) => void) | undefined;

/** Has a function hear of all code that is noted. */
export function listenToCode(hear: typeof listener): void {
  listener = hear;
}

/** Notes the code that runs under a URL from now on. */
export function noteCode(url: string, code: string): void {
  if (byUrl[url]?.code !== code) byUrl[url] = { code };
  listener?.(url, code);
}

/** Forgets the code under a URL. */
export function forgetCode(url: string): void {
  delete byUrl[url];
}

/** Applies the source maps of noted code to every stack of this worker. */
export function mapStacks(): void {
  const urls: Record<string, string> = Object.create(null);
  formatStacksBy((name, line, column) =>
    positionAsTyped(urls[name] ??= /^\w{2,}:/.test(name) ? name : urlOf(name), line, column)
  );
}

/** A place in the code that runs, as `url:line:column` in its source. */
export function placeAsTyped(url: string, line: number, column: number): string {
  const typed = positionAsTyped(url, line, column) ?? { url, line, column };
  return `${typed.url ?? url}:${typed.line}:${typed.column}`;
}

function positionAsTyped(url: string, line: number, column: number): Position | undefined {
  const compiled = inputs.listener?.columnAsCompiled(url, line, column) ?? column;
  return mappedPosition(url, line, compiled) ??
    (compiled === column ? undefined : { line, column: compiled });
}

function mappedPosition(url: string, line: number, column: number): Position | undefined {
  const loaded = byUrl[url];
  if (!loaded) return undefined;
  if (loaded.map === undefined) loaded.map = decode(url, loaded.code);
  const entry = loaded.map?.entries.findEntry(line - 1, column - 1);
  if (!entry || !("originalLine" in entry) || entry.originalLine === undefined) return undefined;
  const source = new URL(entry.originalSource, loaded.map!.base).href;
  const isSame = source === url.replace(/[?#].*/, "");
  return {
    url: isSame ? undefined : source,
    line: entry.originalLine + 1,
    column: entry.originalColumn + 1,
  };
}

function decode(url: string, code: string): Loaded["map"] {
  const address = MAP_COMMENT.exec(code.slice(code.lastIndexOf("sourceMappingURL=") - 4))?.[1];
  // Like the bare runtime, leave a package's frames as they are.
  if (address === undefined || url.includes("/node_modules/")) return null;
  try {
    const isInline = address.startsWith("data:");
    const base = isInline ? url : new URL(address, url).href;
    const json = isInline
      ? Buffer.from(address.slice(address.indexOf(",") + 1), "base64").toString()
      : readText(pathOf(base));
    return {
      base,
      entries: withOriginalGlobals(() => new (builtin("node:module").SourceMap)(parse(json))),
    };
  } catch {
    return null;
  }
}
