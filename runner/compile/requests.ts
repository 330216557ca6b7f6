// Finds where a compiled module names the modules that it imports, for the linker to fill in.
import { Edits } from "../../assert/instrument/edits.ts";
import { moduleRequests, parseSource } from "../../assert/instrument/syntax.ts";

/** A specifier, and where it stands in the code with its quotes. */
export interface Request {
  readonly specifier: string;
  readonly start: number;
  readonly end: number;
}

// What needs the module's real URL, module hooks or the Node layer, or might compile such code.
const NEEDS_ITS_PLACE =
  /\bimport\s*(\(|\.\s*[a-z])|\b(eval|process|require|customize|prepareStackTrace)\b|\b(Async)?Function\s*\(/;
const COMMENT = /^[ \t]*(\/\/.*|\/\*\*(?:(?!\*\/)[^])*\*\/[ \t]*)$/gm;

/** The module's requests, and mappings for code that has none. Nothing if it cannot be linked. */
export function requestsOf(code: string): { requests: Request[]; identity(): string } | undefined {
  if (NEEDS_ITS_PLACE.test(code.replace(COMMENT, "")) || code.startsWith("#!")) return undefined;
  const parsed = parseSource(code, "compiled.js", false);
  const { text, lines, module } = parsed;
  if (text !== code || module.dynamicImports.length + module.importMetas.length > 0) {
    return undefined;
  }
  const requests = moduleRequests(parsed)
    .map(({ value: specifier, start, end }) => ({ specifier, start, end }));
  // Code after a specifier would move, and its stack frames with it.
  const endsItsLine = ({ end }: Request): boolean =>
    /^;?[ \t]*(\/\/|\r?\n|$)/.test(code.slice(end, end + 200));
  return requests.every(endsItsLine)
    ? { requests, identity: () => new Edits(text, lines).mappings() }
    : undefined;
}
