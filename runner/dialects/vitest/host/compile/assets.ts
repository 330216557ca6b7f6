// What Vitest makes of a style or a picture, where that shows in snapshots.
import { Buffer } from "node:buffer";
import type { VitestRules } from "../../../shared/module_rules.ts";
import { classAffixes, STYLE } from "../styles.ts";
import { readSource } from "../../../../host/compile/read_source.ts";

const LARGEST_INLINED = 4096;
const ESCAPES: Readonly<Record<string, string>> = {
  '"': "'",
  "%": "%25",
  "#": "%23",
  "<": "%3c",
  ">": "%3e",
};

/** The code for a style that is not processed, or for a small SVG. Nothing for any other file. */
export function vitestAsset(path: string, query: string, rules: VitestRules): string | undefined {
  if (/[?&](raw|url|no-inline)\b/.test(query)) return undefined;
  if (STYLE.test(path + query)) {
    if (!/\.module\.\w+$/.test(path + query)) return 'export default "";';
    const [before, after] = classAffixes(path + query, rules);
    const named = `typeof key==="string"?"${before}"+key+"${after}":undefined`;
    return `export default new Proxy(Object.create(null),{get:(_,key)=>${named}});`;
  }
  if (!rules.inlinesSvg || !path.endsWith(".svg") || query) return undefined;
  const { text } = readSource(path);
  if (Buffer.byteLength(text) >= LARGEST_INLINED) return undefined;
  return `export default ${JSON.stringify(dataUrlOf(text))};`;
}

/** Text, and quotes within quotes, would not survive the shorter form. */
function dataUrlOf(svg: string): string {
  if (/<text|<foreignObject|"[^"']*'[^"]*"|'[^'"]*"[^']*'/.test(svg)) {
    return `data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}`;
  }
  const tight = svg.trim().replace(/(?<=>)\s+(?=<)/g, "");
  return `data:image/svg+xml,${tight.replace(/["%#<>]|\s+/g, (found) => ESCAPES[found] ?? "%20")}`;
}
