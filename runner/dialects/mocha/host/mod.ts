// Asks the project's Mocha what a command line means, and says that in avow's terms.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseGrep } from "../../../host/config/grep.ts";
import type { CommandOptions } from "../../../host/config/options.ts";
import { projectFile, setupModuleOf } from "../../../host/config/setup_modules.ts";
import { parseTimeout } from "../../../host/config/value_types.ts";
import type { ReadSuite, Suite, SuiteRequest } from "../../../host/dialect/dialect.ts";
import { listOf, readText, statOf } from "../../../host/project/json_file.ts";
import type { Manifest } from "../../../host/project/manifests.ts";
import { UsageError } from "../../../host/usage_error.ts";
import type { SetupModule } from "../../../protocol/dialects.ts";
import { EXTENSION, PACKAGE_URL } from "../../../protocol/own_modules.ts";
import type { Grep } from "../../../protocol/titles.ts";
import { askOnce, type Recorded } from "../../shared/host/ask.ts";
import { projectFilesAmong } from "../../shared/host/inputs.ts";
import { bareNodeRules } from "../../shared/host/bare_node.ts";
import { binOf, installedPackage } from "../../shared/host/installed.ts";
import { readNodeFlags } from "../../shared/host/preloads.ts";
import { tsNodeCheck } from "../../shared/host/ts_node.ts";
import { loaderRulesOf } from "../../shared/host/typescript_loader.ts";
import type { MochaOptions } from "../options.ts";
import { parseMochaTime } from "../time.ts";
import { TESTED_MAJORS, traitsOf } from "../versions.ts";
import type { MochaAnswer, MochaQuestion } from "./answer.ts";
import { defaultAnswer } from "./defaults.ts";
import { nodeFlagsOf, reasonToHandOver } from "./known_options.ts";

const ASK_MOCHA = `${PACKAGE_URL}runner/dialects/mocha/host/ask_mocha${EXTENSION}`;
const FIXTURES = [["mochaGlobalSetup"], ["mochaGlobalTeardown"]] as const;

/** Reads one command line of Mocha's, with its config. */
export const read: ReadSuite = async (request) => {
  const mocha = installedPackage("mocha", request.cwd);
  const version = mocha && `${mocha.json.version}`;
  const major = parseInt(version ?? "");
  const handOverWith = (answer?: MochaAnswer): Suite["handOver"] =>
    mocha && (async (files) => [
      (await import("./hand_over.ts")).mochaCommand(mocha, request, files, answer),
    ]);
  if (major < TESTED_MAJORS.oldest || major > TESTED_MAJORS.newest) {
    return {
      handOverAll: `avow has not been tested against Mocha ${version}`,
      handOver: handOverWith(),
      leavesNodeEnv: true,
      listFiles: () => Promise.resolve([]),
      planOf: () => ({ dialects: {} }),
    };
  }
  const { answer, inputs } = await ask(mocha, request);
  return {
    ...suiteOf(answer, mocha, request, async () => (await ask(mocha, request)).answer.files),
    configFiles: projectFilesAmong(inputs),
    handOver: handOverWith(answer),
  };
};

async function ask(
  mocha: Manifest | undefined,
  request: SuiteRequest,
): Promise<Recorded<MochaAnswer>> {
  if (!mocha) return { answer: defaultAnswer(request), inputs: [] };
  const question = { folder: mocha.folder, args: splitArguments(request).mocha };
  return await askOnce<MochaQuestion, MochaAnswer>(ASK_MOCHA, question, request).catch((cause) => {
    throw new UsageError(`Mocha could not read its options. ${cause.message}`, { cause });
  });
}

/** ts-mocha is a front for Mocha with ts-node, and has some flags of its own. */
function splitArguments({ command }: SuiteRequest): { mocha: string[]; node: string[] } {
  const [mocha, node]: string[][] = [[], []];
  const words = [...command?.args ?? []];
  for (let word; (word = words.shift()) !== undefined;) {
    if (command?.program !== "ts-mocha") mocha.push(word);
    else if (/^(-p|--project)$/.test(word)) node.push(`--tsconfig=${words.shift()}`);
    else if (word === "--type-check") node.push("--require=ts-node/register");
    else if (word !== "--paths") mocha.push(word);
  }
  return { mocha, node };
}

