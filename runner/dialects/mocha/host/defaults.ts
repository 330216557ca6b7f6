// What stands for Mocha's answer in a project that has not installed it.
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import type { SuiteRequest } from "../../../host/dialect/dialect.ts";
import { statOf } from "../../../host/project/json_file.ts";
import { UsageError } from "../../../host/usage_error.ts";
import type { MochaAnswer } from "./answer.ts";

/** Mocha's defaults. Throws a `UsageError` if there is a flag or a config that it would have to read. */
export function defaultAnswer({ cwd, manifest, command }: SuiteRequest): MochaAnswer {
  const args = command?.args ?? [];
  const setting = args.find((word) => !statOf(resolve(cwd, word))) ??
    readdirSync(cwd).find((name) => name.startsWith(".mocharc.")) ??
    (manifest.mocha ? '"mocha" in package.json' : process.env.MOCHA_OPTIONS && "MOCHA_OPTIONS");
  if (setting) {
    throw new UsageError(
      `Only Mocha can say what ${setting} means, and it is not installed. Install the ` +
        "project's packages, or add it with `npm install --save-dev mocha`.",
    );
  }
  const spec = args.length > 0 ? args : ["test"];
  const files = spec.map((path) => resolve(cwd, path)).flatMap((path) => {
    if (!statOf(path)?.isDirectory()) return statOf(path) ? [path] : [];
    return readdirSync(path).filter((name) => /^[^.].*\.[cm]?js$/.test(name)).sort()
      .map((name) => join(path, name));
  });
  return { options: { ui: "bdd", reporter: "spec", timeout: 2000 }, spec, files };
}
