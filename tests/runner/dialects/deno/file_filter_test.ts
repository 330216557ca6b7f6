// Holds discovery against the real `deno test`, on generated configs and workspaces.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import * as fc from "fast-check";
import { resolveSettings } from "../../../../runner/host/config/settings_of.ts";
import { HOST_DIALECTS } from "../../../../runner/main/host_dialects.ts";
import { discover } from "../../../../runner/host/discover/discover.ts";
import { filesOf, tree } from "../../host/config/tree.ts";

const FOLDERS = "a a/b a/.c .d tests/helpers a/__tests__ coverage vendor p/m p/m/a p/m/a/b n".split(
  " ",
);
const FILES = ["x_test.ts", "_y.test.js", "Plain.ts", ".z.test.ts", "test.mjs"];
const ALL = ["", ...FOLDERS].flatMap((folder) => FILES.map((file) => join(folder, file)));
const PATTERNS =
  `. a ./a/ a/b a/Plain.ts a/*.ts a/** **/b **/*_test.ts **/plain.* */*.js .d .d/* ? p p/m
  p/m/a p/*/a p/m/**/*.ts tests vendor **/a/** x_test.ts`.split(/\s+/);

const pattern = fc.tuple(fc.constantFrom("", "", "", "!"), fc.constantFrom(...PATTERNS))
  .map((parts) => parts.join(""));
const patterns = fc.array(pattern, { minLength: 1, maxLength: 3 });
const sometimes = (arbitrary) => fc.oneof(fc.constant(undefined), arbitrary);
const config = fc.record({
  exclude: sometimes(patterns),
  test: fc.record({ include: sometimes(patterns), exclude: sometimes(patterns) }),
});
const project = fc.record({
  top: config,
  vendor: fc.boolean(),
  member: config,
  workspace: sometimes(fc.constantFrom(["p/m"], ["p/*", "n"])),
  from: fc.constantFrom(".", ".", ".", "p/m"),
  paths: fc.constantFrom([], [], [], ["a"]),
});

/** The files that `deno test` loads. Undefined when it refuses the config. */
function denoRuns(cwd, paths) {
  // Its log names each file that it reads, which is far quicker than running them.
  const args = ["test", "--no-run", "--no-check", "--log-level=debug", ...paths];
  const env = { ...Deno.env.toObject(), NO_COLOR: "1" };
  const { stderr } = spawnSync(Deno.execPath(), args, { cwd, env, encoding: "utf8" });
  if (/is never reached/.test(stderr)) return undefined;
  const urls = new Set(stderr.match(/(?<=specifier: )file:.+/g));
  if (/not found|Import '.*' failed/i.test(stderr.split("error:")[1] ?? "")) return ["(refused)"];
  return [...urls].map((url) => relative(cwd, fileURLToPath(url)).replaceAll("\\", "/"));
}

async function avowRuns(cwd, paths) {
  try {
    return (await discover((await resolveSettings({ cwd, paths }, {}, HOST_DIALECTS)).settings))
      .allFiles;
  } catch (error) {
    if (/^"test.include"/.test(error.message)) return ["(refused)"];
    assert.match(error.message, /^No test files/);
    return [];
  }
}

Deno.test("a Deno project runs the files that deno test runs", async () => {
  const root = tree({ ...filesOf(ALL, ""), "n/deno.json": {} });
  let [compared, same] = [0, 0];
  for (const sample of await fc.sample(project, { seed: 1, numRuns: 200 })) {
    const { top, vendor, member, workspace, from, paths } = sample;
    writeFileSync(join(root, "deno.json"), JSON.stringify({ ...top, vendor, workspace }));
    writeFileSync(join(root, "p/m/deno.json"), JSON.stringify(member));
    const theirs = denoRuns(join(root, from), paths);
    if (!theirs) continue;
    const ours = await avowRuns(join(root, from), paths);
    assert.deepEqual(theirs.filter((name) => !ours.includes(name)), [], JSON.stringify(sample));
    compared++;
    if (ours.length === theirs.length) same++;
  }
  // Where includes overlap, Deno drops files that one of them names. Those run here.
  assert.ok(compared > 180 && same > compared * 0.9, `${same} of ${compared}`);
});
