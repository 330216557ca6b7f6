// Istanbul's format, in which the tools of coverage talk to each other.
import type { FileCoverage } from "../../protocol/events.ts";

/** An `else` that is not written has no line, and an end without a column is that of its line. */
type Span = Record<"start" | "end", { line?: number; column?: number | null }>;

/** The part of it that avow's events hold, for one file. */
export interface IstanbulFile {
  readonly statementMap: Record<string, { start: { line: number } }>;
  readonly fnMap: Record<string, { name: string; decl: { start: { line: number } } }>;
  readonly branchMap: Record<
    string,
    { type: string; loc: { start: { line: number } }; locations: Span[] }
  >;
  readonly s: Record<string, number>;
  readonly f: Record<string, number>;
  readonly b: Record<string, number[]>;
}

/** A file's coverage as events have it. */
export function fromIstanbul(file: string, data: IstanbulFile): FileCoverage {
  const lines = new Map<number, number>();
  for (const [id, { start: { line } }] of Object.entries(data.statementMap)) {
    lines.set(line, Math.max(lines.get(line) ?? 0, data.s[id]));
  }
  return {
    file,
    lines: [...lines].sort(([a], [b]) => a - b).map(([line, count]) => ({ line, count })),
    functions: Object.entries(data.fnMap)
      .map(([id, { name, decl }]) => ({ name, line: decl.start.line, count: data.f[id] })),
    // An `else` that is not written is a difference of V8's counts, which a throw can put below zero.
    branches: Object.entries(data.branchMap).map(([id, { loc, locations }]) => ({
      line: loc.start.line,
      counts: data.b[id].map((count) => Math.max(0, count)),
      ways: locations.map(({ start: { line, column }, end }) => {
        const to = end.line === line && Number.isFinite(end.column) ? end.column! : undefined;
        return line === undefined ? null : { line, from: column ?? 0, to };
      }),
    })),
  };
}
