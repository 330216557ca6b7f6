// What environment variables say about a run: CI, this machine's shard, and colour.
import type { Shard } from "../../protocol/events.ts";
import { UsageError } from "../usage_error.ts";
import type { Environment } from "./options.ts";
import { parseShard } from "./value_types.ts";

/** Set by services that do not set `CI`. */
const CI_MARKS = [
  "BUILD_ID",
  "BUILD_NUMBER",
  "CI_APP_ID",
  "CI_BUILD_ID",
  "CI_BUILD_NUMBER",
  "CI_NAME",
  "CONTINUOUS_INTEGRATION",
  "RUN_ID",
  "GITHUB_ACTIONS",
  "GITLAB_CI",
  "CIRCLECI",
  "BUILDKITE",
  "TF_BUILD",
  "TEAMCITY_VERSION",
  "CODEBUILD_BUILD_ARN",
  "BITBUCKET_COMMIT",
  "SEMAPHORE",
  "BUILDER_OUTPUT",
  "GO_PIPELINE_LABEL",
  "bamboo_planKey",
];

/** Whether this is a continuous-integration run. */
export function isCi(environment: Environment): boolean {
  const { AVA_FORCE_CI: forced, CI: ci } = environment;
  if (forced === "ci" || forced === "not-ci") return forced === "ci";
  if (ci) return ci !== "false" && ci !== "0";
  return CI_MARKS.some((name) => environment[name]);
}

/** The shard that a CI service gave this machine, if it runs several. */
export function shardOfCi(environment: Environment): Shard | undefined {
  const services: [index: string, total: string, first: number][] = [
    ["CI_NODE_INDEX", "CI_NODE_TOTAL", environment.GITLAB_CI ? 1 : 0],
    ["CIRCLE_NODE_INDEX", "CIRCLE_NODE_TOTAL", 0],
    ["BITBUCKET_PARALLEL_STEP", "BITBUCKET_PARALLEL_STEP_COUNT", 0],
    ["BUILDKITE_PARALLEL_JOB", "BUILDKITE_PARALLEL_JOB_COUNT", 0],
    ["SEMAPHORE_JOB_INDEX", "SEMAPHORE_JOB_COUNT", 1],
    // AVA reads this name, so a pipeline may set it for that reason.
    ["SEMAPHORE_CURRENT_JOB", "SEMAPHORE_JOB_COUNT", 1],
  ];
  for (const [indexName, totalName, first] of services) {
    const [index, total] = [environment[indexName], environment[totalName]];
    if (!index || !total) continue;
    const shard = parseShard({ index: Number(index) + 1 - first, total: Number(total) });
    if (shard) return shard.total > 1 ? shard : undefined;
    // An index that is off by one means that no machine runs the first share.
    throw new UsageError(
      `${indexName}=${index} and ${totalName}=${total} name no shard: the index counts from ${first}. ` +
        `Correct them, give --shard=I/N, or set utilizeParallelBuilds to false.`,
    );
  }
}

/** Whether the environment asks for colour. Undefined when it does not say. */
export function colorOf(environment: Environment): boolean | undefined {
  const { NO_COLOR: forbidden, FORCE_COLOR: forced } = environment;
  if (forbidden) return false;
  return forced ? forced !== "0" && forced !== "false" : undefined;
}
