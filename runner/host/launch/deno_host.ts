// Deno, as the host sees it.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { LaneSetup } from "../../protocol/messages.ts";
import { PACKAGE_URL } from "../../protocol/own_modules.ts";
import { ancestorsOf } from "../project/manifests.ts";
import type { Settings } from "../settings.ts";
import { UsageError } from "../usage_error.ts";
import { hostFlags } from "./deno_flags.ts";
import { laneArguments, launch, nameOf } from "./deno_launch.ts";
import { permissionComplaint, withNeeds, withPermissions } from "./deno_permissions.ts";
import type { HostRuntime } from "./runtime.ts";

function notices({ nodeArguments, denoArguments }: Settings): string[] {
  const messages = withPermissions(denoArguments).notices;
  if (nodeArguments.length > 0) {
    messages.push(`"nodeArguments" has no effect on Deno: ${nodeArguments.join(" ")}`);
  }
  for (const flag of hostFlags().leftBehind) {
    if (denoArguments.map(nameOf).includes(flag)) continue;
    messages.push(`Deno's ${flag} does not reach the tests. Put it in "denoArguments".`);
  }
  return messages;
}

/** What a lane must be allowed, however little the tests are: its own files, and packages' code. */
function needsOf(
  { inbox, journal, alarm, entry }: LaneSetup,
  root: string,
): Record<string, string[]> {
  const own = [inbox, journal, alarm];
  const code = [entry, PACKAGE_URL].filter((url) => url.startsWith("file:")).map((url) =>
    fileURLToPath(url)
  );
  const { DENO_DIR, XDG_CACHE_HOME, LOCALAPPDATA, HOME = "" } = process.env;
  const caches = XDG_CACHE_HOME ?? LOCALAPPDATA ??
    join(HOME, Deno.build.os === "darwin" ? "Library/Caches" : ".cache");
  const packages = [
    join(DENO_DIR ?? join(caches, "deno"), "npm"),
    ...ancestorsOf(root).map((folder) => join(folder, "node_modules")),
  ];
  return { read: [...own, ...code, ...packages], write: own };
}

/** The Deno side of {@link HostRuntime}. */
export const denoHost: HostRuntime = {
  name: "deno",
  userFlags: ({ denoArguments }) => [...hostFlags().passedOn, ...denoArguments],

  startLane(request) {
    const { settings, flags, environment: env, setup } = request;
    const denoArguments = withNeeds(settings.denoArguments, needsOf(setup, settings.root));
    const child = launch({
      args: laneArguments({ ...settings, denoArguments }, flags),
      cwd: settings.root,
      env,
    }, setup);
    const readers = {
      stdout: child.stdout.getReader({ mode: "byob" }),
      stderr: child.stderr.getReader({ mode: "byob" }),
    };
    const drain = async (stream: keyof typeof readers): Promise<void> => {
      // Left to itself the stream takes a new buffer for each read, and a long run piles them up.
      for (let buffer = new ArrayBuffer(16_384);;) {
        const { value, done } = await readers[stream].read(new Uint8Array(buffer));
        if (done) return;
        request.onOutput(stream, value);
        buffer = value.buffer;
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

  notices,

  checkPermissions() {
    const complaint = permissionComplaint();
    if (complaint) throw new UsageError(complaint);
  },
};
