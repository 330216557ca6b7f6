// Carries out a command line.
import { rmSync } from "node:fs";
import { type Invocation, parseArguments } from "../../host/config/arguments.ts";
import { adviceOn } from "../../host/config/flag_aliases.ts";
import type { HostRuntime } from "../../host/launch/runtime.ts";
import { hostRuntime } from "../../host/launch/this_runtime.ts";
import { UsageError } from "../../host/usage_error.ts";
import { VERSION } from "../../host/version.ts";
import { runnerOptionsOf } from "../script/programs.ts";
import { PARENT_FOLDER } from "../script/markers.ts";
import { runCommand } from "./run.ts";
import { reportOptions, standardStreams } from "../../host/run/standard_streams.ts";

/** Returns the exit code. */
export async function main(args: readonly string[]): Promise<number> {
  try {
    const runtime = await hostRuntime();
    runtime.checkPermissions();
    const folder = process.env[PARENT_FOLDER];
    const code = folder === undefined ? undefined : await (await import("../script/child.ts"))
      .childCommand(
        runtime,
        folder,
        args,
        async (plan) => await (await import("./watch.ts")).watchPlan(runtime, plan),
      );
    return code ?? await carryOut(parseArguments(args, process.env, runnerOptionsOf), runtime);
  } catch (error) {
    const text = error instanceof UsageError
      ? error.message + adviceOn(args, error.message)
      : (error as Error)?.stack ?? String(error);
    // deno-lint-ignore no-control-regex
    standardStreams().writeError(`avow: ${text.replace(/[\0-\x08\v-\x1f\x7f-\x9f]/g, "\ufffd")}\n`);
    return 1;
  }
}

async function carryOut(invocation: Invocation, runtime: HostRuntime): Promise<number> {
  const say = (text: string): number => (standardStreams().write(text), 0);
  switch (invocation.command) {
    case "run":
      if (!invocation.watch) return await runCommand(runtime, invocation.options);
      return await (await import("./watch.ts")).watchCommand(runtime, invocation.options);
    case "compare":
      return await (await import("./compare.ts")).compareCommand(runtime, invocation.options);
    case "list":
      return await (await import("./list.ts")).listCommand(runtime, invocation);
    case "debug":
      return await (await import("./debug.ts")).debugCommand(runtime, invocation);
    case "help":
      return say((await import("./help.ts")).helpText());
    case "version":
      return say(`${VERSION}\n`);
    case "init":
      return await (await import("./init.ts")).initCommand(process.cwd());
    case "instrument": {
      const { instrumentCommand } = await import("../../../assert/instrument/command.ts");
      return await instrumentCommand([...invocation.args]);
    }
    case "merge": {
      const report = reportOptions(invocation.report, process.cwd(), standardStreams());
      return await (await import("./merge.ts")).mergeCommand({ files: invocation.files, report });
    }
    case "reset-cache": {
      const { findRoot } = await import("../../host/project/manifests.ts");
      const { cacheFolders } = await import("../../host/project/cache.ts");
      const { bundleFolder } = await import("../../host/launch/bundle/cached_bundle.ts");
      const root = findRoot(process.cwd());
      const { Checkout } = await import("../../host/run/record/checkout.ts");
      const { storeFolders } = await import("../../host/run/record/store.ts");
      const folders = [...cacheFolders(root), ...storeFolders(new Checkout(root))];
      for (const path of [...folders, bundleFolder()]) {
        rmSync(path, { recursive: true, force: true });
      }
      return say(`Removed the cache at ${folders[0]}\n`);
    }
  }
}
