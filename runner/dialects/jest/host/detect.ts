// How Jest is recognized. Every run loads this.
import type { HostDialect } from "../../../host/dialect/dialect.ts";

/** The programs whose `test` command starts Jest: each one's package, and its script that does. */
export const WRAPPERS: Readonly<Record<string, { name: string; script: string } | undefined>> = {
  __proto__: null as never,
  "react-scripts": { name: "react-scripts", script: "scripts/test.js" },
  "kcd-scripts": { name: "kcd-scripts", script: "dist/scripts/test.js" },
};

/** Jest, as the host sees it. */
export const jestDialect: HostDialect = {
  name: "jest",
  isStartedBy: ({ program, args }) =>
    program === "jest" || (program in WRAPPERS && args[0] === "test"),
  configFile: /^jest\.config\./,
  imported: /^(import\s+(?!type\b)[^"';()]*|const [^=;]*=\s*require\()["']@jest\/globals["']/m,
  load: () => import("./mod.ts"),
};
