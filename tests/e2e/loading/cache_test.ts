// The cache only ever costs time.
import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { e2e, type Project } from "../harness.ts";
import { CJS, ESM, writeProbes } from "./probes.ts";

const WORD = 'export const word: string = "ok";';

/** The worker's bundle is kept among the user's caches, so each project gets its own of those. */
function setUp(project: Project) {
  project.write({ "_word.ts": WORD });
  const check = writeProbes(project, {
    "a.test.ts": [`${ESM} import { word } from "./_word.ts";`, "word"],
    "b.test.cjs": [CJS, '"ok"'],
  });
  const caches = join(project.outside, "caches");
  const { DENO_DIR, XDG_CACHE_HOME, HOME } = Deno.env.toObject();
  const usual = Deno.build.os === "darwin" ? `${HOME}/Library/Caches` : XDG_CACHE_HOME;
  const env = {
    XDG_CACHE_HOME: caches,
    AVOW_CACHE_DIR: join(caches, "compiled"),
    DENO_DIR: DENO_DIR ?? join(usual ?? `${HOME}/.cache`, "deno"),
  };
  const stored = () =>
    readdirSync(caches, { recursive: true }).map((name) => join(caches, String(name)))
      .filter((path) => statSync(path).isFile());
  return { caches, env, stored, run: (...args: string[]) => check(args, { env }) };
}

e2e("a shared, damaged or stale cache changes no result", async (project) => {
  const { env, stored, run } = setUp(project);
  await Promise.all([run(), run()]);
  assert.ok(stored().length >= 3);
  // Each stays well formed, so that only a check of its content can notice.
  for (const path of stored()) {
    const text = Deno.readTextFileSync(path);
    const at = text.lastIndexOf("ok");
    const isBundle = path.endsWith(".mjs");
    Deno.writeTextFileSync(path, isBundle ? "" : `${text.slice(0, at)}no${text.slice(at + 2)}`);
  }
  await run();

  const path = join(project.root, "_word.ts");
  const { atime, mtime } = Deno.statSync(path);
  project.write({ "_word.ts": WORD.replace("ok", "no") });
  Deno.utimeSync(path, atime, mtime);
  const edited = await project.run(["a.test.ts"], { env });
  assert.equal(edited.test("a.test.ts").failures[0].explanation.values[0].text, '"no"');

  assert.equal((await project.cli(["reset-cache"], { env })).code, 0);
  assert.deepEqual(stored(), []);
  project.write({ "_word.ts": WORD });
  await run("--no-cache");
  assert.deepEqual(stored(), []);
});

e2e("a cache that cannot be written changes no result", async (project) => {
  const { caches, run } = setUp(project);
  Deno.writeTextFileSync(caches, "A file where a folder should be.");
  assert.equal((await run()).stderr, "");
});

e2e("a warm run loads no parser", async (project) => {
  project.write({
    "ava.config.js": `process.on("exit", () => {
      const addons = process.report.getReport().sharedObjects.filter((path) => /oxc|parser/.test(path));
      console.error("parsers: " + addons.length);
    });
    export default {};`,
    "a.test.ts": `${ESM} import { word } from "./_word.ts"; test("a", (t) => t.is(word, "ok"));`,
    "b.test.cjs": `${CJS} test("b", (t) => t.is(require("./_word.ts").word, "ok"));`,
    "_word.ts": WORD,
  });
  const [cold, warm] = [await project.cli(), await project.cli()];
  assert.match(cold.stderr, /parsers: [1-9]/);
  assert.deepEqual([warm.code, warm.stderr], [0, "parsers: 0\n"]);
}, ["node20", "node24"]);
