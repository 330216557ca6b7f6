// `deno task test` runs the quick set, and `deno task test:all` every test on every runtime.
// `test:all --skip-quick` runs what the quick set leaves. Other arguments go to `deno test`.
import { fileURLToPath } from "node:url";

/** Files and folders that are quick and install nothing large. Their `e2e` cases run on Deno. */
const QUICK = [
  "tests/assert/compare_test.ts",
  "tests/assert/diagram_test.ts",
  "tests/assert/portable_test.ts",
  "tests/assert/instrument/bindings_test.ts",
  "tests/compiler/compile_test.ts",
  "tests/assert/instrument/meaning_test.ts",
  "tests/assert/instrument/recorder_test.ts",
  "tests/chain",
  "tests/signature",
  "tests/runner/main/init_test.ts",
  "tests/runner/main/script/plan_test.ts",
  "tests/runner/layout_test.ts",
  "tests/runner/host/config/arguments_test.ts",
  "tests/runner/host/config/flag_aliases_test.ts",
  "tests/runner/host/config/settings_of_test.ts",
  "tests/runner/host/coverage/conclude_test.ts",
  "tests/runner/host/coverage/counts_test.ts",
  "tests/runner/host/project/project_test.ts",
  "tests/runner/host/report/destinations_test.ts",
  "tests/runner/host/report/formats_test.ts",
  "tests/runner/host/report/hostile_text_test.ts",
  "tests/runner/host/report/merge_test.ts",
  "tests/runner/host/report/terminal_test.ts",
  "tests/runner/host/run/file_record_test.ts",
  "tests/runner/host/watch/keys_test.ts",
  "tests/runner/host/watch/tree_test.ts",
  "tests/runner/dialects/ava/assertions_test.ts",
  "tests/runner/dialects/ava/equality_test.ts",
  "tests/runner/dialects/ava/snapshot/store_test.ts",
  "tests/e2e/assertions_test.ts",
  "tests/e2e/command_line_test.ts",
  "tests/e2e/coverage_test.ts",
  "tests/e2e/declaring_test.ts",
  "tests/e2e/faults/order_test.ts",
  "tests/e2e/reporters_test.ts",
  "tests/e2e/running_test.ts",
];

// This throws for a path that has gone, which would shrink the quick set in silence.
const END_TO_END = QUICK.filter((path) => {
  const url = new URL(`../${path}`, import.meta.url);
  return Deno.statSync(url).isFile && Deno.readTextFileSync(url).includes("harness.ts");
});

// Many tests wait for a timeout, and one more file than there are cores fills that time.
const JOBS = Deno.env.get("DENO_JOBS") ?? `${navigator.hardwareConcurrency + 1}`;

async function passes(selection: string[], runtimes?: string): Promise<boolean> {
  const own = ["--quick", "--skip-quick"];
  const flags = Deno.args.filter((argument) => !own.includes(argument));
  const { success } = await new Deno.Command(Deno.execPath(), {
    args: ["test", "-A", "--no-check", "--parallel", ...flags, ...selection],
    cwd: fileURLToPath(new URL("..", import.meta.url)),
    env: { DENO_JOBS: JOBS, ...runtimes && { AVOW_TEST_RUNTIMES: runtimes } },
  }).spawn().status;
  return success;
}

async function verdicts(): Promise<boolean[]> {
  if (Deno.args.includes("--quick")) return [await passes(QUICK, "deno")];
  if (!Deno.args.includes("--skip-quick")) return [await passes(["tests"])];
  return [await passes([`--ignore=${QUICK}`, "tests"]), await passes(END_TO_END, "!deno")];
}

if ((await verdicts()).includes(false)) Deno.exitCode = 1;
