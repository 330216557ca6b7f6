// Changes to a text that never add or remove a line, so line numbers hold even without a source
// map, and mapping a position back is a matter of shifting its column.
import { decode, encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { lastAtMost, type Lines } from "./lines.ts";
import { remap } from "./source_map.ts";

/** A stretch of the source. */
export interface TextRange {
  readonly start: number;
  readonly end: number;
}

/** Text that takes the place of a range. It may be filled in until the edits are applied. */
export interface Edit extends TextRange {
  text: string;
  /** The order among edits that start at the same offset. */
  readonly rank: number;
}

/** An edit's columns in the source and in the output. */
interface Shift extends TextRange {
  readonly outputStart: number;
  readonly outputEnd: number;
}

const LINE_PIECE = /[^\r\n\u2028\u2029]+/g;
const TOKEN = /[\w$]+|\S/g;
const RANK_SCALE = 2 ** 26;

/** Collects edits to one source, then applies them. */
export class Edits {
  readonly #source: string;
  readonly #lines: Lines;
  readonly #edits: Edit[] = [];
  readonly #shifts: (Shift[] | undefined)[] = [];

  constructor(source: string, lines: Lines) {
    this.#source = source;
    this.#lines = lines;
  }

  get isEmpty(): boolean {
    return this.#edits.length === 0;
  }

  /** Surrounds a range, and returns both edits. Of two equal ranges, the first is outside. */
  wrap(range: TextRange, open: string, close: string): [Edit, Edit] {
    return this.#wrap(range, open, close, this.#edits.length);
  }

  /** Surrounds a range, outside any equal ones. */
  wrapOutside(range: TextRange, open: string, close: string): void {
    this.#wrap(range, open, close, -this.#edits.length - 1);
  }

  #wrap({ start, end }: TextRange, open: string, close: string, order: number): [Edit, Edit] {
    // At one offset, ranges close before others open, the inner first; and the outer opens first.
    const nesting = (RANK_SCALE - (end - start)) * RANK_SCALE + order;
    const opening = { start, end: start, text: open, rank: nesting };
    const closing = { start: end, end, text: close, rank: -nesting };
    this.#edits.push(opening, closing);
    return [opening, closing];
  }

  /** Inserts text between the ranges that close at an offset and those that open there. */
  insert(offset: number, text: string): void {
    this.#edits.push({ start: offset, end: offset, text, rank: 0 });
  }

  /** Replaces a range that holds no other edit. Its line ends stay. */
  replace({ start, end }: TextRange, text: string): void {
    for (const piece of this.#source.slice(start, end).matchAll(LINE_PIECE)) {
      const from = start + piece.index;
      this.#edits.push({ start: from, end: from + piece[0].length, text, rank: 2 ** 53 });
      text = "";
    }
  }

  /** The edited text. Call it once, before asking about positions. */
  apply(): string {
    const { starts } = this.#lines;
    let output = "";
    let copied = 0;
    let line = 0;
    let growth = 0;
    this.#edits.sort((a, b) => a.start - b.start || a.rank - b.rank);
    for (const { start, end, text } of this.#edits) {
      output += this.#source.slice(copied, start) + text;
      copied = end;
      while (starts[line + 1] <= start) line++, growth = 0;
      const column = start - starts[line];
      (this.#shifts[line] ??= []).push({
        start: column,
        end: end - starts[line],
        outputStart: column + growth,
        outputEnd: column + growth + text.length,
      });
      growth += text.length - (end - start);
    }
    return output + this.#source.slice(copied);
  }

  /** The column in the source of a column in the edited text. */
  sourceColumn(line: number, column: number): number {
    const shifts = this.#shifts[line] ?? [];
    const shift = shifts[lastAtMost(shifts, column, ({ outputStart }) => outputStart)];
    if (!shift) return column;
    const { start, end, outputEnd } = shift;
    return column < outputEnd ? start : end + column - outputEnd;
  }

  /** Makes mappings that point into the edited text point into the source. */
  remap(mappings: string): string {
    return remap(mappings, (line, column) => [line, this.sourceColumn(line, column)]);
  }

  /** Makes mappings that start from the source start from the edited text. */
  carry(mappings: string): string {
    const decoded = decode(mappings);
    decoded.forEach((segments, line) => {
      const shifts = this.#shifts[line] ?? [];
      for (const segment of segments) {
        const shift = shifts[lastAtMost(shifts, segment[0], ({ start }) => start)];
        if (shift) segment[0] = shift.outputEnd + Math.max(0, segment[0] - shift.end);
      }
    });
    return encode(decoded);
  }

  /** Mappings from the edited text to the source, one for each token and each edit. */
  mappings(): string {
    return encode(this.#lines.starts.map((lineStart, line, starts) => {
      const text = this.#source.slice(lineStart, starts[line + 1]);
      const segments: SourceMapSegment[] = [];
      let copied = 0;
      let growth = 0;
      const copy = (end: number) => {
        const piece = text.slice(copied, end);
        for (let token; (token = TOKEN.exec(piece));) {
          segments.push([copied + token.index + growth, 0, line, copied + token.index]);
        }
      };
      for (const { start, end, outputStart, outputEnd } of this.#shifts[line] ?? []) {
        copy(start);
        if (outputEnd > outputStart) segments.push([outputStart, 0, line, start]);
        copied = end;
        growth = outputEnd - end;
      }
      copy(text.length);
      return segments;
    }));
  }
}
