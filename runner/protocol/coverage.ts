// What V8 counts, as a worker sends it to the host.

/** A stretch of code, in UTF-16 units, and how often it ran. */
export interface Range {
  readonly startOffset: number;
  readonly endOffset: number;
  readonly count: number;
}

/** What V8 counted for one copy of a module. Ranges nest, and the innermost one holds. */
export interface CountedScript {
  readonly url: string;
  readonly functions: readonly {
    readonly ranges: readonly Range[];
    readonly isBlockCoverage?: boolean;
  }[];
  /** Present if the project's own loader compiled it, and raw counts are wanted. */
  readonly mapped?: MappedCode;
}

/** The way from offsets in compiled code to its source, as Node's coverage files hold it. */
export interface MappedCode {
  /** A source map. */
  readonly data: object;
  readonly lineLengths: readonly number[];
}

/** What was counted while one test file ran. */
export interface FileCounts {
  readonly scripts: readonly CountedScript[];
  /** What a dialect's worker has to tell its own provider, such as the counters of Istanbul. */
  readonly instrumented?: unknown;
}
