// Finds the standard library, and declares the tests that need it.
import { resolve } from "node:path";
import { e2e, type Project, type Result } from "../e2e/harness.ts";

const EXAMPLE = new URL("../../examples/std/", import.meta.url);
const PROBE_MILLISECONDS = 4000;
const FOR_THE_REGISTRY = [
  "JSR_URL",
  "HTTPS_PROXY",
  "HTTP_PROXY",
  "NO_PROXY",
  "DENO_CERT",
];

const checkout = Deno.env.get("AVOW_STD_CHECKOUT");
if (checkout) {
  try {
    Deno.statSync(resolve(checkout, "testing", "deno.json"));
  } catch {
    throw new Error(
      `AVOW_STD_CHECKOUT must name a checkout of denoland/std, not ${checkout}.`,
    );
  }
}

/** Has Deno fetch one small module, once, and stops it if that takes long. */
async function isJsrInReach(): Promise<boolean> {
  const { success } = await new Deno.Command(Deno.execPath(), {
    args: [
      "cache",
      "--no-config",
      "--no-lock",
      "--reload",
      "jsr:@std/cli@1/parse-args",
    ],
    signal: AbortSignal.timeout(PROBE_MILLISECONDS),
  }).output();
  return success;
}

const isAvailable = Boolean(checkout) || await isJsrInReach();

/** Declares a test on a copy of examples/std. Without the library it is skipped, and says why. */
export function withStd(
  name: string,
  body: (
    project: Project,
    run: (...args: string[]) => Promise<Result>,
  ) => Promise<void>,
): void {
  if (!isAvailable) {
    const reason = "JSR is out of reach, and AVOW_STD_CHECKOUT names no checkout of denoland/std";
    return Deno.test.ignore(`${name} (skipped: ${reason})`, () => {});
  }
  e2e(name, (project) => {
    const read = (file: string) => Deno.readTextFileSync(new URL(file, EXAMPLE));
    const links = checkout ? [resolve(checkout)] : undefined;
    project.write({
      "package.json": null,
      "deno.json": JSON.stringify({ ...JSON.parse(read("deno.json")), links }),
      "tally.ts": read("tally.ts"),
      "tally_test.ts": read("tally_test.ts"),
    });
    const env = Object.fromEntries(
      Object.entries(Deno.env.toObject()).filter(([key]) => FOR_THE_REGISTRY.includes(key)),
    );
    return body(
      project,
      (...args) => project.run(["--timeout=1m", ...args], { env }),
    );
  }, ["deno"]);
}
