/** A place in a text. Both numbers count from 0, the column in UTF-16 units. */
export interface Position {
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

  locate(offset: number): Position {
    let line = 0;
    for (let last = this.starts.length - 1; line < last;) {
      const middle = (line + last + 1) >> 1;
      if (this.starts[middle] <= offset) line = middle;
      else last = middle - 1;
    }
    return { line, column: offset - this.starts[line] };
  }
}
