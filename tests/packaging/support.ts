// Projects that use avow from outside the checkout, and the one suite that each of them runs.
import assert from "node:assert/strict";
import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { writeFiles } from "../../packaging/sources.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const DENO = Deno.execPath();

/** A first run may download packages, and no verdict may depend on how quickly. */
export const PATIENT = "--timeout=2m";

const SCRATCH = realpathSync(mkdtempSync(join(tmpdir(), "avow-packaging-")));
addEventListener("unload", () => rmSync(SCRATCH, { recursive: true, force: true }));

/** A new folder with these files. An object is written as JSON. */
export function scratch(files = {}): string {
  return write(mkdtempSync(join(SCRATCH, "project-")), files);
}

export function write(folder: string, files): string {
  const textOf = (content) => typeof content === "string" ? content : JSON.stringify(content);
  writeFiles(folder, new Map(Object.entries(files).map(([path, text]) => [path, textOf(text)])));
  return folder;
}

export const read = (...path: string[]): string => readFileSync(join(...path), "utf8");

/** Makes a value on first use, for the tests that share it. */
export function once<T>(make: () => T): () => T {
  let value: T;
  return () => value ??= make();
}

export async function run([program, ...args]: string[], cwd: string, variables = {}) {
  // CI's own variables would make the suites below annotate the job, and refuse new snapshots.
  const inherited = Object.entries(Deno.env.toObject())
    .filter(([name]) => !/^(CI$|GITHUB_|FORCE_COLOR$|npm_(?!config_(cache|registry)))/.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    NO_COLOR: "1",
    AVOW_CACHE_DIR: join(SCRATCH, "cache"),
    npm_config_audit: "false",
    npm_config_fund: "false",
    npm_config_prefer_offline: "true",
    npm_config_update_notifier: "false",
    ...variables,
  };
  const signal = AbortSignal.timeout(300_000);
  const options = { args, cwd, env, clearEnv: true, stdin: "null", signal } as const;
  const ended = await new Deno.Command(program, options).output();
  const [stdout, stderr] = [ended.stdout, ended.stderr].map((b) => new TextDecoder().decode(b));
  return { code: ended.code, stdout, stderr, output: stdout + stderr };
}

export async function succeed(command: string[], cwd: string, variables = {}) {
  const ended = await run(command, cwd, variables);
  assert.equal(
    ended.code,
    0,
    `${command.join(" ")}\n${ended.output.replace(/^Download .*\n/gm, "")}`,
  );
  return ended;
}

/** The folder that holds both builds, `npm` and `jsr`. */
export const built = once(async () => {
  const out = scratch();
  await succeed([DENO, "run", "-A", "packaging/build.ts", `--out=${out}`], ROOT);
  return out;
});

/** Two TypeScript test files. Of their tests, "the total" fails. */
export function suite(avow = "@avow/test") {
  return {
    "cart.ts":
      "export enum Price { Pen = 20 }\nexport const pens = (n: number) => n * Price.Pen;\n",
    "cart.test.ts": `import test from "${avow}";
import { writeFileSync } from "node:fs";
import { pens } from "./cart.ts";

test("the total", (t) => {
  const count: number = 2;
  t.assert(pens(count) === 41);
});
test("fine: a snapshot", (t) => t.snapshot({ total: pens(3) }));
test.after.always(() => writeFileSync("cleaned", ""));
`,
    "parts.test.ts": `import { test } from "${avow}";
import { assert } from "${avow}/assert";
import { parse } from "${avow}/signature";

test("fine: the libraries", (t) => {
  assert(parse("f(a, [b])")?.args.length === 2);
  t.pass();
});
`,
  };
}

const DIAGRAM = /t\.assert\(pens\(count\) === 41\);?\n[ │|]+\n.*\b40 +2 +false/;

/** Runs the suite twice: whole, and with `--match` so that it passes. */
export async function checkSuite(command: string[], cwd: string, variables = {}) {
  rmSync(join(cwd, "cleaned"), { force: true });
  const red = await run([...command, PATIENT], cwd, variables);
  assert.match(red.stdout, DIAGRAM, red.output);
  assert.match(red.stdout, /\b2 (tests )?passed/, red.output);
  assert.equal(red.code, 1, red.output);
  assert.ok(existsSync(join(cwd, "cleaned")), "The always hook did not run.");
  assert.match(read(cwd, "cart.test.ts.snap.txt"), /total: 60/);
  const green = await succeed([...command, PATIENT, "--match=fine*"], cwd, variables);
  assert.match(green.stdout, /\b2 (tests )?passed/, green.output);
  return { stderr: red.stderr + green.stderr };
}

/** Has `init` write its test into a project, and runs it the way that `init` says to. */
export async function checkInit(command: string[], cwd: string, variables = {}) {
  const { stdout } = await succeed([...command, "init"], cwd, variables);
  const [program, ...args] = /Run the tests with: (.*)/.exec(stdout)[1].split(" ");
  const only = program === "npm" ? ["--", "example.test.ts"] : ["example.test.ts"];
  const start = [program === "deno" ? DENO : program, ...args, ...only, PATIENT];
  assert.match((await succeed(start, cwd, variables)).stdout, /\b1 (test )?passed/);
}
