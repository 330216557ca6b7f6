// What a job depends on without asking for it: its settings, the runtime and avow itself.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { SeenInputs } from "../../../protocol/inputs.ts";
import type { Provided } from "../../../protocol/messages.ts";
import { PACKAGE_URL } from "../../../protocol/own_modules.ts";
import { stampOf } from "../../../protocol/stamp.ts";
import type { ModuleGraph } from "../../compile/module_graph.ts";
import type { FilePlan } from "../../dialect/dialect.ts";
import { snapshotLocation } from "../../project/snapshot_location.ts";
import type { Settings, TestFile } from "../../settings.ts";
import { VERSION } from "../../version.ts";
import type { Checkout } from "./checkout.ts";

/** These choose, order and report files. Any other setting, and any new one, may change a verdict. */
const INCIDENTAL: ReadonlySet<string> = new Set<keyof Settings>([
  "cache",
  "changed",
  "check",
  "concurrency",
  "coverageInclude",
  "coverageThresholds",
  "slowest",
  "explain",
  "failFast",
  "handOver",
  "ignoreChanges",
  "lastFailed",
  "notices",
  "passWithNoTests",
  "paths",
  "related",
  "shard",
  "sinceLastRun",
  "sortTestFiles",
  "suites",
  "timings",
]);

/** The runtime reads these in native code. */
export const RUNTIME_VARIABLES: readonly string[] =
  ("TZ LANG LANGUAGE LC_ALL LC_MESSAGES HOME TMPDIR NO_COLOR FORCE_COLOR NODE_ENV NODE_OPTIONS " +
    "NODE_PATH NODE_ICU_DATA NODE_EXTRA_CA_CERTS NODE_PRESERVE_SYMLINKS NODE_NO_WARNINGS " +
    "NODE_PENDING_DEPRECATION OPENSSL_CONF DENO_V8_FLAGS DENO_COMPAT DENO_CERT HTTP_PROXY " +
    "HTTPS_PROXY NO_PROXY").split(" ");

/** A hash of all that is the same for each job of a run. */
export function digestOfRun(
  settings: Settings,
  provided: Provided | undefined,
  graph: ModuleGraph,
  checkout: Checkout,
): string {
  // In a checkout of avow its code changes without a new version number.
  const isReleased = !PACKAGE_URL.startsWith("file:") || PACKAGE_URL.includes("/node_modules/");
  return checkout.digest(JSON.stringify([
    isReleased ? VERSION : graph.compiler.version,
    [process.versions, process.platform, process.arch],
    [0, 6].map((month) => new Date(2020, month).getTimezoneOffset()),
    Object.entries(settings).filter(([key]) => !INCIDENTAL.has(key)),
    settings.suites.main?.leavesNodeEnv,
    provided?.values,
  ]));
}

/** The options that a file's worker is given, less those that cannot change its verdict. */
export function optionsOf(plan: FilePlan): string {
  return JSON.stringify(plan.plainOptions?.() ?? plan.dialects, (_, value) => {
    if (value instanceof Map || value instanceof Set) return [...value];
    return value instanceof RegExp || typeof value === "bigint" ? `${value}` : value;
  });
}

/** The files that the host or the runtime reads for a job, as they are before it starts. */
export function filesAround(
  files: readonly TestFile[],
  { root, snapshotDir, nodeArguments, denoArguments }: Settings,
  checkout: Checkout,
): SeenInputs["paths"] {
  const snapshots = files.flatMap(({ path: file }) => {
    const { path, avaPath } = snapshotLocation({ root, file, snapshotDir });
    return [path, avaPath];
  });
  const named = [...nodeArguments, ...denoArguments, ...process.env.NODE_OPTIONS?.split(" ") ?? []]
    .map((word) => resolve(root, word === "--env-file" ? ".env" : word.replace(/^--[\w-]+=/, "")))
    .filter((path) => stampOf(path) !== "");
  return [...snapshots, ...named, ...checkout.installation]
    .map((path) => ["content", path, existsSync(path)]);
}
