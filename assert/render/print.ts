// Values as text: on one line for a diagram, and on several for reading and for diffs.
import {
  ABSENT,
  className,
  functionName,
  GETTER,
  isObject,
  shapeOf,
  type ValueShape,
} from "./shape.ts";
import { clip, printable, quote } from "./text.ts";

/** How a value is written in a diagram. */
export interface BriefOptions {
  readonly maxDepth?: number;
  readonly anonymous?: string;
  readonly circular?: string;
}

/** How much of a value is written on several lines. */
export interface Limits {
  readonly depth: number;
  readonly children: number;
  readonly lines: number;
  readonly characters: number;
  /** Whether a list has spaces inside its brackets, as it has in a diagram. */
  readonly padsLists?: boolean;
}

const BRIEF_LENGTH = 120;
const COMPACT_LENGTH = 72;

function primitive(value: unknown, characters: number): string {
  if (typeof value === "string") return quote(value, characters);
  if (typeof value === "bigint") return `${clip(`${value}`, characters)}n`;
  if (typeof value === "symbol") return printable(clip(value.toString(), characters));
  return value === 0 && 1 / value < 0 ? "-0" : `${value}`;
}

/** The `typeof` of a primitive or a function, and the class of an object. */
export function typeName(value: unknown, anonymous = "Object"): string {
  try {
    return value === null ? "null" : isObject(value) ? className(value) || anonymous : typeof value;
  } catch {
    return anonymous;
  }
}

/** A key as it is written in an object literal. */
export function keyText(key: PropertyKey, bare = /^[A-Za-z_$][\w$]{0,79}$/): string {
  if (typeof key === "symbol") return `[${primitive(key, 80)}]`;
  return bare.test(`${key}`) ? `${key}` : quote(`${key}`, 80);
}

/** Writes a value on one line of bounded length, in power-assert's notation. */
export function brief(root: unknown, options: BriefOptions = {}): string {
  const { maxDepth = 1, anonymous = "Object", circular = "#@Circular#" } = options;
  const ancestors: object[] = [];
  let room = BRIEF_LENGTH;

  function spend(text: string): string {
    room -= text.length + 1;
    return text;
  }

  function write(value: unknown): string {
    if (value === GETTER) return spend("#Getter#");
    if (value === ABSENT) return spend("");
    if (typeof value === "function") return spend("#function#");
    if (!isObject(value)) return spend(primitive(value, ancestors.length ? 60 : 100));
    if (ancestors.includes(value)) return spend(circular);
    const depth = ancestors.length;
    try {
      const shape = shapeOf(value);
      if (shape.summary) return spend(clip(shape.summary, 100));
      if (maxDepth && depth >= maxDepth) return spend(`#${shape.name || anonymous}#`);
      ancestors.push(value);
      return writeContents(shape);
    } catch {
      return spend("#Unreadable#");
    } finally {
      ancestors.length = depth;
    }
  }

  function writeContents(shape: ValueShape): string {
    const isList = shape.kind === "list";
    const name = spend(isList && shape.name === "Array" ? "" : shape.name || anonymous);
    // A match result's `index` and `input` would crowd out its items.
    const count = shape.size + (isList ? 0 : shape.keys.length);
    const parts: string[] = [];
    for (let index = 0; index < count && room > 0; index++) {
      if (index >= shape.size) {
        const key = shape.keys[index - shape.size];
        parts.push(`${spend(keyText(key, /^[A-Za-z_]{1,80}$/))}:${write(shape.field(key))}`);
      } else if (shape.kind === "map") {
        parts.push((shape.item(index) as unknown[]).map(write).join("=>"));
      } else parts.push(write(shape.item(index)));
    }
    if (parts.length < count) parts.push(`...${count - parts.length} more`);
    return isList ? `${name}[${parts.join(",")}]` : `${name}{${parts.join(",")}}`;
  }

  return write(root);
}

/** What stands before an object's parts, such as `Cart {`. */
export function openingOf({ kind, name, summary }: ValueShape): string {
  const bracket = kind === "list" ? "[" : "{";
  if (summary) return `${clip(summary, 200)} ${bracket}`;
  const isPlain = name === (kind === "list" ? "Array" : "Object");
  return isPlain ? bracket : `${name || "(anonymous)"} ${bracket}`;
}

function enclose(shape: ValueShape, parts: readonly string[], { padsLists }: Limits): string {
  const [opening, close] = [openingOf(shape), shape.kind === "list" ? "]" : "}"];
  if (parts.length === 0) return shape.summary ? clip(shape.summary, 200) : opening + close;
  const gap = close === "}" || padsLists ? " " : "";
  const line = opening + gap + parts.join(", ") + gap + close;
  if (line.length <= COMPACT_LENGTH && !line.includes("\n")) return line;
  const body = parts.map((part) =>
    part.replace(/^/gm, "  ") + (/^\.\.\. \d/.test(part) ? "" : ",")
  );
  return [opening, ...body, close].join("\n");
}

function child(shape: ValueShape, index: number, write: (value: unknown) => string): string {
  if (index >= shape.size) {
    const key = shape.keys[index - shape.size];
    return `${keyText(key)}: ${write(shape.field(key))}`;
  }
  if (shape.kind !== "map") return write(shape.item(index));
  return (shape.item(index) as unknown[]).map(write).join(" => ");
}

/** A value that has no parts, on one line. */
export function leafText(value: unknown, characters: number): string {
  if (value === GETTER) return "[Getter]";
  if (value === ABSENT) return "[empty]";
  if (typeof value !== "function") return primitive(value, characters);
  return `[Function ${functionName(value) || "(anonymous)"}]`;
}

/** Writes a value on as many lines as the limits allow. */
export function pretty(root: unknown, limits: Limits): string {
  const ancestors: object[] = [];
  let room = limits.lines;

  function writeString(value: string): string {
    const lines = value.slice(0, limits.characters * limits.lines).split(/(?<=\n)/, limits.lines);
    const fits = lines.length <= room && lines.join("").length === value.length &&
      lines.every((line) => line.length <= limits.characters);
    if (!fits) return quote(value, limits.characters);
    room -= lines.length - 1;
    return lines.map((line) => quote(line)).join(" +\n  ");
  }

  function write(value: unknown): string {
    if (typeof value === "string") return writeString(value);
    const depth = ancestors.length;
    try {
      if (!isObject(value)) return leafText(value, limits.characters);
      if (ancestors.includes(value)) return "[Circular]";
      ancestors.push(value);
      return writeContents(shapeOf(value));
    } catch {
      return "[Unreadable]";
    } finally {
      ancestors.length = depth;
    }
  }

  function writeMarkup(markup: readonly string[]): string {
    const lines = markup.slice(0, Math.max(1, room)).map((line) => clip(line, limits.characters));
    room -= lines.length;
    if (lines.length < markup.length) lines.push(`... ${markup.length - lines.length} more`);
    return lines.join("\n");
  }

  function writeContents(shape: ValueShape): string {
    if (shape.markup) return writeMarkup(shape.markup);
    const count = shape.size + shape.keys.length;
    if (count > 0 && ancestors.length > limits.depth) return `[${shape.name || "Object"}]`;
    const parts: string[] = [];
    for (let index = 0; index < count && index < limits.children && room > 0; index++) {
      room--;
      parts.push(child(shape, index, write));
    }
    if (parts.length < count) parts.push(`... ${count - parts.length} more`);
    return enclose(shape, parts, limits);
  }

  return write(root);
}
