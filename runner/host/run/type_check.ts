// `--check`: runs the project's own type checker while the tests run.
import { execFile } from "node:child_process";
import { join, resolve } from "node:path";
import process from "node:process";
import type { Tsconfig } from "../../../compiler/config/tsconfig.ts";
import { installedTypeScript } from "../../../compiler/config/tsconfigs.ts";
import type { RawFailure } from "../../protocol/messages.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import { nameOf } from "../discover/names.ts";
import { packageManifest } from "../project/manifests.ts";
import { type Project, readProject } from "../project/project.ts";
import type { Settings, TestFile } from "../settings.ts";
import { framesOf } from "./locate.ts";
import { denoErrors, tscErrors } from "./type_errors.ts";

const IS_DENO = "Deno" in globalThis;
/** Windows allows a command line 32,767 characters. */
const FILES_AT_ONCE = 200;
/** The flags of `deno run` that `deno check` takes too, and needs to see the same program. */
const FLAG_WITH_VALUE = /^(-c|--(config|import-map|conditions|lock|cert))$/;
const FLAG_ALONE =
  /^(-c=|--(config|import-map|conditions|lock|cert|allow-import|unstable-|no-(config|lock|npm|remote)|node-modules-dir|vendor|frozen))/;

/** One run of a checker. */
interface Check {
  readonly name: string;
  readonly command: readonly string[];
  errorsIn(output: string): RawFailure[];
}

/** Emits a fault for each type error. A checker that gives no verdict is a fault too. */
export async function checkTypes(
  settings: Settings,
  files: readonly TestFile[],
  emit: (event: RawEvent) => void,
  signal: AbortSignal,
): Promise<void> {
  // Two configs may hold the same file.
  const told = new Set<string>();
  const tell = (failure: RawFailure): void => {
    const key = failure.message + failure.stack;
    const [at] = framesOf(failure.stack ?? "", settings.root);
    const title = at ? `Type error at ${at.file}:${at.line}:${at.column}` : "The type check";
    if (!told.has(key)) emit({ type: "fault", title, failure });
    told.add(key);
  };
  try {
    const project = readProject(settings.root, settings.denoArguments);
    const checks = project.compiler === "deno"
      ? denoChecks(settings, files)
      : tscChecks(project, settings.root, files, (message) => emit({ type: "notice", message }));
    for (const check of checks) (await errorsOf(check, settings.root, signal)).forEach(tell);
  } catch (error) {
    if (!signal.aborted) tell({ kind: "misuse", message: (error as Error).message });
  }
}

function denoChecks({ denoArguments }: Settings, files: readonly TestFile[]): Check[] {
  const flags = denoArguments.filter((word, index) =>
    FLAG_WITH_VALUE.test(word) || FLAG_ALONE.test(word) ||
    FLAG_WITH_VALUE.test(denoArguments[index - 1] ?? "")
  );
  const start = [IS_DENO ? Deno.execPath() : "deno", "check", "--quiet", ...flags];
  return Array.from({ length: Math.ceil(files.length / FILES_AT_ONCE) }, (_, index) => {
    const share = files.slice(index * FILES_AT_ONCE, (index + 1) * FILES_AT_ONCE);
    const command = [...start, ...share.map(({ name }) => `./${name}`)];
    return { name: "deno check", command, errorsIn: denoErrors };
  });
}

/** The root's config with all that it refers to, and the config of each test. */
function tscChecks(
  { tsconfigs }: Project,
  root: string,
  files: readonly TestFile[],
  notice: (message: string) => void,
): Check[] {
  const main = tsconfigs.at(join(root, "tsconfig.json"));
  const owners = files.map(({ path }) => tsconfigs.ownerOf(path));
  const configs = [...new Set([...main ? tsconfigs.withReferences(main) : [], ...owners])]
    .filter((config): config is Tsconfig => config?.isSolution === false);
  if (configs.length === 0) {
    throw new Error("--check found no tsconfig.json. Create one with `npx tsc --init`.");
  }
  const missed = files.filter(({ path }, index) =>
    /\.[cm]?tsx?$/.test(path) && !owners[index]?.includes(path)
  );
  if (missed.length > 0) {
    const others = missed.length > 1 ? ` and ${missed.length - 1} more` : "";
    notice(`--check leaves out ${missed[0].name}${others}, which no tsconfig includes.`);
  }
  return configs.map(({ path, options }) => ({
    name: `tsc -p ${nameOf(root, path)}`,
    command: [
      ...tscFor(path, root),
      ...["-p", path, "--noEmit", "--pretty", "false"],
      ...options.emitDeclarationOnly ? ["--emitDeclarationOnly", "false"] : [],
    ],
    errorsIn: (output) => tscErrors(output, root),
  }));
}

function tscFor(config: string, root: string): string[] {
  const folder = installedTypeScript(join(config, ".."))?.folder;
  const script = folder && (packageManifest(folder)?.json.bin as { tsc?: string })?.tsc;
  if (!folder || !script) {
    throw new Error(
      `--check needs TypeScript for ${nameOf(root, config)}, and it is not installed. ` +
        "Add typescript to the project's devDependencies.",
    );
  }
  const runtime = IS_DENO
    ? [Deno.execPath(), "run", "-A", "--no-config", "--node-modules-dir=manual"]
    : [process.execPath];
  return [...runtime, resolve(folder, script)];
}

function errorsOf(check: Check, cwd: string, signal: AbortSignal): Promise<RawFailure[]> {
  const [program, ...args] = check.command;
  const env = { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined, RUST_BACKTRACE: "0" };
  return new Promise((settle, reject) => {
    execFile(program, args, { cwd, env, signal, maxBuffer: Infinity }, (error, stdout, stderr) => {
      if (!error) return settle([]);
      const output = `${stdout}\n${stderr}`.trim();
      const errors = check.errorsIn(output);
      if (errors.length > 0) return settle(errors);
      const cause = error.code === "ENOENT" ? `${program} is not on the PATH.` : output;
      reject(new Error(`${check.name} could not check the types: ${cause || error.message}`));
    });
  });
}
