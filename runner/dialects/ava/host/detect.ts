// How AVA is recognized. Every run loads this.
import type { HostDialect } from "../../../host/dialect/dialect.ts";

/** AVA, as the host sees it. */
export const avaDialect: HostDialect = {
  name: "ava",
  isStartedBy: ({ program, args }) =>
    program === "ava" && !/^(reset-cache|--help|--version)$/.test(args[0]),
  configFile: /^ava\.config\./,
  load: () => import("./mod.ts"),
};
