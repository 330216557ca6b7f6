// Deno, as the host sees it.
import { UsageError } from "../usage_error.ts";
import type { HostRuntime, LaneRequest } from "./host_side.ts";

const PERMISSIONS = ["read", "write", "env", "run", "sys", "ffi", "net", "import"] as const;
const NEEDED = PERMISSIONS.slice(0, 6);

function isGranted(name: string): boolean {
  return Deno.permissions.querySync({ name } as Deno.PermissionDescriptor).state === "granted";
}

/** Tests get each permission that the host was given whole. A part of one cannot be read back. */
function permissionFlags(): string[] {
  const granted = PERMISSIONS.filter(isGranted);
  return granted.length === PERMISSIONS.length ? ["-A"] : granted.map((name) => `--allow-${name}`);
}

function laneArguments({ settings, flags }: LaneRequest): string[] {
  // A project that was written for Node leaves unsaid what Deno wants to have spelled out.
  const lenient = settings.conventions === "deno" ? [] : ["--sloppy-imports"];
  // With its program on standard input, Deno takes the config of the working directory, so the
  // project's import map, workspace and node_modules are in force and avow's own are not.
  return [
    "run",
    "--quiet",
    "--no-prompt",
    ...permissionFlags(),
    ...lenient,
    ...flags,
    "-",
    ...settings.argv,
  ];
}

const lent = new Map<string, Promise<Record<string, string>>>();

async function foldersOf(specifier: string): Promise<Record<string, string>> {
  const args = ["info", "--json", "--no-config", "--no-lock", "--node-modules-dir=none", specifier];
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
  const text = new TextDecoder().decode(success ? stdout : stderr);
  if (!success) throw new Error(`avow could not get its dependency ${specifier}:\n${text}`);
  const packages = Object.values<{ name: string; localPath: string }>(JSON.parse(text).npmPackages);
  return Object.fromEntries(packages.map(({ name, localPath }) => [name, localPath]));
}

/** The Deno side of {@link HostRuntime}. */
export const denoHost: HostRuntime = {
  name: "deno",

  // Deno takes a `.js` file for an ES module unless its package says otherwise, whatever it holds.
  canLoad: (path, isInModulePackage) => isInModulePackage || !path.endsWith(".js"),

  startLane(request) {
    const child = new Deno.Command(Deno.execPath(), {
      args: laneArguments(request),
      cwd: request.settings.root,
      env: request.environment,
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    const lane = JSON.stringify(import.meta.resolve("./deno_lane.ts"));
    const program = `import { runLane } from ${lane}; runLane(${JSON.stringify(request.setup)});`;
    const input = child.stdin.getWriter();
    // A process that is gone before it has read this is reported through `exited`.
    input.write(new TextEncoder().encode(program)).then(() => input.close()).catch(() => {});
    const readers = { stdout: child.stdout.getReader(), stderr: child.stderr.getReader() };
    const drain = async (stream: keyof typeof readers): Promise<void> => {
      for (let chunk; (chunk = (await readers[stream].read()).value);) {
        request.onOutput(stream, chunk);
      }
    };
    return {
      exited: child.status.then(({ code, signal }) =>
        signal ? `by ${signal}` : `with code ${code}`
      ),
      drained: Promise.all([drain("stdout"), drain("stderr")]),
      kill(): void {
        try {
          child.kill("SIGKILL");
        } catch { /* It has already ended. */ }
      },
      release: () => Object.values(readers).forEach((reader) => reader.cancel().catch(() => {})),
    };
  },

  lendPackages(name) {
    if (!lent.has(name)) lent.set(name, foldersOf(import.meta.resolve(name)));
    return lent.get(name)!;
  },

  notices: ({ nodeArguments }) =>
    nodeArguments.length > 0
      ? [`"nodeArguments" has no effect on Deno: ${nodeArguments.join(" ")}`]
      : [],

  checkPermissions() {
    const flags = NEEDED.filter((name) => !isGranted(name)).map((name) => `--allow-${name}`);
    if (flags.length === 0) return;
    throw new UsageError(
      `avow lacks a permission. Add ${flags.join(" ")} after "deno run", or use -A.`,
    );
  },
};
