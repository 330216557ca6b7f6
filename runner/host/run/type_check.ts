// Checks types while the tests run: as the project's runner would, and under `--check` with the
// project's own type checker.
import { execFile } from "node:child_process";
import { join, resolve } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import type { Tsconfig } from "../../../compiler/config/tsconfig.ts";
import { installedTypeScript } from "../../../compiler/config/tsconfigs.ts";
import type { RawFailure } from "../../protocol/messages.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import type { TypeCheck } from "../dialect/gates.ts";
import { nameOf } from "../discover/names.ts";
import { privateCacheFolder } from "../project/cache.ts";
import { checksum } from "../../protocol/checksum.ts";
import { packageManifest } from "../project/manifests.ts";
import { type Project, readProject } from "../project/project.ts";
import type { Settings, TestFile } from "../settings.ts";
import { framesOf } from "./locate.ts";
import { denoErrors, tscErrors } from "./type_errors.ts";

const IS_DENO = "Deno" in globalThis;
/** Windows allows a command line 32,767 characters. */
const FILES_AT_ONCE = process.platform === "win32" ? 150 : 1000;
/** The flags of `deno run` that `deno check` takes too, and needs to see the same program. */
const FLAG_WITH_VALUE = /^(-c|--(config|import-map|conditions|lock|cert))$/;
const FLAG_ALONE =
  /^(-c=|--(config|import-map|conditions|lock|cert|allow-import|unstable-|no-(config|lock|npm|remote)|node-modules-dir|vendor|frozen))/;

/** One run of a checker. */
export interface Check {
  readonly name: string;
  readonly command: readonly string[];
  errorsIn(output: string): RawFailure[];
}

/** The type checks of one run. */
export class TypeChecks {
  readonly #settings: Settings;
  readonly #runners: TypeCheck | undefined;
  readonly #loaded = new Set<string>();
  #endLoading = (): void => {};
  #checking: Promise<void> | undefined;

  /** `runners` is the check of the project's runner. It follows that of `--check`. */
  constructor(settings: Settings, runners?: TypeCheck) {
    this.#settings = settings;
    this.#runners = runners;
  }

  /** Emits a fault for each type error. A checker that gives no verdict is a fault too. */
  start(files: readonly TestFile[], emit: (event: RawEvent) => void, signal: AbortSignal): void {
    const settings = this.#settings;
    const { root, denoArguments } = settings;
    const loaded = new Promise<string[]>((done) =>
      this.#endLoading = () => done([...this.#loaded])
    );
    // Two configs may hold the same file.
    const told = new Set<string>();
    const tell = (failure: RawFailure): void => {
      const key = failure.message + failure.stack;
      const [at] = framesOf(failure.stack ?? "", root);
      const title = at ? `Type error at ${at.file}:${at.line}:${at.column}` : "The type check";
      if (!told.has(key)) emit({ type: "fault", title, failure });
      told.add(key);
    };
    this.#checking = (async () => {
      if (settings.check) {
        const project = readProject(root, denoArguments);
        const checks = project.compiler === "deno"
          ? denoChecks(["check"], denoArguments, files)
          : tscChecks(project, settings, files, (message) => emit({ type: "notice", message }));
        (await runChecks(checks, root, signal)).forEach(tell);
      }
      (await this.#runners?.run({ files, loaded, denoArguments, signal }))?.forEach(tell);
    })().catch(({ message }: Error) => {
      const hint = "To run the tests without it, pass --no-check.";
      if (!signal.aborted) tell({ kind: "misuse", message, hint });
    });
  }

  /** Takes the names of the modules that a test file loaded. */
  noteLoaded(names: readonly string[] = []): void {
    for (const name of names) this.#loaded.add(resolve(this.#settings.root, name));
  }

  /** Call it when the tests have ended. */
  async finish(): Promise<void> {
    this.#endLoading();
    await this.#checking;
  }
}

/** The errors that some checks find, one check after the other. Throws if one gives no verdict. */
export async function runChecks(
  checks: readonly Check[],
  cwd: string,
  signal: AbortSignal,
): Promise<RawFailure[]> {
  const errors: RawFailure[][] = [];
  for (const check of checks) errors.push(await errorsOf(check, cwd, signal));
  return errors.flat();
}

/** The checks of some files by a command of Deno's, which keeps a cache of its own. */
export function denoChecks(
  command: readonly string[],
  denoArguments: readonly string[],
  files: readonly TestFile[],
): Check[] {
  const flags = denoArguments.filter((word, index) =>
    FLAG_WITH_VALUE.test(word) || FLAG_ALONE.test(word) ||
    FLAG_WITH_VALUE.test(denoArguments[index - 1] ?? "")
  );
  const start = [IS_DENO ? Deno.execPath() : "deno", ...command, "--quiet", ...flags];
  return Array.from({ length: Math.ceil(files.length / FILES_AT_ONCE) }, (_, index) => {
    const share = files.slice(index * FILES_AT_ONCE, (index + 1) * FILES_AT_ONCE);
    return {
      name: `deno ${command[0]}`,
      command: [...start, ...share.map(({ path }) => pathToFileURL(path).href)],
      errorsIn: denoErrors,
    };
  });
}

/** The root's config with all that it refers to, and the config of each test. */
function tscChecks(
  { tsconfigs }: Project,
  { root, cache }: Settings,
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
  const kept = cache && privateCacheFolder(root);
  return configs.map(({ path, options }) => ({
    name: `tsc -p ${nameOf(root, path)}`,
    command: [
      ...tscFor(path, root),
      ...["-p", path, "--noEmit", "--pretty", "false"],
      // With `outFile`, tsc keeps no such record.
      ...kept && !options.outFile
        ? ["--incremental", "--tsBuildInfoFile", join(kept, `${checksum(path)}.tsbuildinfo`)]
        : [],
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
