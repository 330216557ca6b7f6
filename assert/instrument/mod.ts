/**
 * The rewrite that lets assertions draw their values, from source to source. It can also remove
 * assertions, for production.
 *
 * @module
 */
import type { SourceMap } from "../../compiler/source_map.ts";
import { transform } from "./transform.ts";

export type { SourceMap };

/** Options for {@link instrument}. */
export interface InstrumentOptions {
  /** The file's name, for diagrams and the map. Its extension picks the language. */
  filename: string;
  /** More calls to treat as assertions, such as `"check(value, [message])"`. */
  signatures?: readonly string[];
  /** Removes assertions, with their arguments, instead of rewriting them. */
  strip?: boolean;
  /** Turns TypeScript and JSX into JavaScript. Otherwise they stay, and every line keeps its number. */
  removeTypes?: boolean;
}

/** What {@link instrument} returns. */
export interface Instrumented {
  /** The new source. It imports nothing that the old one did not. */
  code: string;
  /** Leads from `code` to the source as it was given. */
  map: SourceMap;
}

/**
 * Rewrites the assertions in a file so that they record their values. `assert` from
 * `@avow/test/assert` then draws a diagram when it fails, and so does any other library once
 * `@avow/test/register` is loaded.
 *
 * Throws a `SyntaxError` that has `line` and `column`, both from 1, if the source does not parse.
 *
 * @example
 * ```ts
 * import { instrument } from "@avow/test/instrument";
 *
 * const source = `import assert from "node:assert";
 * export function half(n: number) {
 *   assert(n % 2 === 0);
 *   return n / 2;
 * }`;
 * const { code, map } = instrument(source, { filename: "half.ts" });
 * const production = instrument(source, { filename: "half.ts", strip: true });
 * production.code.includes("assert"); // false
 * ```
 */
export function instrument(source: string, options: InstrumentOptions): Instrumented {
  if (typeof source !== "string") {
    throw new TypeError("instrument takes the source as a string. Read the file as UTF-8 first.");
  }
  if (typeof options?.filename !== "string") {
    throw new TypeError('instrument needs a file name, as in { filename: "cart.test.ts" }.');
  }
  const { filename, signatures, strip, removeTypes } = options;
  if (signatures !== undefined && !Array.isArray(signatures)) {
    throw new TypeError('signatures must be an array, such as ["check(value, [message])"].');
  }
  const settings = { filename, displayName: filename, signatures, strip, removeTypes };
  const { code, map } = transform(source, settings);
  return { code, map };
}
