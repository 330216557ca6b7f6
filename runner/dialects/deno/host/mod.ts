// What `deno test` and its flags mean for a run of avow.
import { resolve } from "node:path";
import type { ReadSuite } from "../../../host/dialect/dialect.ts";
import { DENO_TEST, type DenoTestConfig, NEEDS_DENO_TEST } from "../options.ts";
import { readFlags } from "./flags.ts";
import { needsDenoTest } from "./hand_over/foresee.ts";
import { testConfigsAt } from "./test_config.ts";
import { denoTypeCheck } from "./type_check.ts";

/** Reads deno.json, and the command line of `deno test` if there is one. */
export const read: ReadSuite = ({ root, cwd, command, chosen }) => {
  const typed = command && readFlags(command.args.slice(1), cwd, chosen);
  const sanitizers = typed?.flags.filter((flag) => flag.startsWith("--sanitize-")) ?? [];
  const stated = testConfigsAt(root);
  const isOn = (name: string): boolean =>
    sanitizers.includes(`--sanitize-${name}`) ||
    {
        ...process.env,
        ...chosen.environmentVariables,
      }[`DENO_TEST_SANITIZE_${name.toUpperCase()}`] === "1";
  const switchedOn = {
    ...isOn("ops") && { sanitizeOps: true },
    ...isOn("resources") && { sanitizeResources: true },
  };
  const configOf = (path: string): DenoTestConfig => ({
    ...stated(path),
    ...switchedOn,
  });
  const handOverAll = !("Deno" in globalThis)
    ? "avow is running on Node"
    : typed?.unknown && `only it can honour ${typed.unknown}`;
  // Only a worker can say which tests these pick.
  const isFiltered = [chosen.match, chosen.grep, typed?.config.grep].some((some) => some?.length) ||
    chosen.only;
  return {
    config: handOverAll ? undefined : typed?.config,
    paths: typed?.paths.map((path) => resolve(cwd, path)),
    argv: typed?.argv,
    leavesNodeEnv: typed !== undefined,
    passWithNoTests: typed?.flags.includes("--permit-no-files"),
    handOverAll,
    typeCheck: denoTypeCheck(typed?.flags, cwd),
    planOf(file, text) {
      const config = configOf(file.path);
      const dialects = { [DENO_TEST]: config };
      if (typed && !typed.hasFileAccess && /\.assertSnapshot\(/.test(text)) {
        return {
          dialects,
          handOver: "only it can keep snapshots for tests that may not use files",
        };
      }
      const isForeseen = !isFiltered && !file.lines && !file.match && needsDenoTest(text, config);
      return { dialects, handOver: isForeseen ? NEEDS_DENO_TEST : undefined };
    },
    async handOver(request) {
      if (typed && (handOverAll || request.isWholeSuite)) {
        const { wholeCommand } = await import("./hand_over/whole_command.ts");
        return [wholeCommand(request, typed, cwd, chosen.check)];
      }
      const { denoTestCommand } = await import("./hand_over/command.ts");
      return request.files.map((file) =>
        denoTestCommand(file, request, { root, flags: sanitizers, ...configOf(file.path) })
      );
    },
  };
};
