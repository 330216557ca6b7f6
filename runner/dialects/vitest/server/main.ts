// The program in which the project's Vitest reads its config, finds the files, has Vite's plugins
// transform modules, and runs the global setup. It runs no tests.
import { basename, join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { ancestorsOf } from "../../../host/project/manifests.ts";
import { InputRecorder } from "../../shared/host/input_recorder.ts";
import { serveCalls } from "../../shared/host/tool_process.ts";
import { serialize } from "../options.ts";
import { CoverageRun } from "./coverage.ts";
import { resolveId, transform } from "./plugins.ts";
import type { Observed, ServerCalls } from "./protocol.ts";
import { resolveConfig } from "./resolve_config.ts";
import { nameOf, Session } from "./session.ts";

/** A package manager rewrites one of these whenever it changes what is installed. */
const INSTALL_RECORDS = [
  ".package-lock.json",
  ".modules.yaml",
  ".yarn-integrity",
  ".yarn-state.yml",
]
  .map((name) => join("node_modules", name)).concat("bun.lock", "deno.lock");

/** A plugin may go on reading for ever. */
const MOST_TURNS = 1000;

const { readFileSync, statSync } = process.getBuiltinModule("node:fs");
const recorder = new InputRecorder({
  programs: new RegExp(
    [
      /(esbuild|dart|sass)(\.exe|\.bat)?$/,
      // Native packages ask which C library there is, and before Vitest 4 its pool counts the cores.
      /^(ldd|getconf|net use|cat \/proc\/cpuinfo|sysctl -n hw)\b/,
      // tsx tells its own command, if that is there, which files it has loaded.
      /\btsx-[^\\/]+[\\/]\d+\.pipe$/,
    ].map(({ source }) => source).join("|"),
  ),
  // Vite expands .env files against a copy. The variables that those name are noted below.
  copiers: /node_modules[\\/](vite|rolldown-vite|vitest|@voidzero-dev)[\\/]|\bnode:/,
  // Before Vite 6, the bundle of a config is written beside it.
  temporaryFiles: /\.timestamp-\d+-\w+\.[cm]?js$/,
});
let session: Session;
let coverageRun: Promise<CoverageRun> | undefined;
const coverage = (): Promise<CoverageRun> => coverageRun ??= CoverageRun.start(session);

async function observed<Value>(value: Value): Promise<Observed<Value>> {
  const inputs = await recorder.take();
  for (const [way, path, stamp] of inputs) {
    if (way !== "content" || !stamp || !basename(path).startsWith(".env")) continue;
    for (const name of readFileSync(path, "utf8").match(/[a-z_]\w*/gi) ?? []) {
      recorder.note("variable", name);
    }
  }
  return { value, inputs: [...inputs, ...await recorder.take()] };
}

/** Vite looks for the config of PostCSS in the background, and that too is an input of its own config. */
async function filesRead(): Promise<void> {
  const isReading = (): boolean =>
    process.getActiveResourcesInfo?.().some((kind) => kind.includes("Req"));
  for (let turn = 0; turn < MOST_TURNS && isReading(); turn++) await setTimeout(1);
}

/** A plugin may also name a folder or a glob, of which it has read an unknown part. */
function noteWatched(path: string): void {
  const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
  recorder.note(isFile ? "content" : "unknown", resolve(path));
}

serveCalls<ServerCalls>({
  async open(command) {
    for (const folder of ancestorsOf(command.cwd)) {
      for (const name of INSTALL_RECORDS) recorder.note("content", join(folder, name));
      recorder.ignore(join(folder, "node_modules", ".vite"));
    }
    const startedAt = Date.now();
    session = await Session.open(command);
    const resolved = resolveConfig(session, startedAt);
    await filesRead();
    // Vite bundles a config with native code, which reads unseen.
    for (const path of resolved.configFiles) recorder.note("content", path);
    return observed({ ...resolved, env: recorder.changedVariables });
  },

  async listFiles() {
    const listed = await observed(await session.listFiles());
    // A plugin may list the same folders, and what it makes then depends on them too.
    recorder.startOver();
    return listed;
  },

  /** Follows `loadEnvironment` in Vitest's integrations/env/loader.ts. */
  async findEnvironment({ project: projectName, name }) {
    const project = session.projectNamed(projectName);
    const specifier = /^[./]/.test(name)
      ? resolve(project.config.root, name)
      : `vitest-environment-${name}`;
    const target = { project: projectName, isClient: false, isForced: true };
    const path = await resolveId(session.viteOf(project), { ...target, specifier }) ??
      resolve(project.config.root, name);
    const { runner } = project;
    const { default: found } =
      await (session.traits.usesViteNode ? runner.executeId(path) : runner.import(path));
    if (typeof found !== "object") throw new TypeError(`${path} exports no environment.`);
    const byMode = { web: "client", ssr: "ssr" }[found.transformMode!];
    return observed({ path, viteEnvironment: found.viteEnvironment ?? byMode ?? found.name });
  },

  async resolveId(request) {
    return observed(
      await resolveId(session.viteOf(session.projectNamed(request.project)), request),
    );
  },

  async transform(request) {
    const vite = session.viteOf(session.projectNamed(request.project));
    return observed(await transform(vite, request, noteWatched));
  },

  startCoverage: async () => void await coverage(),
  transformCounted: async (request) => (await coverage()).transform(request),
  addCoverage: async (counts) => (await coverage()).add(counts),
  finishCoverage: async ({ hasFailed, others }) => (await coverage()).finish(hasFailed, others),

  async setUp(names) {
    const projects = names.map((name) => session.projectNamed(name));
    const before = recorder.changedVariables;
    await session.vitest.initializeGlobalSetup(
      projects.map((project) => ({ project, 0: project })),
    );
    const provided = projects.map((project) => [nameOf(project), project.getProvidedContext()]);
    const changed = Object.entries(recorder.changedVariables);
    return {
      provided: serialize(Object.fromEntries(provided)),
      env: Object.fromEntries(changed.filter(([name, value]) => before[name] !== value)),
    };
  },

  async tearDown() {
    await session.vitest.close();
    // Vitest prints the error of a teardown and sets this. So may a teardown itself.
    if (process.exitCode) throw new Error("The global teardown failed.");
  },
});
