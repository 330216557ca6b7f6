// Reads the arguments of a test, a hook or an attempt.

/** A body as the user wrote it. */
// deno-lint-ignore no-explicit-any
export type Body = (t: any, ...args: unknown[]) => unknown;

/** Splits the arguments of a test, a hook or an attempt, and lets a macro make the title. */
export function parseDeclaration(
  given: readonly unknown[],
): { title: string | undefined; body: Body | undefined; args: unknown[] } {
  const titled = typeof given[0] === "string";
  const implementation = given[titled ? 1 : 0] as Body | { exec?: Body; title?: Body } | undefined;
  const args = given.slice(titled ? 2 : 1);
  const makeTitle = (implementation as { title?: unknown } | undefined)?.title;
  const givenTitle = titled ? given[0] : undefined;
  const title = typeof makeTitle === "function" ? makeTitle(givenTitle, ...args) : givenTitle;
  if (title !== undefined && typeof title !== "string") {
    throw new TypeError(`A macro's title function must return a string, not ${typeof title}.`);
  }
  const body = typeof implementation === "function" ? implementation : implementation?.exec;
  return {
    title: title?.trim().replace(/\s+/g, " ") || undefined,
    body: typeof body === "function" ? body : undefined,
    args,
  };
}

/** Whether a lone number follows a body that takes no such argument, as Jest's timeout does. */
export function isMeantAsTimeout(body: Body, args: readonly unknown[]): boolean {
  if (args.length !== 1 || typeof args[0] !== "number" || body.length > 1) return false;
  return !/^[^)]*?(,|\.\.\.)|\barguments[[)]|\[native code\]/.test(String(body));
}
