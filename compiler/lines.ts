/** A place in a text. Both numbers count from 0, the column in UTF-16 units. */
export interface TextPosition {
  line: number;
  column: number;
}

/** Turns offsets into lines and columns, with the line ends that JavaScript engines count. */
export class Lines {
  /** The offset at which each line starts. */
  readonly starts: number[] = [0];

  constructor(text: string) {
    const end = /\r\n?|[\n\u2028\u2029]/g;
    while (end.test(text)) this.starts.push(end.lastIndex);
  }

  locate(offset: number): TextPosition {
    const line = lastAtMost(this.starts, offset, (start) => start);
    return { line, column: offset - this.starts[line] };
  }
}

/** The index of the last item whose key is at most `limit`, or -1. The keys must be in order. */
export function lastAtMost<Item>(
  items: readonly Item[],
  limit: number,
  keyOf: (item: Item) => number,
): number {
  let low = -1;
  for (let high = items.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (keyOf(items[middle]) <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}
