// How Vitest is recognized. Every run loads this.
import type { HostDialect } from "../../../host/dialect/dialect.ts";
import { packageManifest } from "../../../host/project/manifests.ts";
import { membersAt } from "../../../host/project/members.ts";

/** Vitest, as the host sees it. */
export const vitestDialect: HostDialect = {
  name: "vitest",
  isStartedBy: ({ program, args }) =>
    program === "vp" ? args[0] === "test" : program === "vitest" && !/^(bench|list)$/.test(args[0]),
  configFile: /^vitest\.(config|workspace)\./,
  isLikelyAt: (root) =>
    membersAt(root, packageManifest(root)?.json ?? {}).some(({ commands }) =>
      commands.some(vitestDialect.isStartedBy)
    ),
  imported: /^(import\s+(?!type\b)[^"';()]*|\}\s*from\s*)["'](vitest|vite-plus\/test)["']/m,
  load: async () =>
    (await import("../../shared/host/runner_setup.ts")).asSuiteReader(await import("./mod.ts")),
};
