// Deno applies source maps only to the ES modules that it has loaded itself. This applies the rest.
import type { SourceMap } from "node:module";
import { nodeModule } from "../worker/node_layer.ts";

const MAP_OPENING = "MappingURL=data:application/json;base64,";
const PLACE = /:(\d+):(\d+)(\)?)$/;
const { atob, Error, JSON: { parse }, Reflect: { deleteProperty } } = globalThis;
const headingOf = Function.prototype.call.bind(Error.prototype.toString);

/** Each map, by its file's path and URL. It is decoded when a stack first needs it. */
const maps = new Map<string, () => SourceMap>();

/** Has stacks name the lines of a file as they were typed. They may call it by URL or by `path`. */
export function mapStacksOf(url: string, code: string, path = url): void {
  const at = code.lastIndexOf(MAP_OPENING);
  if (at === -1) return;
  let map: SourceMap | undefined;
  const decoded = (): SourceMap =>
    map ??= new (nodeModule().SourceMap)(parse(atob(code.slice(at + MAP_OPENING.length))));
  maps.set(url, decoded).set(path, decoded);
  Error.prepareStackTrace ??= prepareStackTrace;
}

/** Forgets every map, because the next test file may load other code under the same names. */
export function stopMappingStacks(): void {
  maps.clear();
  if (Error.prepareStackTrace === prepareStackTrace) deleteProperty(Error, "prepareStackTrace");
}

function prepareStackTrace(error: Error, sites: NodeJS.CallSite[]): string {
  return [headingOf(error), ...sites.map(describe)].join("\n    at ");
}

function describe(site: NodeJS.CallSite): string {
  const map = maps.get(site.getFileName() ?? "");
  return String(site).replace(PLACE, (place, line, column, closing) => {
    try {
      const entry = map?.().findEntry(line - 1, column - 1);
      if (!entry || !("originalLine" in entry)) return place;
      return `:${entry.originalLine + 1}:${entry.originalColumn + 1}${closing}`;
    } catch {
      return place;
    }
  });
}
