// What `node --test` and its flags mean for a run of avow.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseGrep } from "../../../host/config/grep.ts";
import type { Config } from "../../../host/config/options.ts";
import { projectFile, setupModuleOf } from "../../../host/config/setup_modules.ts";
import type { ReadSuite } from "../../../host/dialect/dialect.ts";
import { readNodeFlags } from "../../shared/host/preloads.ts";
import type { NodeTestOptions } from "../options.ts";
import { NEWEST_MAJOR } from "../versions.ts";
import { type CommandLine, readCommandLine } from "./command_line.ts";
import { globsOf, listFiles } from "./list_files.ts";

/** Reads one command line of `node --test`, or of a front for it. */
export const read: ReadSuite = async (request) => {
  const { root, cwd, chosen, command } = request;
  const { program, args } = command ?? { program: "node", args: ["--test"] };
  const line = program === "borp"
    ? await (await import("./borp.ts")).readBorp(request)
    : readCommandLine(args);
  const all = (name: string): readonly string[] => line.values.get(name) ?? [];
  const one = (name: string): string | undefined => all(name).at(-1);
  const patterns = (name: string) => all(name).map((text) => parseGrep(text.replace(/^!/, "\\!")));
  const variables = process.env as Record<string, string>;
  const node = readNodeFlags(line.nodeFlags, { program, variables });
  const options: NodeTestOptions = {
    cwd,
    preloads: node.preloads.map((name) => {
      const path = name.startsWith(".") && projectFile(cwd, name);
      return path ? pathToFileURL(path).href : name;
    }),
    timeout: Number(one("timeout")) || undefined,
    namePatterns: patterns("name-pattern"),
    skipPatterns: patterns("skip-pattern"),
    forceExit: one("force-exit") !== undefined,
    sharesRealm: (chosen.isolate ?? one("isolation")) === "none",
    excusesNothing: program === "borp",
  };
  const only = one("only") !== undefined || undefined;
  const onDeno = "Deno" in globalThis;
  const takesTypeScript = onDeno || program === "tsx" || Boolean(process.features.typescript);
  const globs = globsOf(cwd, line.paths, takesTypeScript);
  const isTooNew = !onDeno && parseInt(process.versions.node) > NEWEST_MAJOR;
  let listed: readonly string[] = [];
  return {
    listFiles: async () => (listed = await listFiles(cwd, globs)).map((path) => ({ path })),
    searched: globs,
    config: {
      only,
      allowOnly: only || options.sharesRealm || undefined,
      concurrency: Number(one("concurrency")) || undefined,
      shard: one("shard"),
      updateSnapshots: one("update-snapshots") !== undefined || undefined,
      ...node.config,
      ...coverageOf(line),
    },
    leavesNodeEnv: true,
    typeScriptOutput: node.typeScriptOutput,
    notices: node.notices,
    handOverAll: isTooNew
      ? `avow has not been tested against Node ${process.version}`
      : line.handOver,
    globalSetup: () =>
      all("global-setup").slice(-1)
        .map((name) =>
          setupModuleOf(resolve(cwd, name), root, ["globalSetup"], ["globalTeardown"])
        ),
    planOf: () => ({
      dialects: { nodeTest: options },
      sharesRealmWith: options.sharesRealm ? listed : undefined,
      hasNoLoadTimeout: true,
    }),
    handOver: async (files) => [(await import("./hand_over.ts")).nodeCommand(line, request, files)],
  };
};

/** Coverage is only a part of the verdict where it has thresholds. */
function coverageOf({ values }: CommandLine): Config {
  const thresholds = ["lines", "branches", "functions"]
    .map((name) => [name, Number(values.get(`coverage-${name}`)?.at(-1))])
    .filter(([, least]) => least);
  if (!values.has("coverage") || thresholds.length === 0) return {};
  const counted = [
    ...values.get("coverage-include") ?? [],
    ...values.get("coverage-exclude")?.map((glob) => `!${glob}`) ?? [],
  ];
  return {
    coverage: true,
    coverageThresholds: Object.fromEntries(thresholds),
    coverageInclude: counted.length > 0 ? counted : undefined,
  };
}
