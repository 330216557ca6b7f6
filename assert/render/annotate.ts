import {
  markExplained,
  quotesItsCaller,
  quotingMessage,
  replaceMessage,
  undecoratedMessage,
  withDiagram,
} from "../message.ts";
import type { Recording } from "../recording.ts";
import { explain } from "./capture.ts";
import { drawExplanation, drawHeader } from "./draw.ts";

/** The width of the terminal, where there is one. */
export function terminalColumns(): number | undefined {
  try {
    return (globalThis as { process?: { stdout?: { columns?: number } } }).process?.stdout?.columns;
  } catch {
    return undefined;
  }
}

function standardDiagram(recording: Recording): string {
  const diagram = drawExplanation(explain(recording), { columns: terminalColumns() });
  return `${drawHeader(recording.site)}\n\n${diagram}\n`;
}

/**
 * Adds a header and a diagram to the message and the stack of an error that an assertion threw,
 * unless it already has them. It never throws, and leaves alone whatever it cannot change.
 */
export function annotate(
  error: unknown,
  recording: Recording,
  draw: (recording: Recording) => string = standardDiagram,
): void {
  try {
    const failure = error as Error;
    if (typeof failure.message !== "string" || !Object.isExtensible(failure)) return;
    if (undecoratedMessage(error) !== undefined) return;
    // An error that was handed to the assertion belongs to the test, which may use it again.
    if (recording.values.some(({ value }) => value === error)) return;
    const { source, indent } = recording.site;
    // What Node quoted is the rewritten call, or a wrapper.
    const message = quotesItsCaller(failure) ? quotingMessage(source, indent) : failure.message;
    replaceMessage(failure, withDiagram(message, draw(recording)));
    markExplained(failure, message);
  } catch {
    // The failure matters more than its diagram.
  }
}
