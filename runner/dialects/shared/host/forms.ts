// The forms that Vitest and Jest give a module. Nothing here needs the parser.

/** A function, as under Vitest; a module as it is; or CommonJS in the style of either compiler. */
export type Form = "hosted" | "module" | "tsc" | "babel";

/** The variable through which a hosted module imports and exports. */
export const HOST_VARIABLE = "__avModule";

/** All that the function of a hosted module is given. */
export const HOSTED_VARIABLES: readonly string[] = [
  HOST_VARIABLE,
  "module",
  "exports",
  "require",
  "__filename",
  "__dirname",
];

/** With its arguments as JSON, the specifier of the module that stands for `import.meta.glob(…)`. */
export const GLOB_QUERY = "?import-meta-glob=";

/** The specifiers of Vitest's own module. */
export const VITEST_MODULES: readonly string[] = ["vitest", "vite-plus/test"];
