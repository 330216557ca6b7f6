// How AVA is recognized. Every run loads this.
import type { HostDialect } from "../../../host/dialect/dialect.ts";

/** AVA, as the host sees it. */
export const avaDialect: HostDialect = {
  name: "ava",
  isStartedBy: ({ program }) => program === "ava",
  configFile: /^ava\.config\./,
  load: () => import("./mod.ts"),
};
