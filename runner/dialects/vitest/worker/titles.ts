// The rows of `each` and `for`, and the title that each row gets.
import type { ApiState } from "./api_state.ts";

/** `@vitest/utils` before Vitest 5. */
interface OlderDisplay {
  format(template: string, value: unknown): string;
  objDisplay(value: unknown, options: { truncate: number }): string;
}

const PLACEHOLDER = /%[sdjifoOc%#$]|\$[$\p{ID_Continue}.]+/gu;

/** The rows of a table, which may be written as a template with a line of headings. */
export function rowsOf(table: Iterable<unknown>, cells: readonly unknown[]): unknown[] {
  if (!Array.isArray(table) || cells.length === 0) return [...table];
  const headings = `${table[0]}`.trim().split("\n")[0].replaceAll(" ", "").split("|");
  return Array.from(
    { length: Math.floor(cells.length / headings.length) },
    (_, row) =>
      Object.fromEntries(headings.map((name, at) => [name, cells[row * headings.length + at]])),
  );
}

/** Fills a title in with the library that Vitest uses, since snapshots are stored under it. */
export function rowTitle(
  { libraries: { display }, config, traits }: ApiState,
  template: string,
  items: readonly unknown[],
  index: number,
): string {
  const older = traits.hasPlainTitles ? undefined : display as unknown as OlderDisplay;
  const truncate =
    (older ? config.chaiConfig?.truncateThreshold : config.taskTitleValueFormatTruncate) ?? 40;
  const isRecord = typeof items[0] === "object" && items[0] !== null && !Array.isArray(items[0]);
  const at = (holder: unknown, path: string): unknown =>
    path.split(".").reduce((inner, key) => (inner as Record<string, unknown>)?.[key], holder);
  let next = 0;
  return template.replace(PLACEHOLDER, (found) => {
    if (found === "%%" && !traits.percentSpendsArgument) return "%";
    if (found === "%#" || found === "%$") return `${found === "%#" ? index : index + 1}`;
    if (found[0] === "%") {
      if (traits.keepsSparePlaceholders && next >= items.length) return found;
      const item = items[next++];
      if (found === "%f" && Object.is(item, -0)) return "-0";
      return older ? older.format(found, item) : display.format([found, item], { truncate });
    }
    const path = found.slice(1);
    const isIndex = /^\d+$/.test(path);
    if (!isRecord && !isIndex) return found;
    const own = isRecord ? at(items[0], path) : undefined;
    const value = own === undefined && isIndex ? at(items, path) : own;
    if (older) return older.objDisplay(value, { truncate });
    if (typeof value !== "string") return display.inspect(value, { truncate });
    return truncate ? display.truncateString(value, truncate) : value;
  });
}