function suiteOf(
  answer: MochaAnswer,
  mocha: Manifest | undefined,
  request: SuiteRequest,
  listAgain: () => Promise<readonly string[]>,
): Suite {
  const { root, cwd, chosen, command } = request;
  const { options } = answer;
  const all = (name: string): string[] => listOf(options[name]).map(String);
  const node = readNodeFlags(nodeFlagsOf(answer), {
    ...request,
    program: command?.program ?? "mocha",
  }, [
    ...splitArguments(request).node,
    ...all("require").map((name) => `--require=${name}`),
  ]);
  const modules = [...new Set(node.preloads)].map((name): SetupModule => {
    const path = projectFile(cwd, name);
    const [setup, teardown] = FIXTURES;
    return path
      ? setupModuleOf(path, root, ...FIXTURES)
      : { name, specifier: name, setup, teardown };
  });
  const isParallel = options.parallel === true && !(Number(options.jobs) <= 1);
  const isolate = chosen.isolate ?? (chosen.workerThreads === false ? "process" : undefined);
  const sharesRealm = isolate ? isolate === "none" : !isParallel;
  const hasGlobalSetup = !sharesRealm &&
    modules.some(({ path }) => path && /mochaGlobal/.test(readText(path)));
  const forFiles: MochaOptions = {
    ...traitsOf(mocha && `${mocha.json.version}`),
    ui: options.ui === "tdd" ? "tdd" : "bdd",
    timeout: parseTimeout(chosen.timeout) ?? parseMochaTime(options.timeout),
    retries: chosen.retry === undefined && "retries" in options
      ? Number(options.retries)
      : undefined,
    cwd,
    config: answer.script && pathToFileURL(answer.script).href,
    require: modules.map(({ specifier }) => specifier),
    preloaded: node.preloaded,
    file: all("file").map((name) => fileOption(name, cwd)),
    grep: grepOf(options),
    checkLeaks: options["check-leaks"] === true,
    globals: all("global"),
    asyncOnly: options["async-only"] === true,
    forbidPending: options["forbid-pending"] === true,
    delay: options.delay === true,
    exit: options.exit === true,
    hasGlobalSetup,
  };
  // Mocha lists a `--file` as it was typed, perhaps without its extension.
  const located = (files: readonly string[]): string[] =>
    files.map((path) => statOf(path) ? path : projectFile(cwd, path) ?? path);
  let spec = located(answer.files);
  // A config that is a script, or a `--file`, may register a loader too.
  const isBare = mocha && command && node.isBare && !answer.script && forFiles.file.length === 0;
  const moduleRules = isBare ? bareNodeRules(nodeFlagsOf(answer), cwd) : undefined;
  const loaderRules = loaderRulesOf(node.loaderRequest);
  let isFirstListing = true;
  return {
    async listFiles() {
      if (!isFirstListing) spec = located(await listAgain());
      isFirstListing = false;
      return spec.map((path) => ({ path }));
    },
    searched: answer.spec,
    passWithNoTests: spec.length > 0 && options["fail-zero"] !== true && !isNarrowed(chosen),
    config: {
      failFast: options.bail === true || undefined,
      // A worker of `--parallel` never allows it.
      allowOnly: options["forbid-only"] !== true && !isParallel,
      concurrency: isParallel && Number(options.jobs) || undefined,
      ...node.config,
    },
    argv: splitArguments(request).mocha,
    leavesNodeEnv: true,
    loaderRules,
    typeCheck: tsNodeCheck(node.loaderRequest, request.cache),
    notices: node.notices,
    handOverAll: reasonToHandOver(answer) ?? loaderRules?.handOver,
    globalSetup: () => hasGlobalSetup ? modules : [],
    planOf: () => ({
      dialects: { mocha: sharesRealm ? { ...forFiles, spec } : forFiles },
      sharesRealmWith: sharesRealm ? spec : undefined,
      modules: moduleRules,
      program: mocha && binOf(mocha, "mocha"),
      hasNoLoadTimeout: true,
    }),
  };
}

/** A path or a title that was typed for avow and fits nothing is a slip, whatever Mocha allows. */
function isNarrowed({ paths, match, grep, only }: CommandOptions): boolean {
  return only === true || [paths, match, grep].some((given) => listOf(given).length > 0);
}

function fileOption(name: string, cwd: string): string {
  const path = projectFile(cwd, name);
  if (path) return path;
  throw new UsageError(`Mocha's --file names ${name}, and there is no ${resolve(cwd, name)}.`);
}

function grepOf({ grep, fgrep, invert: given }: MochaAnswer["options"]): Grep | undefined {
  const invert = given === true;
  if (fgrep) return { source: `${fgrep}`.replace(/[^\w\s]/g, "\\$&"), flags: "", invert };
  return grep ? { ...parseGrep(`${grep}`.replace(/^!/, "\\!")), invert } : undefined;
}
