// The rows of `each` and `for`, and the title that each row gets.
import type { Foreign } from "../../shared/worker/library.ts";
import type { Config } from "./vi.ts";

const PLACEHOLDER = /%[sdjifoOc%#$]|\$[$\p{ID_Continue}.]+/gu;

/** The rows of a table, which may be written as a template with a line of headings. */
export function rowsOf(table: Foreign, cells: readonly unknown[]): Foreign[] {
  if (!Array.isArray(table) || cells.length === 0) return [...table];
  const headings = table[0].trim().split("\n")[0].replaceAll(" ", "").split("|") as string[];
  return Array.from(
    { length: Math.floor(cells.length / headings.length) },
    (_, row) =>
      Object.fromEntries(headings.map((name, at) => [name, cells[row * headings.length + at]])),
  );
}

/** Fills a title in with the library that Vitest uses, since snapshots are stored under it. */
export function rowTitle(
  display: Foreign,
  template: string,
  items: Foreign[],
  index: number,
  { major, chaiConfig: { truncateThreshold: truncate = 40 } }: Config,
): string {
  const isRecord = typeof items[0] === "object" && items[0] !== null && !Array.isArray(items[0]);
  const at = (holder: Foreign, path: string): unknown =>
    path.split(".").reduce((inner, key) => inner?.[key], holder);
  // Vitest 5 takes its arguments as a list, and shows text without quotes.
  const isOlder = "objDisplay" in display;
  let next = 0;
  return template.replace(PLACEHOLDER, (found) => {
    // Vitest 4 spends an argument on this too.
    if (found === "%%" && major !== 4) return "%";
    if (found === "%#" || found === "%$") return `${found === "%#" ? index : index + 1}`;
    if (found[0] === "%") {
      if (major < 4 && next >= items.length) return found;
      const item = items[next++];
      if (found === "%f" && Object.is(item, -0)) return "-0";
      return isOlder ? display.format(found, item) : display.format([found, item], { truncate });
    }
    const path = found.slice(1);
    const isIndex = /^\d+$/.test(path);
    if (!isRecord && !isIndex) return found;
    const own = isRecord ? at(items[0], path) : undefined;
    const value = own === undefined && isIndex ? at(items, path) : own;
    if (isOlder) return display.objDisplay(value, { truncate });
    return typeof value === "string"
      ? display.truncateString(value, truncate)
      : display.inspect(value, { truncate });
  });
}
