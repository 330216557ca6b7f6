// Mocha's `--check-leaks`.

const NEVER_LEAKS = /^(\d|mocha-|getInterface|onerror$)/;

/** Notes the globals of this moment. The result lists those that are new since, each only once. */
export function watchGlobals(allowed: readonly string[]): (more: readonly string[]) => string[] {
  const { keys } = Object;
  const known = new Set(keys(globalThis));
  const fits = (name: string) => (pattern: string): boolean =>
    pattern.includes("*") ? name.startsWith(pattern.split("*")[0]) : name === pattern;
  return (more) => {
    const added = keys(globalThis).filter((name) => !known.has(name));
    for (const name of added) known.add(name);
    return added.filter((name) =>
      !NEVER_LEAKS.test(name) && ![...allowed, ...more].some(fits(name))
    );
  };
}
