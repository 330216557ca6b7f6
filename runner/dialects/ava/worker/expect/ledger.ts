// The seam between the assertions, which judge values, and the test that keeps their score.

/** Why an assertion failed. Values are raw: the test draws them, so a pass formats nothing. */
export interface Complaint {
  /** The assertion's name, such as `t.deepEqual`. */
  readonly assertion: string;
  /** What went wrong, in one sentence. */
  readonly reason: string;
  /** The message that the caller passed. */
  readonly message?: string;
  /** Values to show, each under its label. */
  readonly values?: readonly { readonly label: string; readonly value: unknown }[];
  /** Two values to show as a diff. */
  readonly compared?: { readonly actual: unknown; readonly expected: unknown };
  /** Two texts, already drawn, to show as a diff. */
  readonly comparedText?: { readonly actual: string; readonly expected: string };
  /** The remedy, when the assertion was misused. */
  readonly hint?: string;
  /** Made at the call of an asynchronous assertion, so that its stack names the caller. */
  readonly origin?: Error;
}

/** What an assertion reports to. */
export interface Ledger {
  /** Counts an assertion that passed or was skipped. */
  pass(): void;
  /** Counts and records a failure, and returns the error that the assertion must throw. */
  fail(complaint: Complaint): Error;
  /** Announces an asynchronous assertion. Call the result once, before its `pass` or `fail`. */
  defer(): () => void;
  /** Compares a value with the test's next snapshot, or records it. Returns why it failed, if so. */
  snapshot(request: SnapshotRequest): Complaint | undefined;
}

/** One call of `t.snapshot` or `t.snapshot.skip`. */
export interface SnapshotRequest {
  readonly value: unknown;
  readonly label?: string;
  readonly formatAsCodeBlock?: boolean | string;
  /** Takes the snapshot's position and keeps what is stored there, but compares nothing. */
  readonly skip?: boolean;
  /** Present for `t.inlineSnapshot`, with the text that stands in the call. */
  readonly inline?: { readonly stored?: string };
}
