// Changes to an error's message. This module imports nothing, so that a worker can afford it.

// A registered symbol, because the error may pass through two copies of this package.
const UNDECORATED = Symbol.for("avow.undecoratedMessage");
const NODE_PREAMBLE = "The expression evaluated to a falsy value:\n\n";

/** The message that an error had before a diagram was added, if one was. */
export function undecoratedMessage(error: unknown): string | undefined {
  try {
    const message = Reflect.getOwnPropertyDescriptor(error as object, UNDECORATED)?.value;
    return typeof message === "string" ? message : undefined;
  } catch {
    return undefined;
  }
}

/** Notes that an error has been explained, so that nothing adds a second diagram to it. */
export function markExplained(error: object, message: string): void {
  Reflect.defineProperty(error, UNDECORATED, { value: message, configurable: true });
}

/** Sets an error's message, and the copy of it that opens the stack. A frozen error stays as it is. */
export function replaceMessage(error: Error, message: string): void {
  const { message: previous, stack } = error;
  const fresh = Object.hasOwn(error, "message") ? {} : { writable: true, configurable: true };
  if (!Reflect.defineProperty(error, "message", { ...fresh, value: message })) return;
  if (typeof stack !== "string") return;
  const frames = stack.search(/\n\s+at /);
  // A short message could also be found in the name of the class, or among the frames.
  const start = previous ? stack.indexOf(`: ${previous}`) : -1;
  if (start !== -1 && (frames === -1 || start < frames)) {
    const rest = stack.slice(start + 2 + previous.length);
    Reflect.set(error, "stack", `${stack.slice(0, start)}: ${message}${rest}`);
  } else if (frames !== -1) {
    Reflect.set(error, "stack", `${error.name}: ${message}${stack.slice(frames)}`);
  }
}

/** Tells whether `node:assert` wrote this error's message by quoting the code that called it. */
export function quotesItsCaller(error: Error): boolean {
  const { generatedMessage } = error as { generatedMessage?: boolean };
  return generatedMessage === true && error.message.startsWith(NODE_PREAMBLE);
}

/** The message that `node:assert` gives when the call that it quotes is `source`. */
export function quotingMessage(source: string, indent: string): string {
  return `${NODE_PREAMBLE}  ${source.replaceAll(`\n${indent}`, "\n  ")}\n`;
}

/** A message followed by a diagram, with one empty line between them. */
export function withDiagram(message: string, diagram: string): string {
  if (!message) return diagram;
  return message + (message.endsWith("\n") ? "\n" : "\n\n") + diagram;
}
