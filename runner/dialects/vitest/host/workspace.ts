// A workspace whose root has no config of Vitest's, and whose packages each start Vitest themselves.
import { resolve } from "node:path";
import { listOf } from "../../../host/project/json_file.ts";
import { nameOf } from "../../../host/project/name_of.ts";
import { UsageError } from "../../../host/usage_error.ts";
import type { Config } from "../../../host/config/values.ts";
import type { Member } from "../../../host/project/members.ts";
import type { ReadRunner, RunnerProject, RunnerSetup } from "../../shared/host/runner_setup.ts";

const OTHER_RUNNERS = /^(jest|_?mocha|ava|tap|borp|jasmine|uvu|karma)$/;

/** Each file runs in its package's folder, as that package's script and config say. */
export async function readWorkspace(
  { root: top, chosen }: RunnerProject,
  members: readonly Member[],
  read: ReadRunner,
): Promise<RunnerSetup> {
  const parts: (RunnerSetup & { root: string })[] = [];
  const isWhole = listOf((chosen as { paths?: string[] }).paths).length === 0;
  // The innermost package that takes a file has it.
  for (const member of members.toSorted((a, b) => b.root.length - a.root.length)) {
    const other = member.commands.find(({ program, args }) =>
      OTHER_RUNNERS.test(program) || args.includes("--test")
    );
    if (other && isWhole) {
      throw new UsageError(
        `${
          nameOf(top, member.root)
        } is tested with ${other.program}, and other packages with Vitest. ` +
          "Run avow in each package, or name the folders of those that use Vitest.",
      );
    }
    const commands = member.commands.filter(({ program }) => program === "vitest");
    if (commands.length > 1 || commands[0]?.unreadable || commands[0]?.folder) {
      throw new UsageError(
        `Run avow in ${nameOf(top, member.root)}, whose test script it cannot follow from here.`,
      );
    }
    if (commands.length === 0) continue;
    const { config, ...setup } = await read({ ...member, commands, chosen });
    const environmentVariables = { ...commands[0].variables, ...config?.environmentVariables };
    parts.push({ ...setup, root: member.root, config: { ...config, environmentVariables } });
  }
  const ownerOf = (path: string): typeof parts[number] | undefined =>
    parts.find(({ root, files }) => (files as (name: string) => boolean)(nameOf(root, path)));
  const all = <Key extends keyof Config>(key: Key): NonNullable<Config[Key]>[] =>
    parts.flatMap(({ config }) => config?.[key] === undefined ? [] : [config[key]!]);
  return {
    files: (name) => ownerOf(resolve(top, name)) !== undefined,
    projectsOf: (path) => ownerOf(path)?.projectsOf?.(path) ?? [],
    globalSetup: parts.flatMap(({ globalSetup = [] }) => globalSetup),
    notices: [...new Set(parts.flatMap(({ notices = [] }) => notices))],
    config: {
      concurrency: all("concurrency")[0],
      check: all("check")[0],
      conditions: [...new Set(all("conditions").flat())],
      denoArguments: all("denoArguments")[0],
      nodeArguments: [...new Set(all("nodeArguments").flat())],
    },
    dialectsOf(file, text) {
      const { root: cwd, config, dialectsOf } = ownerOf(file.path) ?? parts[0];
      const vitest = dialectsOf(file, text).vitest as { env: object };
      return {
        vitest: { ...vitest, cwd, env: { ...config!.environmentVariables, ...vitest.env } },
      };
    },
  };
}
