// The errors of loading, each with the place that the engine leaves out.
import {
  ADVICE,
  type ModuleSource,
  type SourceFault,
  type Unresolved,
} from "../../protocol/modules.ts";
import { pathOf } from "../platform/node_modules.ts";
import { ImportError } from "../platform/vm_modules.ts";
import { placeAsTyped } from "./stacks.ts";

const { Error, RangeError, SyntaxError } = globalThis;
const UNLINKED = /^The requested module '(.+)' does not provide an export named '(.+)'$/;

function placed(error: Error, place: string): Error {
  error.stack = `${error.name}: ${error.message}\n    at ${place}`;
  return error;
}

/** An error with one of Node's codes. */
export function codedError(
  code: string,
  message: string,
  Kind: ErrorConstructor = ImportError,
): Error {
  return Object.assign(new Kind(message), { code });
}

/** The error for a module that cannot be compiled. */
export function syntaxError(url: string, fault: SourceFault): Error {
  const { message, line, column, isSyntaxError = true } = fault;
  return placed(new (isSyntaxError ? SyntaxError : Error)(message), `${url}:${line}:${column}`);
}

/** Names the cause if the stack ran out while some hundreds of modules were being loaded. */
export function explainOverflow(error: unknown, modulesLoading: number): unknown {
  // Which of the two the engine says depends on what it was doing.
  const overflow = /^Maximum call stack size exceeded$|: Stack overflow$/;
  if (modulesLoading < 300 || !overflow.test((error as Error)?.message)) return error;
  return new RangeError(
    "The chain of imports is too long: the limit is about 2000 ES modules or 400 CommonJS " +
      "modules, each importing the next. Import the later ones first, or flatten the chain.",
  );
}

/** Where a module quotes a specifier. */
function placeOf(specifier: string, { code, url }: ModuleSource, name = ""): string | undefined {
  const at = Math.max(code.indexOf(`"${specifier}"`), code.indexOf(`'${specifier}'`));
  if (at === -1 || !code.slice(0, at).includes(name)) return undefined;
  const lines = code.slice(0, at).split("\n");
  return placeAsTyped(url, lines.length, lines.at(-1)!.length + 1);
}

/** The error for a specifier that leads nowhere. */
export function unresolvedError(
  { code, message: cause, tried, remedy }: Unresolved,
  specifier: string,
  importer: ModuleSource | undefined,
): Error {
  const message = cause +
    (tried.length > 1 ? ADVICE.tried + tried.map((url) => pathOf(url)).join("\t") : "") +
    (remedy ? ADVICE.remedy + remedy : "");
  const place = importer && placeOf(specifier, importer);
  return place ? placed(codedError(code, message), place) : codedError(code, message);
}

/** Places the engine's complaint that one of some modules imports a name that is not exported. */
export function placedAmong(error: unknown, suspects: readonly ModuleSource[]): unknown {
  const [, specifier, name] = UNLINKED.exec((error as Error)?.message) ?? [];
  for (const suspect of specifier ? suspects : []) {
    const place = placeOf(specifier, suspect, name === "default" ? "" : name);
    if (place) return placed(error as Error, place);
  }
  return error;
}

/** Node's error for an import of JSON that does not say so. */
export function missingAttribute(url: string): Error {
  const message = `Module "${url}" needs an import attribute. Add: with { type: "json" }`;
  return codedError("ERR_IMPORT_ATTRIBUTE_MISSING", message, TypeError);
}
