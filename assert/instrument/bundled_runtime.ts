// The recorder and the renderers as virtual modules. A bundler then needs to know neither where
// this package lives nor that it may be TypeScript.
import { Buffer } from "node:buffer";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
// Only so that what the renderers depend on is installed along with this module.
import "../render/annotate.ts";
import { compile } from "../../compiler/compile.ts";

/** The specifier that rewritten modules import. */
export const RUNTIME_SPECIFIER = "virtual:avow-runtime";

/** A leading NUL tells other plugins that a module is not a file. */
const PREFIX = "\0avow-runtime/";
const ENTRY = `${PREFIX}entry.js`;
const HERE = import.meta.url;

/** The id for an import of the runtime or inside it, or `null` for any other import. */
export function resolveRuntime(specifier: string, importer: string | undefined): string | null {
  if (specifier === RUNTIME_SPECIFIER) return ENTRY;
  if (!importer?.startsWith(PREFIX) || specifier[0] === "\0") return null;
  const url = specifier[0] === "."
    ? new URL(specifier, urlOf(importer)).href
    : HERE.startsWith("file:") && !import.meta.resolve
    ? pathToFileURL(createRequire(HERE).resolve(specifier)).href
    : import.meta.resolve(specifier);
  return `${PREFIX}${Buffer.from(url).toString("base64url")}.js`;
}

/** The JavaScript of one of the runtime's modules, or `null` for any other id. */
export async function loadRuntime(id: string): Promise<string | null> {
  if (!id.startsWith(PREFIX)) return null;
  if (id === ENTRY) {
    const extension = new URL(HERE).pathname.endsWith(".ts") ? "ts" : "js";
    return `import { installRecorder } from "../recorder.${extension}";\n` +
      `import { annotate } from "../render/annotate.${extension}";\n` +
      "installRecorder(annotate);\n";
  }
  const url = new URL(urlOf(id));
  const source = url.protocol === "file:" ? await readFile(url, "utf8") : await download(url);
  if (!url.pathname.endsWith(".ts")) return source;
  return compile(source, { filename: url.pathname }).code;
}

function urlOf(id: string): string {
  if (id === ENTRY) return HERE;
  return Buffer.from(id.slice(PREFIX.length, -".js".length), "base64url").toString();
}

/** Deno runs a JSR package from its address, and keeps no file of it that could be read. */
async function download(url: URL): Promise<string> {
  const response = await fetch(url);
  if (response.ok) return response.text();
  throw new Error(`avow could not fetch its own ${url} (status ${response.status}).`);
}
