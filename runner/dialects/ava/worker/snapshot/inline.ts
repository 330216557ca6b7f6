// The inline snapshots of one test file. `t.inlineSnapshot` loads this module synchronously.
import type { Job } from "../../../../protocol/messages.ts";
import { UPDATE_HINT } from "../../../../protocol/snapshots.ts";
import type { Complaint } from "../expect/ledger.ts";
import { serialize } from "./serialize.ts";
import { type SnapshotComparison, unreadable } from "./store.ts";

const assertion = "t.inlineSnapshot";

/** A call whose second argument is to be written. Lines and columns count from 1. */
export interface InlineChange {
  readonly line: number;
  readonly column: number;
  /** What that argument was when the call ran. */
  readonly stored?: string;
  readonly text: string;
}

/** Compares values with the texts in their calls, and keeps those that are to be written. */
export class InlineSnapshots {
  readonly changes = new Map<string, InlineChange>();
  readonly #job: Job;
  readonly #placeOfCall: () => Pick<InlineChange, "line" | "column"> | undefined;
  readonly #textsByPlace = new Map<string, string>();

  constructor(job: Job, placeOfCall: () => Pick<InlineChange, "line" | "column"> | undefined) {
    this.#job = job;
    this.#placeOfCall = placeOfCall;
  }

  compare(value: unknown, stored: string | undefined): SnapshotComparison {
    let text: string;
    try {
      text = serialize(value);
    } catch (error) {
      return { complaint: { assertion, ...unreadable(value, error) } };
    }
    const { ci, snapshots: { update } } = this.#job;
    const expected = stored === undefined ? undefined : withoutIndent(stored);
    const refuse = (reason: string, hint: string, other = expected): { complaint: Complaint } => ({
      complaint: {
        assertion,
        reason,
        hint,
        comparedText: other === undefined ? undefined : { actual: text, expected: other },
      },
    });
    if (expected !== undefined && (ci || !update)) {
      return text === expected ? {} : refuse("The value does not match its snapshot.", UPDATE_HINT);
    }
    if (ci) {
      return refuse(
        "There is no snapshot to compare with, and none is recorded in CI.",
        "Run the test outside CI, and commit its file.",
      );
    }
    const place = this.#placeOfCall();
    if (!place) {
      return text === expected ? {} : refuse(
        "avow writes a snapshot only into the test file itself.",
        "Move the call there, or use t.snapshot().",
      );
    }
    const key = `${place.line}:${place.column}`;
    const earlier = this.#textsByPlace.get(key) ?? text;
    if (earlier !== text) {
      return refuse(
        "This call has had two values, and can hold only one.",
        "In a loop or a table, use t.snapshot().",
        earlier,
      );
    }
    this.#textsByPlace.set(key, text);
    return text === expected
      ? {}
      : { record: () => void this.changes.set(key, { ...place, stored, text }) };
  }
}

/** A snapshot of several lines starts on a line of its own, and is indented with the code. */
function withoutIndent(stored: string): string {
  const [, indent, body] = /^\n([ \t]*)([^]*)\n[ \t]*$/.exec(stored) ?? [];
  if (body === undefined) return stored;
  return body.split("\n").map((line, at) =>
    at > 0 && line.startsWith(indent) ? line.slice(indent.length) : line
  ).join("\n");
}
