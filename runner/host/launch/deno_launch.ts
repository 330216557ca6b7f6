// Starts the process of a lane on Deno. It needs no `node:` module, so that the first lane can
// start at once and be ready by the time that the rest of the host has loaded.
import type { EarlyStart, LaneSetup } from "../../protocol/messages.ts";
import { ownUrl } from "../../protocol/own_modules.ts";
import type { Settings } from "../settings.ts";
import { hostFlags } from "./deno_flags.ts";
import { withPermissions } from "./deno_permissions.ts";

/** All that is fixed once a lane's process has started. */
export interface Launch {
  readonly args: readonly string[];
  readonly cwd: string;
  readonly env: Readonly<Record<string, string>>;
}

interface EarlyLane {
  /** How it was started, and all that it inherited. */
  readonly fingerprint: string;
  readonly child: Deno.ChildProcess;
  /** The file that it is watching for its setup. */
  readonly setupPath: string;
}

// It is global because the host's bundle has its own copy of this module.
const early = ((globalThis as Record<symbol, unknown>)[Symbol.for("avow.earlyLane")] ??= {}) as {
  lane?: EarlyLane;
};

// Words that mean that no test may run, or that the guess below would be wrong.
const NO_PLAIN_RUN =
  /^(--?(h|help|version|deno-arguments.*|coverage.*|intercepted)?|compare|init|merge|instrument|reset-cache|debug)$/;

// Deno panics if the collector's own thread visits a `vm` module just as that is being linked. V8
// leaves this flag out of the key of cached bytecode, and Deno adds it to the user's own.
const SAFE_COLLECTOR = "--v8-flags=--no-cppheap-concurrent-marking";

/** The name of a flag, without its value. */
export function nameOf(flag: string): string {
  return flag.split("=")[0];
}

/** The flags under which a project's code runs, with some more that the user's own override. */
export function projectFlags(
  settings: Pick<Settings, "conventions" | "denoArguments">,
  more: readonly string[] = [],
): string[] {
  // A project that was written for Node leaves unsaid what Deno wants to have spelled out.
  const lenient = settings.conventions === "deno" ? [] : ["--sloppy-imports"];
  const chosen = withPermissions(settings.denoArguments).flags;
  // Deno refuses some flags when they come twice.
  const isOpen = (flag: string): boolean => !chosen.some((given) => nameOf(given) === nameOf(flag));
  const defaults = [...more, "--no-prompt", ...lenient, ...hostFlags().passedOn];
  return [...defaults.filter(isOpen), ...chosen];
}

/** Deno's arguments for a lane. */
export function laneArguments(
  settings:
    & Pick<Settings, "conventions" | "denoArguments" | "coverage" | "argv">
    & Partial<Pick<Settings, "suites">>,
  flags: readonly string[],
): string[] {
  // CommonJS that comes from the code cache has no counters for its blocks.
  const counted = settings.coverage || settings.suites?.main?.coverage ? ["--no-code-cache"] : [];
  // The inspector's address is among what --quiet hides.
  const quiet = flags.some((flag) => flag.startsWith("--inspect")) ? [] : ["--quiet"];
  // With its program on standard input, Deno takes the config of the working directory, so the
  // project's import map, workspace and node_modules are in force and avow's own are not.
  return [
    "run",
    SAFE_COLLECTOR,
    ...projectFlags(settings, [...quiet, ...counted]),
    ...flags,
    "-",
    ...settings.argv,
  ];
}

/** `written` resolves once the process has been handed its program. */
function spawn(
  { args, cwd, env }: Launch,
  setup: LaneSetup | EarlyStart,
): { child: Deno.ChildProcess; written: Promise<void> } {
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  const child = new Deno.Command(Deno.execPath(), { args: [...args], cwd, env, ...pipes }).spawn();
  const lane = JSON.stringify(ownUrl("denoLane"));
  const program = `import { runLane } from ${lane}; runLane(${JSON.stringify(setup)});`;
  const input = child.stdin.getWriter();
  // A process that is gone before it has read this is reported through its status.
  const written = input.write(new TextEncoder().encode(program))
    .then(() => input.close())
    .catch(() => {});
  return { child, written };
}

/** Starts a lane as a run without config would. It does nothing until {@link launch} adopts it. */
export async function startEarlyLane(args: readonly string[]): Promise<void> {
  const has = (name: string): boolean => {
    try {
      return Deno.statSync(name).isFile;
    } catch {
      return false;
    }
  };
  const isDenoProject = has("deno.json") || has("deno.jsonc");
  if (args.some((word) => NO_PLAIN_RUN.test(word)) || !(isDenoProject || has("package.json"))) {
    return;
  }
  const guess = {
    conventions: isDenoProject ? "deno" : undefined,
    denoArguments: [],
    argv: [],
  } as const;
  try {
    // Following a package's script changes the environment, and then the guess is wrong.
    const hasScript = !isDenoProject && /"test"\s*:/.test(Deno.readTextFileSync("package.json"));
    if (hasScript && !Deno.env.has("npm_lifecycle_script")) return;
    const env = { NODE_ENV: Deno.env.get("NODE_ENV") ?? "test" };
    const launch = { args: laneArguments(guess, []), cwd: Deno.cwd(), env };
    const setupPath = Deno.makeTempFileSync({ prefix: "avow-" });
    const { child, written } = spawn(launch, { setupPath });
    early.lane = { fingerprint: fingerprintOf(launch), child, setupPath };
    addEventListener("unload", dismissEarlyLane);
    await written;
  } catch { /* The lane that the run starts will say what is wrong. */ }
}

/** A config module may set variables. */
function fingerprintOf(launch: Launch): string {
  return JSON.stringify([launch, Object.entries(Deno.env.toObject()).sort()]);
}

function dismissEarlyLane(): void {
  const { lane } = early;
  early.lane = undefined;
  try {
    if (lane) Deno.removeSync(lane.setupPath);
    lane?.child.kill("SIGKILL");
  } catch { /* It has already ended. */ }
}

/** Starts a lane, or adopts the early one if it was started in just this way. */
export function launch(wanted: Launch, setup: LaneSetup): Deno.ChildProcess {
  const { lane } = early;
  // A config may take so long to load that the lane has given up.
  if (
    !lane || performance.now() > 10_000 || lane.fingerprint !== fingerprintOf(wanted)
  ) {
    dismissEarlyLane();
    return spawn(wanted, setup).child;
  }
  early.lane = undefined;
  Deno.writeTextFileSync(lane.setupPath, `${JSON.stringify(setup)}\n`);
  // The lane removes the file once it has read it, unless it is ended first.
  lane.child.status.then(() => Deno.removeSync(lane.setupPath)).catch(() => {});
  return lane.child;
}
