// Works out which runner a run is for, and which runner each file is written for.
import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import type { FilePlan, HostDialect, Suite, SuiteRequest } from "../dialect/dialect.ts";
import type { Suites } from "../dialect/suites.ts";
import type { TestFile } from "../dialect/test_file.ts";
import { isRecord } from "../project/json_file.ts";
import { UsageError } from "../usage_error.ts";
import { withEnvironment } from "./dom_environment.ts";

// Taking only `assert` or a type from avow leaves a file to the project's runner.
const IMPORTS_AVOW =
  /(\bimport\s+(?!type\b)(\w|\{[^}]*\b(test|default)\b)[^"';]*from\s*|\b(test|default)\b[^=;\n]*=\s*require\()["'](jsr:|npm:)?(@avow\/test|ava)(@[^"'/]*)?["']/;
const NAMES_AVOW = /@avow\/test["'@]/;

/** Asks the runner that the command starts, or else the one that the project is set up for. */
export async function readSuites(
  dialects: readonly HostDialect[],
  request: SuiteRequest,
  includesOwnTests: boolean,
): Promise<Suites> {
  const found = request.command
    ? { dialect: dialectStartedBy(dialects, request.command), cwd: request.cwd }
    : detect(dialects, request);
  const read = new Map<HostDialect, Promise<Suite>>();
  const suiteOf = (dialect: HostDialect): Promise<Suite> => {
    const own = dialect === found?.dialect
      ? { ...request, cwd: found.cwd }
      : { ...request, cwd: request.root, command: undefined };
    if (!read.has(dialect)) read.set(dialect, dialect.load().then(({ read }) => read(own)));
    return read.get(dialect)!;
  };
  const main = found && await suiteOf(found.dialect);
  const builtIn = dialects.find(({ isBuiltIn }) => isBuiltIn);

  async function planOf(file: TestFile): Promise<FilePlan & { dialect?: string }> {
    const text = textOf(file.path);
    const isOwn = !main?.listFiles || IMPORTS_AVOW.test(text);
    const foreign = dialects.find(({ imported }) => imported?.test(text)) ??
      (isOwn ? undefined : found?.dialect);
    const own = [builtIn, main?.listFiles ? undefined : found?.dialect];
    let plan: FilePlan & { dialect?: string } = { dialects: {} };
    for (const dialect of new Set(foreign ? [foreign] : own.filter((one) => !!one))) {
      const next = await (await suiteOf(dialect)).planOf(file, text);
      const dialects = { ...plan.dialects, ...next.dialects };
      plan = { ...plan, ...next, dialects, dialect: plan.handOver ? plan.dialect : dialect.name };
    }
    // No other runner can run a test that is written for avow.
    if (!foreign && isForAvowAlone(text)) {
      plan = { ...plan, dialect: undefined };
    }
    if (plan.isSelfContained) return plan;
    return { ...plan, dialects: withEnvironment(plan.dialects, text, request.chosen.environment) };
  }

  const plans = new WeakMap<TestFile, ReturnType<typeof planOf>>();
  let listed: ReturnType<Suites["listFiles"]> | undefined;
  return {
    main,
    mainDialect: found?.dialect.name,
    includesOwnTests,
    listFiles: (isFresh) => listed = !isFresh && listed || projectsByPath(main),
    importsAvow: (path) => isForAvowAlone(textOf(path)),
    loadFileFilters: async () =>
      (await Promise.all(dialects.map((dialect) => dialect.loadFileFilter?.(request.root))))
        .filter((filter) => !!filter),
    planOf: (file) => plans.get(file) ?? plans.set(file, planOf(file)).get(file)!,
    suiteOf: (name) => suiteOf(dialects.find((dialect) => dialect.name === name)!),
  };
}

async function projectsByPath(suite?: Suite): Promise<Map<string, (string | undefined)[]>> {
  const projects = new Map<string, (string | undefined)[]>();
  for (const { path, project } of await suite?.listFiles?.() ?? []) {
    projects.set(path, [...projects.get(path) ?? [], project]);
  }
  return projects;
}

function dialectStartedBy(
  dialects: readonly HostDialect[],
  command: NonNullable<SuiteRequest["command"]>,
): HostDialect {
  const dialect = dialects.find((dialect) => dialect.isStartedBy(command));
  if (dialect) return dialect;
  throw new UsageError(
    `"${[command.program, ...command.args].join(" ")}" starts no test runner that avow knows. ` +
      `Those are ${dialects.map(({ name }) => name).join(", ")}.`,
  );
}

/** The nearest config is the best sign. An app in a workspace may have one and no package.json. */
function detect(
  dialects: readonly HostDialect[],
  { root, cwd, manifest }: SuiteRequest,
): { dialect: HostDialect; cwd: string } | undefined {
  for (let folder = cwd; folder.length >= root.length; folder = dirname(folder)) {
    const names = readdirSync(folder);
    const dialect = dialects.find(({ name, configFile }) =>
      (folder === root && name in manifest) || names.some((file) => configFile?.test(file))
    );
    if (dialect) return { dialect, cwd: folder };
    if (folder === root) break;
  }
  const lists = [manifest.devDependencies, manifest.dependencies].filter(isRecord);
  const dialect = dialects.find(({ name }) => lists.some((list) => name in list)) ??
    dialects.find((dialect) => dialect.isLikelyAt?.(root));
  return dialect && { dialect, cwd: root };
}

function isForAvowAlone(text: string): boolean {
  return NAMES_AVOW.test(text) && IMPORTS_AVOW.test(text);
}

function textOf(path: string): string {
  try {
    return new TextDecoder().decode(readFileSync(path));
  } catch {
    // The worker reports why the file cannot be loaded.
    return "";
  }
}
