// What holds where Vitest is not installed: the defaults of the version whose libraries avow brings.
import { type ProjectOptions, serialize } from "../options.ts";
import type { ResolvedProject, ViteEnvironment } from "../server/protocol.ts";

const ENVIRONMENT: ViteEnvironment = {
  aliases: [],
  conditions: ["node", "development"],
  extensions: [".mjs", ".js", ".mts", ".ts", ".jsx", ".tsx", ".json"],
  mainFields: [],
  dedupe: [],
  tsconfigPaths: false,
  compilerOptions: {},
  resolvedByPlugins: [],
  loadedByPlugins: [],
};

/** The one project of a folder that has no config. */
export function defaultProject(root: string): ResolvedProject {
  const options: ProjectOptions = {
    config: {
      root,
      globals: false,
      testTimeout: 5000,
      hookTimeout: 10_000,
      maxConcurrency: 5,
      clearMocks: true,
      setupFiles: [],
      snapshotOptions: { updateSnapshot: "new" },
      sequence: { hooks: "stack" },
      taskTitleValueFormatTruncate: 40,
    },
    provided: {},
    env: { BASE_URL: "/", MODE: "test", DEV: "1", PROD: "" },
    define: {},
  };
  return {
    name: "",
    root,
    include: ["**/*.{test,spec}.?(c|m)[jt]s?(x)"],
    options: serialize(options),
    environment: "node",
    environmentByGlob: [],
    poolByGlob: [],
    transformModeByGlob: {},
    isolates: true,
    isSerial: false,
    groupOrder: 0,
    shufflesTests: false,
    globalSetup: [],
    execArgv: [],
    nodeConditions: [],
    inlining: {
      inline: [],
      external: [],
      moduleDirectories: ["/node_modules/"],
      transformsAssets: false,
    },
    client: ENVIRONMENT,
    ssr: ENVIRONMENT,
  };
}
