// What `node --test` and its flags mean for a run of avow.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseGrep } from "../../../host/config/grep.ts";
import { projectFile, setupModuleOf } from "../../../host/config/setup_modules.ts";
import type { ReadSuite } from "../../../host/dialect/dialect.ts";
import { bareNodeRules } from "../../shared/host/bare_node.ts";
import { readNodeFlags } from "../../shared/host/preloads.ts";
import { tsNodeCheck } from "../../shared/host/ts_node.ts";
import { loaderRulesOf } from "../../shared/host/typescript_loader.ts";
import type { NodeTestOptions } from "../options.ts";
import { currentTraits, NEWEST_MAJOR } from "../versions.ts";
import { readCommandLine, withoutCoverage } from "./command_line.ts";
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
  const node = readNodeFlags(line.nodeFlags, { ...request, program });
  const onDeno = "Deno" in globalThis;
  const hasModuleMocks = onDeno ||
    [...args, process.env.NODE_OPTIONS].join().includes("--experimental-test-module-mocks");
  const options: NodeTestOptions = {
    cwd,
    preloads: node.preloads.map((name) => {
      const path = name.startsWith(".") && projectFile(cwd, name);
      return path ? pathToFileURL(path).href : name;
    }),
    preloaded: node.preloaded,
    timeout: Number(one("timeout")) || undefined,
    namePatterns: patterns("name-pattern"),
    skipPatterns: patterns("skip-pattern"),
    forceExit: one("force-exit") !== undefined,
    sharesRealm: (chosen.isolate ?? one("isolation")) === "none",
    excusesNothing: program === "borp",
    mayLack: command ? [...currentTraits().mayLack, ...hasModuleMocks ? [] : ["mock.module"]] : [],
  };
  const only = one("only") !== undefined || undefined;
  const takesTypeScript = onDeno || program === "tsx" || Boolean(process.features.typescript);
  const globs = globsOf(cwd, line.paths, takesTypeScript);
  const isTooNew = !onDeno && parseInt(process.versions.node) > NEWEST_MAJOR;
  const coverage = line.values.has("coverage") && chosen.coverage !== false
    ? new (await import("./coverage.ts")).NodeCoverage(line, cwd)
    : undefined;
  // Node counts the code that a loader gives it, and avow would run other code.
  const isCountedByNode = (path: string): boolean =>
    coverage !== undefined &&
    (program !== "node" || node.hasLoader || /\.[cm]?ts$/.test(path) ||
      line.flags.includes("--enable-source-maps"));
  const modules = command && node.isBare ? bareNodeRules(args, cwd) : undefined;
  const loaderRules = loaderRulesOf(node.loaderRequest);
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
    },
    coverage,
    leavesNodeEnv: true,
    loaderRules,
    typeCheck: tsNodeCheck(node.loaderRequest, request.cache),
    notices: node.notices,
    handOverAll: isTooNew
      ? `avow has not been tested against Node ${process.version}`
      : line.handOver ?? loaderRules?.handOver,
    globalSetup: () =>
      all("global-setup").slice(-1)
        .map((name) =>
          setupModuleOf(resolve(cwd, name), root, ["globalSetup"], ["globalTeardown"])
        ),
    planOf: ({ path }) => ({
      dialects: { nodeTest: options },
      modules,
      sharesRealmWith: options.sharesRealm ? listed : undefined,
      hasNoLoadTimeout: true,
      handOver: isCountedByNode(path)
        ? "only Node can measure the coverage of what it compiles"
        : undefined,
    }),
    async handOver(files) {
      const { nodeCommand } = await import("./hand_over.ts");
      if (coverage && files.isWholeSuite) return [nodeCommand(line, request, files)];
      // The counts of these files join those of the others, and are judged together.
      const env = coverage?.v8Folder ? { NODE_V8_COVERAGE: coverage.v8Folder } : undefined;
      return [{ ...nodeCommand(withoutCoverage(line), request, files), env }];
    },
  };
};
