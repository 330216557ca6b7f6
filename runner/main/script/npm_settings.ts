// The settings of npm's that change how it runs a script.
import { join } from "node:path";
import type { Environment } from "../../host/config/options.ts";
import { textIfAny } from "../../host/project/files.ts";
import { ancestorsOf } from "../../host/project/manifests.ts";

/** A setting's value, from its variable or else the nearest `.npmrc` that has it. */
export function npmSetting(
  name: "script-shell" | "node-options",
  root: string,
  environment: Environment,
): string | undefined {
  const texts = ancestorsOf(root).map((folder) => textIfAny(join(folder, ".npmrc")) ?? "");
  const line = new RegExp(`^\\s*${name}\\s*=[ \\t]*(["']?)(.*?)\\1\\s*$`, "m");
  const written = line.exec(texts.join("\n"))?.[2]
    .replace(/\$\{(\w+)\??\}/g, (_, variable) => environment[variable] ?? "");
  return environment[`npm_config_${name.replace("-", "_")}`] || written || undefined;
}
