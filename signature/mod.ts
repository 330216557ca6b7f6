/**
 * Call signatures such as `t.is(actual, expected, [message])`: read them, write them, and hold
 * ESTree calls against them.
 *
 * @module
 */
export { generate } from "./generate.ts";
export { createMatcher, type Matcher, type SyntaxNode } from "./matcher.ts";
export { parse } from "./parse.ts";
export type { Callee, Parameter, Signature } from "./types.ts";
