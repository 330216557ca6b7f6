// How a module that has had the SSR transform reaches its runner, and how its URL says so.

/** The variable through which the module imports and exports. */
export const RUNNER_VARIABLE = "__avModule";

/** Ends the URL of a package's file that runs as the project's own do. Vitest calls that inlining. */
export const INLINED_QUERY = "?vitest-inlined";

/** With Vite's id after it, ends the URL of a module that is no file, or only a part of one. */
export const ID_QUERY = "?vite-id=";

/** Vite's module for hot updates, for which Vitest has a stub. */
export const VITE_CLIENT = "/@vite/client";
