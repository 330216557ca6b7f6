// How `node --test` is recognized. Every run loads this.
import type { HostDialect } from "../../../host/dialect/dialect.ts";
import { NODE_TEST } from "../options.ts";

/** `node --test`, as the host sees it. */
export const nodeTestDialect: HostDialect = {
  name: NODE_TEST,
  isStartedBy: ({ program, args }) =>
    program === "borp" || (/^(node|tsx|babel-node)$/.test(program) && args.includes("--test")),
  load: () => import("./mod.ts"),
};
