// Runs snippets through the real rewrite. In a snippet, `assert` is whatever the test hands in.
import { compile } from "../../assert/instrument/compile.ts";
import { assert as enhanced } from "../../assert/mod.ts";

export const PRELUDE = 'const assert = require("power-assert"); ';
const AsyncFunction = (async () => {}).constructor;

export function execute(code: string, assert: unknown, scope: object = {}): Promise<unknown> {
  return AsyncFunction("require", ...Object.keys(scope), code)(
    () => assert,
    ...Object.values(scope),
  );
}

export function rewrite(snippet: string, signatures: string[] = []): string {
  const options = { filename: "/project/a.test.ts", displayName: "a.test.ts", signatures };
  return compile(PRELUDE + snippet, {
    ...options,
    assertions: true,
    commonjs: true,
  }).code;
}

export function run(
  snippet: string,
  scope = {},
  assert: unknown = enhanced,
  signatures?: string[],
) {
  return execute(rewrite(snippet, signatures), assert, scope);
}

// deno-lint-ignore no-explicit-any
export function thrownBy(running: Promise<unknown>): Promise<any> {
  return running.then(() => Promise.reject(new Error("The snippet did not throw.")), (e) => e);
}

/** What follows the header in the failure's message. The width is fixed, whatever the terminal. */
export async function diagramOf(snippet: string, scope = {}, output = {}): Promise<string> {
  const assert = enhanced.customize({ output: { columns: Infinity, ...output } });
  const { message } = await thrownBy(run(snippet, scope, assert));
  return message.slice(message.indexOf("# a.test.ts:")).replace(/^.*\n\n/, "").trimEnd();
}

/** A raw template without its first line end and its last line. */
export function text({ raw }: TemplateStringsArray): string {
  return raw[0].replace(/^\n|\n *$/g, "");
}
