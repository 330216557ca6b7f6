// borp is a front for `run()` of node:test. Its flags are those of borp.js in version 1.0.
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { SuiteRequest } from "../../../host/dialect/dialect.ts";
import { statOf } from "../../../host/project/json_file.ts";
import { EXTENSION, PACKAGE_URL } from "../../../protocol/own_modules.ts";
import { askOnce } from "../../shared/host/ask.ts";
import { installedPackage } from "../../shared/host/installed.ts";
import { type CommandLine, CUSTOM_REPORTER, readCommandLine } from "./command_line.ts";

const ASK_BORP = `${PACKAGE_URL}runner/dialects/node_test/host/ask_borp${EXTENSION}`;
const KNOWN_FLAGS = {
  "only": { type: "boolean", short: "o" },
  "watch": { type: "boolean", short: "w" },
  "pattern": { type: "string", short: "p", default: "**/*.test.{js,mjs,cjs,ts,mts,cts}" },
  "concurrency": { type: "string", short: "c" },
  "timeout": { type: "string", short: "t", default: "30000" },
  "no-timeout": { type: "boolean" },
  "ignore": { type: "string", short: "i", multiple: true },
  "expose-gc": { type: "boolean" },
  "reporter": { type: "string", short: "r", multiple: true },
  "no-typescript": { type: "boolean", short: "T" },
  // Without `--check-coverage` these only ask for a report.
  "coverage": { type: "boolean", short: "C" },
  "coverage-exclude": { type: "string", short: "X", multiple: true },
  "coverage-html": { type: "boolean" },
  "lines": { type: "string" },
  "branches": { type: "string" },
  "functions": { type: "string" },
  "statements": { type: "string" },
} as const;

/** The command line of `node --test` that does what borp's does, with its config. */
export async function readBorp(request: SuiteRequest): Promise<CommandLine> {
  const { cwd, command } = request;
  const borp = installedPackage("borp", cwd);
  const hasConfig = process.env.BORP_CONF_FILE ||
    [".borp.yaml", ".borp.yml"].some((name) => statOf(join(cwd, name)));
  const configured = borp && hasConfig
    ? (await askOnce<string, string[]>(ASK_BORP, borp.folder, request)).answer
    : [];
  const args = [...command!.args, ...configured];
  const { values, positionals } = parseArgs({ args, options: KNOWN_FLAGS, strict: false });
  const all = (name: string): string[] => (values[name] ?? []) as string[];
  const line = readCommandLine([
    "--test",
    ...values.only ? ["--test-only"] : [],
    ...values.concurrency ? [`--test-concurrency=${values.concurrency}`] : [],
    ...values["no-timeout"] ? [] : [`--test-timeout=${values.timeout}`],
    ...values["expose-gc"] ? ["--expose-gc"] : [],
    ...positionals.length > 0 ? positionals : [`${values.pattern}`],
    ...all("ignore").map((glob) => `!${glob}`),
  ]);
  const major = parseInt(`${borp?.json.version}`);
  const unknown = Object.keys(values).find((name) => !(name in KNOWN_FLAGS));
  const reasons = [
    major > 1 && `avow has not been tested against borp ${major}`,
    hasConfig && !borp && "only borp can read its config",
    major === 0 && !values["no-typescript"] && statOf(join(cwd, "tsconfig.json")) &&
    "this version of borp builds the project with tsc",
    unknown && `avow leaves --${unknown} to borp`,
    all("reporter").some((name) => !/^(spec|tap|dot|junit|gh|md)(:|$)/.test(name)) &&
    CUSTOM_REPORTER,
  ];
  return {
    ...line,
    handOver: reasons.find((reason) => typeof reason === "string" && reason) as string,
  };
}
