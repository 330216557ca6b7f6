// Which fixtures a function names, as its source shows.

/** The keys in the pattern of a function's parameter. Nothing if that is no object pattern. */
export function destructuredKeys(fn: object, position = 0): string[] | undefined {
  const text = `${fn}`.replace(/\/\*[^]*?\*\/|\/\/.*|(["'`])(?:\\.|(?!\1).)*\1/g, "");
  const start = /^(async\s+)?[\w$]+\s*=>/.test(text) ? undefined : text.indexOf("(");
  if (start === undefined) return position === 0 ? undefined : [];
  const parameter = partsAfter(text, start)[position];
  if (!parameter) return [];
  if (!parameter.startsWith("{")) return undefined;
  const keys = partsAfter(parameter, 0).filter(Boolean).map((part) =>
    part.replace(/\s*[:=][^]*/, "")
  );
  if (keys.at(-1)?.startsWith("...")) {
    throw new Error("Fixtures must be named one by one, without a rest parameter.");
  }
  return keys;
}

/** What commas divide, between a bracket and its partner. */
function partsAfter(text: string, bracket: number): string[] {
  const parts = [""];
  for (let at = bracket + 1, depth = 0; at < text.length; at++) {
    if ("([{".includes(text[at])) depth++;
    else if (")]}".includes(text[at]) && depth-- === 0) break;
    if (text[at] === "," && depth === 0) parts.push("");
    else parts[parts.length - 1] += text[at];
  }
  return parts.map((part) => part.trim());
}

/** Like {@link destructuredKeys}, for a function that has to name what it needs. */
export function namedFixtures(fn: object, position = 0): string[] {
  const keys = destructuredKeys(fn, position);
  if (keys) return keys;
  throw new Error(
    "Where there are fixtures, the context must be taken by destructuring, as in ({ task }) => {}.",
  );
}
