// How Jest is recognized. Every run loads this.
import type { HostDialect } from "../../../host/dialect/dialect.ts";
import { WRAPPERS } from "./wrappers.ts";

const RUNS_NO_TESTS = /^(-[hv]|--(clear-?cache|show-?config|list-?tests|init|help|version))$/i;

/** Jest, as the host sees it. */
export const jestDialect: HostDialect = {
  name: "jest",
  isStartedBy: ({ program, args }) =>
    (program === "jest" || (program in WRAPPERS && args[0] === "test")) &&
    !args.some((word) => RUNS_NO_TESTS.test(word)),
  configFile: /^jest\.config\./,
  imported: /^(import\s+(?!type\b)[^"';()]*|const [^=;]*=\s*require\()["']@jest\/globals["']/m,
  load: () => import("./mod.ts"),
};
