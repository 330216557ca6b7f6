// What a file's extension says about its language.

/** The extensions of JavaScript and TypeScript, without their dots. */
export const SCRIPT_EXTENSIONS: readonly string[] = "ts mts cts tsx js mjs cjs jsx".split(" ");

/** The grammars that a file's extension can select. */
export type Language = "js" | "jsx" | "ts" | "tsx";

/** The grammar of a file. Any unknown extension is JavaScript's. */
export function languageOf(path: string): Language {
  return (/\.[cm]?(tsx?|jsx)$/.exec(path)?.[1] ?? "js") as Language;
}

/** Whether a path names JavaScript or TypeScript. */
export function isScript(path: string): boolean {
  return SCRIPT_EXTENSIONS.some((extension) => path.endsWith(`.${extension}`));
}

/** Whether a path names TypeScript. */
export function isTypeScript(path: string): boolean {
  return languageOf(path).startsWith("ts");
}
