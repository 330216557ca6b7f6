// How `node --test` is recognized. Every run loads this.
import type { HostDialect } from "../../../host/dialect/dialect.ts";

/** `node --test`, as the host sees it. */
export const nodeTestDialect: HostDialect = {
  name: "node:test",
  isStartedBy: ({ program, args }) =>
    program === "borp" || (/^(node|tsx|babel-node)$/.test(program) && args.includes("--test")),
  load: async () =>
    (await import("../../shared/host/runner_setup.ts")).asSuiteReader(await import("./mod.ts")),
};
