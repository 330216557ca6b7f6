// Works out which runners a project was written for, and which of them each file.
import { readdirSync, readFileSync } from "node:fs";
import type { DialectOptions, SetupModule } from "../../protocol/dialects.ts";
import { isRecord, listOf } from "../project/json_file.ts";
import { packageManifest } from "../project/manifests.ts";
import { type Command, commandsOf } from "../project/test_script.ts";
import type { OtherRunners } from "../settings.ts";
import { UsageError } from "../usage_error.ts";
import type { Config } from "./values.ts";
import { withEnvironment } from "./dom_environment.ts";
import { membersAt } from "../project/members.ts";
import type { Runner, RunnerSetup } from "../dialect.ts";

/** Where a project gives no better sign, the first that it depends on is taken. */
const RUNNERS: readonly Runner[] = [
  {
    name: "vitest",
    isStartedBy: ({ program, args }) =>
      program === "vp"
        ? args[0] === "test"
        : program === "vitest" && !/^(bench|list)$/.test(args[0]),
    configFile: /^vitest\.(config|workspace)\./,
    imported: /^(import\s+(?!type\b)[^"';()]*|\}\s*from\s*)["'](vitest|vite-plus\/test)["']/m,
    load: () => import("../../dialects/vitest/host/mod.ts"),
  },
  {
    name: "jest",
    isStartedBy: ({ program, args }) =>
      program === "jest" || (program === "react-scripts" && args[0] === "test"),
    configFile: /^jest\.config\./,
    imported: /^(import\s+(?!type\b)[^"';()]*|const [^=;]*=\s*require\()["']@jest\/globals["']/m,
    load: () => import("../../dialects/jest/host/mod.ts"),
  },
  {
    name: "mocha",
    isStartedBy: ({ program }) => /^(_|ts-)?mocha$/.test(program),
    configFile: /^\.mocharc\./,
    imported: /(\bimport\s*(?!\s|type\b)[^"';()]*|\brequire\()["'](npm:)?mocha(@[^"'/]*)?["']/,
    load: () => import("../../dialects/mocha/host/mod.ts"),
  },
  {
    name: "node:test",
    isStartedBy: ({ program, args }) =>
      program === "borp" || (/^(node|tsx|babel-node)$/.test(program) && args.includes("--test")),
    load: () => import("../../dialects/node_test/host/mod.ts"),
  },
];

// Taking only `assert` or a type from avow leaves a file to the project's runner.
const IMPORTS_AVOW =
  /(\bimport\s+(?!type\b)(\w|\{[^}]*\b(test|default)\b)[^"';]*from\s*|\b(test|default)\b[^=;\n]*=\s*require\()["'](jsr:|npm:)?(@avow\/test|ava)(@[^"'/]*)?["']/;

/** What a project's other runners ask of a run. */
export interface Detected {
  readonly runners: OtherRunners;
  readonly config: Config;
  readonly patience?: number;
  readonly notices: readonly string[];
  readonly extensions: readonly string[];
  readonly globalSetup: readonly SetupModule[];
}

/** Reads the `test` script, and the config of each runner that the project uses. */
export async function detectRunners(root: string, chosen: Config): Promise<Detected> {
  const manifest = packageManifest(root)?.json ?? {};
  const script = commandsOf(manifest.scripts, "test");
  const read = async (runner: Runner, commands: readonly Command[]): Promise<RunnerSetup> => {
    const word = commands[0]?.unreadable;
    // With files named to avow, the script's own choice of them does not matter.
    if (word !== undefined && !chosen.files) {
      throw new UsageError(
        `The test script gives ${runner.name} ${word}, which only a shell can work out. Write ` +
          'it out or as a glob, or say which files are tests with "files" in the config.',
      );
    }
    if (commands[0]?.folder && !chosen.files) {
      throw new UsageError(
        `The test script starts ${runner.name} in ${
          commands[0].folder
        }, and avow runs tests at the ` +
          `project's root. Say which files are tests with "files" in the config.`,
      );
    }
    return await (await runner.load()).read({ root, manifest, commands, chosen });
  };
  const uses = usedRunners(root, manifest, script).flatMap((runner) => {
    const commands = script.filter(runner.isStartedBy);
    return commands.length === 0
      ? [{ runner, commands }]
      : commands.map((one) => ({ runner, commands: [one] }));
  });
  const own = await Promise.all(uses.map(({ runner, commands }) => read(runner, commands)));
  const guests = new Map<Runner, Promise<RunnerSetup>>();
  const setupFor = (runner: Runner, owner: number): RunnerSetup | Promise<RunnerSetup> =>
    own[uses[owner]?.runner === runner ? owner : uses.findIndex((use) => use.runner === runner)] ??
      guests.get(runner) ?? guests.set(runner, read(runner, [])).get(runner)!;
  const variables = uses.flatMap(({ commands }) => commands)
    .map((command): Config => ({ environmentVariables: command.variables }));
  return {
    config: [...variables, ...own.map(({ config = {} }) => config)].reduce(layered, {}),
    notices: [
      ...own.flatMap(({ notices = [] }) => notices),
      ...uses.flatMap(({ commands }) => commands).flatMap(({ wrapper }) =>
        wrapper
          ? `avow does not run "${wrapper}" of the test script. If the tests need it, put it before avow.`
          : []
      ),
      ...script.flatMap(({ coverageChecker }) =>
        coverageChecker && uses.length > 0 && !chosen.coverageThresholds
          ? `The test script has ${coverageChecker} check coverage, and this run does not. To have ` +
            'it do so, pass --coverage and set "coverageThresholds".'
          : []
      ),
    ],
    patience: own.find(({ patience }) => patience)?.patience,
    extensions: own.flatMap(({ extensions = [] }) => extensions),
    globalSetup: own.flatMap(({ globalSetup = [] }) => globalSetup)
      .filter(({ specifier }, at, all) =>
        all.findIndex((other) => other.specifier === specifier) === at
      ),
    runners: {
      files: own.map(({ files }) => files),
      projectsOf: (path) =>
        own.map((setup) => setup.projectsOf?.(path) ?? []).filter((names) => names.length > 0),
      leaveNodeEnv: own.length > 0 && own.every((setup) => setup.leavesNodeEnv),
      typeScriptOutput: own.find((setup) => setup.typeScriptOutput)?.typeScriptOutput,
      isAvows: (path) => IMPORTS_AVOW.test(textOf(path)),
      async dialectsOf(file, owner): Promise<DialectOptions> {
        const text = textOf(file.path);
        const imported = RUNNERS.find((runner) => runner.imported?.test(text));
        const setup = imported
          ? await setupFor(imported, owner)
          : IMPORTS_AVOW.test(text)
          ? undefined
          : own[owner];
        return withEnvironment(setup?.dialectsOf(file, text) ?? {}, text, chosen.environment);
      },
    },
  };
}

/** Lays one config over another. Variables and arguments add up. */
export function layered(under: Config, over: Config): Config {
  return {
    ...under,
    ...Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined)),
    environmentVariables: { ...under.environmentVariables, ...over.environmentVariables },
    nodeArguments: [...under.nodeArguments ?? [], ...over.nodeArguments ?? []],
    denoArguments: [...under.denoArguments ?? [], ...over.denoArguments ?? []],
    require: [...listOf(under.require), ...listOf(over.require)] as Config["require"],
  };
}

function usedRunners(
  root: string,
  manifest: Readonly<Record<string, unknown>>,
  script: readonly Command[],
): Runner[] {
  const started = RUNNERS.filter((runner) => script.some(runner.isStartedBy));
  if (started.length > 0 || script.some(({ program }) => program === "ava")) return started;
  const names = readdirSync(root);
  const isConfigured = ({ name, configFile }: Runner): boolean =>
    name in manifest || names.some((file) => configFile?.test(file));
  const dependsOn = (name: string): boolean =>
    [manifest.devDependencies, manifest.dependencies].some((list) =>
      isRecord(list) && name in list
    );
  const runner = RUNNERS.find(isConfigured) ??
    (dependsOn("ava") ? undefined : RUNNERS.find(({ name }) => dependsOn(name)));
  if (runner || dependsOn("ava")) return runner ? [runner] : [];
  const [vitest] = RUNNERS;
  return membersAt(root, manifest).some(({ commands }) => commands.some(vitest.isStartedBy))
    ? [vitest]
    : [];
}

function textOf(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    // The worker reports why the file cannot be loaded.
    return "";
  }
}
