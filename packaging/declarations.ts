// The `.d.ts` files of the npm package.
import { posix } from "node:path";
import { isolatedDeclarationSync } from "oxc-transform";
import { configOf, type Files } from "./sources.ts";

const RELATIVE_IMPORT = /(?<=\b(?:from |import |import\()")(\.[^"]*)\.ts(?=")/g;
const FUNCTION_PROPERTY = /^(\w+)\.(\w+) = \w+ as (.+);$/gm;
const DISPOSABLE = '/// <reference lib="esnext.disposable" />\n';

/** Declarations for the exports, and for the modules that those declarations import. */
export function declarationsOf(sources: Files): Files {
  const declarations: Files = new Map();
  const reached = new Set(
    Object.values(configOf(sources).exports).map((path) => posix.normalize(path)),
  );
  for (const path of reached) {
    // JSR reads the type of a function's property from its assignment. oxc wants it declared.
    const source = sources.get(path)!
      .replace(FUNCTION_PROPERTY, "export declare namespace $1 { let $2: $3; }");
    const { code, errors } = isolatedDeclarationSync(path, source);
    if (errors.length > 0) throw new Error(`${path}: ${errors[0].codeframe ?? errors[0].message}`);
    const text = code.replace(/^#!.*\n/, "").replace(RELATIVE_IMPORT, (specifier, stem) => {
      const imported = posix.join(posix.dirname(path), specifier);
      // An example in a comment may import a file that does not exist.
      if (!sources.has(imported)) return specifier;
      reached.add(imported);
      return `${stem}.js`;
    });
    const lib = /\b(Async)?Disposable\b/.test(text) ? DISPOSABLE : "";
    declarations.set(path.replace(/\.ts$/, ".d.ts"), lib + text);
  }
  return declarations;
}
