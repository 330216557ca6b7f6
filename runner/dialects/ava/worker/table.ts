// `test.each`: the arguments and the title of each row of a table.
import { show } from "../../../worker/engine/failures.ts";
import { isObject } from "../../../worker/platform/builtins.ts";

const PLACEHOLDER = /%([sdifjo#%])|\$([a-zA-Z_]\w*(?:\.\w+)*)/g;
const MOST_CHARACTERS = 60;

/** Checks what `test.each` was given. A table without rows would pass and test nothing. */
export function rowsOf(given: readonly unknown[]): readonly unknown[] {
  const [table] = given;
  if (given.length !== 1 || !isObject(table) || !(Symbol.iterator in table) || "raw" in table) {
    throw new TypeError(
      "test.each() takes one list of rows. Write test.each([[1, 2], [2, 3]])(title, body).",
    );
  }
  const rows = [...table as Iterable<unknown>];
  if (rows.length > 0) return rows;
  throw new TypeError("test.each() got no rows, so it would test nothing. Give it at least one.");
}

/** The title and the arguments of each row. No two rows get the same title. */
export function casesOf(
  rows: readonly unknown[],
  template: unknown,
): { title: string; args: readonly unknown[] }[] {
  if (typeof template !== "string" && typeof template !== "function") {
    throw new TypeError('A table needs a title. Write test.each(rows)("adds %d and %d", body).');
  }
  const titles = new Set<string>();
  // As in Vitest, a list that is a row among other values is one argument.
  const spreads = rows.every(Array.isArray);
  return rows.map((row, index) => {
    const args = spreads ? row as unknown[] : [row];
    const made = typeof template === "string" ? fill(template, args, index) : template(...args);
    const tidy = `${made}`.trim().replace(/\s+/g, " ");
    const title = titles.has(tidy) ? `${tidy} #${index}` : tidy;
    titles.add(title);
    return { title, args };
  });
}

function fill(template: string, args: readonly unknown[], index: number): string {
  let used = 0;
  const filled = template.replace(PLACEHOLDER, (whole, letter?: string, path?: string) => {
    if (letter === "%") return "%";
    if (letter === "#") return `${index}`;
    if (letter) return used < args.length ? brief(args[used++], letter === "s") : whole;
    const keys = path!.split(".");
    if (!isObject(args[0]) || !(keys[0] in args[0])) return whole;
    return brief(keys.reduce((value: unknown, key) => Object(value)[key], args[0]), true);
  });
  return filled !== template ? filled : `${template} (${args.map((arg) => brief(arg)).join(", ")})`;
}

function brief(value: unknown, isBare = false): string {
  const text = (isBare && typeof value === "string" ? value : show(value)).replace(/\s+/g, " ");
  return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS - 1)}…` : text;
}
