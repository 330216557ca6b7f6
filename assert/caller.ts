// `node:assert` starts an error's stack at its caller, and quotes that caller in the message. When
// the caller is one of our wrappers, both have to be moved on to the test.
import { builtinModule, type Method } from "./enhanced.ts";
import { quotesItsCaller, quotingMessage, replaceMessage } from "./message.ts";

const TOP_FRAME = /^\n {4}at (?:[^\n(]*\()?((?:file:|\/|[A-Za-z]:\\).*?):(\d+):(\d+)\)?(?:\n|$)/;
const CALLEE_AT_END = /[\p{ID_Continue}$](?:[\p{ID_Continue}$]|\??\.|\[["']\w+["']\])*$/u;
const TOKENS =
  /\/\/.*|\/\*[^]*?\*\/|(?<=[(,=!&|]\s*)\/(?:\\.|\[(?:\\.|[^\]\\])*\]|[^\\/\n])+\/|(["'`])(?:\\[^]|[^\\])*?\1|[()]/g;
const LONGEST_CALL = 4000;

function readSource(location: string): string | undefined {
  const path = location.startsWith("file:") ? new URL(location) : location;
  // A better message is not worth a permission prompt.
  const host = globalThis as {
    Deno?: { permissions: { querySync(what: object): { state: string } } };
  };
  const state = host.Deno?.permissions.querySync({ name: "read", path }).state ?? "granted";
  if (state !== "granted") return undefined;
  return builtinModule<{ readFileSync(path: unknown, encoding: string): string }>("node:fs")
    ?.readFileSync(path, "utf8");
}

function messageQuoting(frames: string): string | undefined {
  const [, location, line, column] = TOP_FRAME.exec(frames) ?? [];
  const lines = location && readSource(location)?.split(/\r?\n/).slice(+line - 1);
  if (!lines) return undefined;
  const callee = CALLEE_AT_END.exec(lines[0].slice(0, +column - 1).slice(-100))?.[0] ?? "";
  const text = lines.join("\n").slice(+column - 1).slice(0, LONGEST_CALL);
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    if (token === "(") depth++;
    if (token !== ")" || --depth > 0) continue;
    return quotingMessage(callee + text.slice(0, index + 1), /^\s*/.exec(lines[0])![0]);
  }
  return undefined;
}

/** Takes the wrapper out of an assertion error's stack. Returns the frames that remain. */
export function startStackAtCaller(error: Error, callee: Method): string | undefined {
  const { stack, message } = error;
  const engine = Error as { captureStackTrace?(error: object, callee: Method): void };
  if (typeof stack !== "string" || !engine.captureStackTrace) return undefined;
  const split = (text: string) => {
    const start = text.indexOf("\n    at ", text.indexOf(message) + message.length);
    return start === -1 ? [text, ""] : [text.slice(0, start), text.slice(start)];
  };
  // Editing the text is not enough: `deno test` prints the frames that the engine captured.
  engine.captureStackTrace(error, callee);
  const frames = split(`${error.stack}`)[1];
  // The old heading is kept, because the new one lacks Node's error code.
  Reflect.set(error, "stack", frames ? split(stack)[0] + frames : stack);
  return frames;
}

/** Makes the message quote the top frame's call, or say what Node says when it has no source. */
export function quoteCaller(error: Error & { actual?: unknown }, frames = ""): void {
  if (!quotesItsCaller(error)) return;
  let message: string | undefined;
  try {
    message = messageQuoting(frames);
  } catch {
    // The file is gone, or was never on disk.
  }
  const actual = error.actual === "" ? "''" : String(error.actual);
  replaceMessage(error, message ?? `${actual} == true`);
}
