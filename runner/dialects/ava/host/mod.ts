// What AVA's command line means for a run of avow. Its flags and config are avow's own.
import { resolve } from "node:path";
import { parseArguments } from "../../../host/config/arguments.ts";
import type { CommandOptions } from "../../../host/config/options.ts";
import type { ReadSuite } from "../../../host/dialect/dialect.ts";
import { listOf } from "../../../host/project/json_file.ts";
import { installedPackage } from "../../shared/host/installed.ts";
import { modulesNamedIn } from "../../shared/host/preloads.ts";
import { tsNodeCheck } from "../../shared/host/ts_node.ts";
import { isSuperseded, loaderRulesOf, requireHookOf } from "../../shared/host/typescript_loader.ts";
import type { AvaOptions } from "../options.ts";

/** Reads the words after `ava`, if there is a command. */
export const read: ReadSuite = ({ root, cwd, command, chosen, cache }) => {
  const args = command?.args ?? [];
  const options = optionsIn(args);
  const { paths, argv, config: _, ...config } = options ?? {};
  const env = { ...process.env, ...chosen.environmentVariables };
  const required = listOf(chosen.require).map((entry) => `${listOf<unknown>(entry)[0]}`);
  const flags = [...env.NODE_OPTIONS?.match(/\S+/g) ?? [], ...listOf(chosen.nodeArguments)];
  const loader = { names: [...required, ...modulesNamedIn(flags)], cwd: root, env };
  const requireHook = requireHookOf({ ...loader, names: required });
  const loaderRules = loaderRulesOf(loader);
  const ava: AvaOptions = {
    preloaded: { execArgv: [], requireHook },
    mustEnd: parseInt(`${installedPackage("ava", cwd)?.json.version}`) >= 6,
  };
  return {
    config,
    loaderRules,
    supersededPreloads: requireHook && required.filter(isSuperseded),
    typeCheck: tsNodeCheck(loader, cache),
    shardsInCi: true,
    argv,
    paths: paths?.map((path) =>
      path.replace(/^(!?)(.*)$/s, (_, not, rest) => not + resolve(cwd, rest))
    ),
    handOverAll: options ? loaderRules?.handOver : `only it can read "ava ${args.join(" ")}"`,
    planOf: () => ({ dialects: { ava } }),
    handOver: async (request) =>
      (await import("./hand_over.ts")).avaCommands(request, root, args, paths),
  };
};

function optionsIn(args: readonly string[]): CommandOptions | undefined {
  try {
    // A script's --watch is avow's to ask for, and no reason to refuse a run in CI.
    const invocation = parseArguments(args.filter((word) => !/^(-w|--watch)$/.test(word)), {});
    return invocation.command === "run" ? invocation.options : undefined;
  } catch {
    return undefined;
  }
}
