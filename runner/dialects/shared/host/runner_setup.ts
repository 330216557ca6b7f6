// What the host needs to know of another test runner, to run a project that was written for it.
import type { DialectOptions, SetupModule } from "../../../protocol/dialects.ts";
import type { ReadSuite, Suite } from "../../../host/dialect/dialect.ts";
import { globsMatcher } from "../../../host/discover/globs.ts";
import { hasExtension, nameOf } from "../../../host/discover/names.ts";
import { walk } from "../../../host/project/walk.ts";
import { rulesOf } from "../module_rules.ts";
import { modulesOf } from "./modules.ts";
import type { TestFile } from "../../../host/settings.ts";
import type { Command } from "../../../host/project/test_script.ts";
import type { Config } from "../../../host/config/values.ts";

/** The project, as the reader of one runner's config sees it. */
export interface RunnerProject {
  readonly root: string;
  /** Its package.json, or an empty object. */
  readonly manifest: Readonly<Record<string, unknown>>;
  /** The command of its `test` script that starts this runner, if any. Each is read by itself. */
  readonly commands: readonly Command[];
  /** What avow's own flags and config say. They win over the runner's. */
  readonly chosen: Config;
}

/** What a runner's config and flags amount to. */
export interface RunnerSetup {
  /** Globs from the root for the files that the runner would run. `!` excludes. Or a test of their names. */
  readonly files: readonly string[] | ((name: string) => boolean);
  /** The names of the runner's projects that take the file at a path. It runs once for each. */
  projectsOf?(path: string): readonly string[];
  /** Extensions of test files, besides the usual ones. */
  readonly extensions?: readonly string[];
  readonly globalSetup?: readonly SetupModule[];
  /** Options of avow that say the same as the runner's. */
  readonly config?: Config;
  /** Whether the runner leaves NODE_ENV unset. */
  readonly leavesNodeEnv?: boolean;
  readonly typeScriptOutput?: Suite["typeScriptOutput"];
  /** The milliseconds allowed without progress, unless the user has chosen those. */
  readonly patience?: number;
  readonly notices?: readonly string[];
  /** What a worker needs to know for one of the runner's files. */
  dialectsOf(file: TestFile, text: string): DialectOptions;
}

/** Reads a runner's config. Throws a `UsageError` that names whatever avow cannot do faithfully. */
export type ReadRunner = (project: RunnerProject) => RunnerSetup | Promise<RunnerSetup>;

/** Gives a reader the form that the host wants. */
export function asSuiteReader({ read }: { read: ReadRunner }): { read: ReadSuite } {
  return {
    async read({ root, manifest, command, chosen }): Promise<Suite> {
      const commands = command ? [{ variables: {}, nodeArguments: [], ...command }] : [];
      const setup = await read({ root, manifest, commands, chosen });
      const takes = typeof setup.files === "function"
        ? setup.files
        : await globsMatcher(setup.files);
      const extensions = [...setup.extensions ?? [], ..."ts mts cts tsx js mjs cjs jsx".split(" ")];
      return {
        ...setup,
        timeout: setup.patience,
        searched: typeof setup.files === "function" ? undefined : setup.files,
        globalSetup: () => setup.globalSetup ?? [],
        listFiles() {
          const paths: string[] = [];
          walk(root, {
            hidden: false,
            enters: () => true,
            file: (path) => paths.push(path),
            unreadable() {},
          });
          return Promise.resolve(
            paths.filter((path) => hasExtension(path, extensions) && takes(nameOf(root, path)))
              .flatMap((path) =>
                (setup.projectsOf?.(path) ?? [undefined]).map((project) => ({ path, project }))
              ),
          );
        },
        planOf(file, text) {
          const dialects = setup.dialectsOf(file, text);
          const rules = rulesOf(dialects);
          return {
            dialects,
            modules: rules && modulesOf(rules),
            isSelfContained: !!rules,
            hasNoLoadTimeout: true,
          };
        },
      };
    },
  };
}
