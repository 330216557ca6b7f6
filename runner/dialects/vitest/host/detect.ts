// How Vitest is recognized. Every run loads this.
import { join } from "node:path";
import type { HostDialect } from "../../../host/dialect/dialect.ts";
import { textIfAny } from "../../../host/project/files.ts";

const VITE_CONFIGS = ["ts", "mts", "cts", "js", "mjs", "cjs"].map((ending) =>
  `vite.config.${ending}`
);

const RUNS_NO_TESTS = /^(-[hv]|--(clear-?cache|list-?tags|help|version))$/i;

/** Vitest, as the host sees it. */
export const vitestDialect: HostDialect = {
  name: "vitest",
  isStartedBy: ({ program, args }) =>
    (program === "vp" ? args[0] === "test" : program === "vitest") &&
    !/^(bench|list|init)$/.test(args[0]) && !args.some((word) => RUNS_NO_TESTS.test(word)),
  configFile: /^vitest\.(config|workspace)\./,
  isLikelyAt: (root) =>
    VITE_CONFIGS.some((name) => /\btest\s*:\s*[{\w]/.test(textIfAny(join(root, name)) ?? "")),
  imported: /^(import\s+(?!type\b)[^"';()]*|\}\s*from\s*)["'](vitest|vite-plus\/test)["']/m,
  load: () => import("./mod.ts"),
};
