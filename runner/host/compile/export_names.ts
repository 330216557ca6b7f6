// Finds what an ES module can import from CommonJS, by the lexer that Node uses for the same.
import type { ModuleRequest, Unresolved } from "../../protocol/modules.ts";
import type { Cache } from "../project/cache.ts";
import type { Compiler } from "./compiler.ts";

interface Lexed {
  readonly exports: readonly string[];
  readonly reexports: readonly string[];
}

interface Finder {
  readonly compiler: Compiler;
  targetOf(request: ModuleRequest): Promise<string | Unresolved>;
}

/** The names that `code` exports, with those of the modules that it exports whole. */
export async function exportNames(
  url: string,
  code: string,
  finder: Finder,
  cache: Cache,
  seen: Set<string> = new Set([url]),
): Promise<string[]> {
  if (!code.includes("exports")) return [];
  const { exports, reexports } = await lex(url, code, cache);
  const names = [...exports];
  for (const specifier of reexports) {
    const next = await finder.targetOf({ kind: "require", parent: url, specifier });
    // Running the module reports what cannot be found.
    if (typeof next !== "string" || !next.startsWith("file:") || seen.has(next)) continue;
    const { code, format } = await finder.compiler.file(next);
    if (format !== "commonjs") continue;
    names.push(...await exportNames(next, code, finder, cache, seen.add(next)));
  }
  return [...new Set(names)];
}

async function lex(url: string, code: string, cache: Cache): Promise<Lexed> {
  const name = `exports of ${url}`;
  const cached = cache.read(name, code) as Lexed | undefined;
  if (cached) return cached;
  const { init, parse } = await import("cjs-module-lexer");
  await init();
  let lexed: Lexed = { exports: [], reexports: [] };
  try {
    lexed = parse(code);
  } catch { /* It still has its default export. */ }
  cache.write(name, code, lexed);
  return lexed;
}
