// The checks that Deno can run after a test, as far as they can be made from outside Deno.
import type { Job, RawFailure } from "../protocol.ts";
import { original } from "../worker/builtins.ts";
import { liveTimers } from "../worker/timers.ts";
import type { Sanitizers } from "./definition.ts";

type Resources = Record<string, string>;

/** Returns the exit code that a test has set, and sets it back. */
export function takeExitCode(): number {
  const code = Deno.exitCode;
  if (code) Deno.exitCode = 0;
  return code;
}

/** The sanitizers that the environment or a deno.json switches on for a file. */
export function configuredSanitizers({ url, rootUrl }: Job): { ops: boolean; resources: boolean } {
  let configured: Sanitizers = {};
  for (let folder = new URL(".", url), last = ""; folder.href !== last;) {
    const config = configIn(folder);
    if (folder.href.startsWith(rootUrl) || config?.workspace) {
      configured = { ...config?.test, ...configured };
    }
    [last, folder] = [folder.href, new URL("..", folder)];
  }
  const isSet = (name: string): boolean => process.env[`DENO_TEST_SANITIZE_${name}`] === "1";
  return {
    ops: isSet("OPS") || configured.sanitizeOps === true,
    resources: isSet("RESOURCES") || configured.sanitizeResources === true,
  };
}

/** A folder's Deno config, if it has a word on sanitizers. */
function configIn(folder: URL): { workspace?: unknown; test?: Sanitizers } | undefined {
  for (const name of ["deno.json", "deno.jsonc"]) {
    try {
      const text = Deno.readTextFileSync(new URL(name, folder));
      if (!text.includes('"sanitize')) return undefined;
      const without = (json: string, noise: string): string =>
        json.replace(new RegExp(String.raw`("(?:[^"\\]|\\.)*")|${noise}`, "g"), "$1");
      return original.parse(
        without(without(text, String.raw`//.*|/\*[^]*?\*/`), ",(?=\\s*[\\]}])"),
      );
    } catch { /* There is no such file, or none that Deno could read. */ }
  }
}

function openResources(): Resources | undefined {
  const internals = Reflect.get(Deno, Reflect.get(Deno, "internal"));
  return (internals as { core?: { resources?(): Resources } } | undefined)?.core?.resources?.();
}

/** Notes what is open before a test. The result says what the test has leaked since. */
export function watchForLeaks(
  { sanitizeOps, sanitizeResources }: Sanitizers,
  notice: (message: string) => void,
): (() => RawFailure | undefined) | undefined {
  if (!sanitizeOps && !sanitizeResources) return undefined;
  const timers = new Set(liveTimers());
  const before = sanitizeResources ? openResources() : undefined;
  if (sanitizeOps) {
    notice(
      '"sanitizeOps" finds only leaked timers here. Use deno test to find other operations that ' +
        "a test leaves pending.",
    );
  }
  if (sanitizeResources && !before) {
    notice('"sanitizeResources" finds only leaked timers on this version of Deno.');
  }
  return () => {
    const after = before && openResources();
    const timersNow = new Set(liveTimers());
    const missing = (from: Resources = {}, among: Resources = {}): string[] =>
      Object.keys(among).filter((id) => !(id in from)).map((id) => among[id]);
    const leaks = [
      ...[...timersNow].filter((timer) => !timers.has(timer)).map(() => "left a timer running"),
      ...[...timers].filter((timer) => !timersNow.has(timer))
        .map(() => "saw the end of a timer that it did not start"),
      ...missing(before, after).map((name) => `left a resource open (${name})`),
      ...missing(after, before).map((name) => `closed a resource that it did not open (${name})`),
    ];
    if (leaks.length === 0) return undefined;
    return {
      kind: "misuse",
      message: `A sanitizer found that the test:\n- ${leaks.join("\n- ")}`,
      hint: "Clear and close what the test starts, and only that.",
    };
  };
}
