// The text of a snapshot file. Each entry is a heading at the margin and a value indented under it,
// so no value can pass for a heading or a conflict marker, and entries merge line by line.
import { original } from "../expect/basics.ts";
import { quote } from "../expect/quote.ts";

const { exec, Map } = original;

const VERSION = 2;
const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const OLDER = " in version 1";
const HEADING = new original.RegExp(
  `^test (${STRING}) #([1-9]\\d{0,8})(?: (${STRING}))?(${OLDER})?$`,
);
const RESTORE =
  "Restore it from version control, or delete it and run the tests to record it anew.";

/** One stored snapshot. */
export interface Entry {
  readonly label?: string;
  /** The serialised value. */
  readonly text: string;
  /** Set when it was recorded by an older version's rules, by which it is compared. */
  readonly version?: 1;
}

/** Snapshots by the test's title, then by their position in the test, counted from zero. */
export type Table<Item> = Map<string, Map<number, Item>>;

/** Why a snapshot file cannot be used. */
export interface Damage {
  readonly reason: string;
  readonly hint: string;
}

/** Adds or replaces one item of a table. */
export function put<Item>(table: Table<Item>, title: string, index: number, item: Item): void {
  table.set(title, (table.get(title) ?? new Map<number, Item>()).set(index, item));
}

/** Writes the tests in the order in which they are declared, and any others after them. */
export function printSnapshots(table: Table<Entry>, declared: readonly string[]): string {
  let text = `avow snapshots, version ${VERSION}\n`;
  for (const title of new original.Set([...declared, ...table.keys()])) {
    for (const [index, entry] of [...table.get(title) ?? []].sort((a, b) => a[0] - b[0])) {
      const label = entry.label === undefined ? "" : ` ${quote(entry.label)}`;
      text += `\ntest ${quote(title)} #${index + 1}${label}${entry.version ? OLDER : ""}\n`;
      text += `  ${entry.text.replaceAll("\n", "\n  ")}\n`;
    }
  }
  return text;
}

/** Reads the text of the file at `path`, whatever line ends its checkout gave it. */
export function parseSnapshots(text: string, path: string): Table<Entry> | Damage {
  const lines = text.replace(/^\ufeff/, "").split("\n").map((line) => line.trimEnd());
  const damaged = (at: number, problem: string, hint = RESTORE): Damage => ({
    reason: `The snapshot file ${path} ${problem} at line ${at + 1}.`,
    hint,
  });

  const version = exec(/^avow snapshots, version ([1-9]\d*)$/, lines[0])?.[1];
  if (version !== undefined && +version > VERSION) {
    return {
      reason: `The snapshot file ${path} has format version ${version}, ` +
        `and this avow reads up to version ${VERSION}.`,
      hint: "Upgrade avow.",
    };
  }
  const conflict = lines.findIndex((line) => exec(/^([<=>|])\1{6}/, line));
  if (conflict >= 0) {
    const hint = "Resolve the conflict, or take either side and run with --update-snapshots.";
    return damaged(conflict, "has a merge conflict", hint);
  }
  if (version === undefined) return damaged(0, "lacks its version");
  // We escape U+FFFD, so one that stands in the text replaced bytes that were not UTF-8.
  const garbled = lines.findIndex((line) => line.includes("\ufffd"));
  if (garbled >= 0) return damaged(garbled, "is not UTF-8");

  const table: Table<Entry> = new Map();
  for (let at = 1; at < lines.length; at++) {
    if (lines[at] === "") continue;
    const heading = parseHeading(lines[at]);
    if (!heading) return damaged(at, "has text that belongs to no snapshot");
    const { title, index, label, isOlder } = heading;
    if (table.get(title)?.has(index)) {
      return damaged(at, "repeats a snapshot", "Delete one of the two.");
    }
    const body: string[] = [];
    while (lines[at + 1]?.startsWith("  ")) body.push(lines[++at].slice(2));
    if (body.length === 0) return damaged(at, "has a snapshot without a value");
    const entry = { label, text: body.join("\n") };
    put(table, title, index, isOlder || version === "1" ? { ...entry, version: 1 } : entry);
  }
  return table;
}

function parseHeading(
  line: string,
): { title: string; index: number; label?: string; isOlder: boolean } | undefined {
  const match = exec(HEADING, line);
  if (!match) return undefined;
  try {
    const label = match[3] === undefined ? undefined : original.parseJson(match[3]);
    return {
      title: original.parseJson(match[1]),
      index: +match[2] - 1,
      label,
      isOlder: !!match[4],
    };
  } catch {
    return undefined;
  }
}
