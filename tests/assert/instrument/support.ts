import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { compile, type TestCompileOptions } from "../../../assert/instrument/compile.ts";
import { installRecorder } from "../../../assert/recorder.ts";
import type { Recording } from "../../../assert/recording.ts";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const AsyncFunction = (async () => {}).constructor as FunctionConstructor;

export function compileAs(name: string, source: string, options: Partial<TestCompileOptions> = {}) {
  return compile(source, { filename: `/${name}`, displayName: name, assertions: true, ...options });
}

/** Runs `body` as an AVA test, with a `t` whose assertions are node:assert's. */
export async function runBody(
  body: string,
  name = "a.js",
  options: Partial<TestCompileOptions> = {},
) {
  const source = `require("ava")("title", async (t) => {${body}\n});`;
  const { code } = compileAs(name, source, { commonjs: true, ...options });
  const failures: { error: unknown; recording: Recording }[] = [];
  installRecorder((error, recording) => failures.push({ error, recording }));
  const t = { assert: assert.ok, is: assert.equal, deepEqual: assert.deepEqual };
  let body_: (t: unknown) => unknown;
  const require = (id: string) => id === "ava" ? (_: string, fn: never) => body_ = fn : assert;
  new Function("require", code)(require);
  try {
    return { failures, result: await body_!(t) };
  } catch (error) {
    return { failures, error };
  }
}

/** The drawn values of a recording, as pairs of source text and value. */
export function valuesOf({ site, values }: Recording) {
  return values.filter(({ probe }) => !probe.literal)
    .map(({ probe, value }) => [site.source.slice(probe.start, probe.end), value]);
}

/** Writes files to a temporary folder, links packages into it, and removes it after `use`. */
export async function withProject(
  files: Record<string, string | Uint8Array>,
  packages: Record<string, string>,
  use: (folder: string) => unknown,
) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "avow-instrument-")));
  const place = (path: string) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    return join(folder, path);
  };
  try {
    for (const [path, text] of Object.entries(files)) writeFileSync(place(path), text);
    for (const [name, target] of Object.entries(packages)) {
      symlinkSync(target, place(`node_modules/${name}`), "junction");
    }
    await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function run(cwd: string, command: string, ...args: string[]) {
  const env = { ...process.env, NO_COLOR: "1" };
  const { status, stdout, stderr } = spawnSync(command, args, {
    cwd,
    env,
    encoding: "utf8",
    timeout: 100_000,
  });
  return { status, stdout, stderr, output: stdout + stderr };
}

/** Asserts that some lines stand together in a report, however far it has indented them. */
export function assertShows(report: string, block: string) {
  const wanted = block.replace(/^\n/, "").trimEnd().split("\n");
  const lines = report.split("\n");
  const found = lines.some((line, index) => {
    const indent = line.length - wanted[0].length;
    return line.endsWith(wanted[0]) &&
      wanted.every((row, offset) => lines[index + offset]?.slice(indent).trimEnd() === row);
  });
  assert.ok(found, `Expected to find\n${block}\nin\n${report}`);
}
