// The cache only ever costs time.
import assert from "node:assert/strict";
import { chmodSync, chownSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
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

e2e("the cache is private, and one that others could have filled is not read", async (project) => {
  const { stored, run } = setUp(project);
  await run();
  const entry = stored().find((path) => Deno.readTextFileSync(path).includes(WORD));
  const folder = dirname(entry);
  const modeOf = (path) => statSync(path).mode & 0o777;
  assert.deepEqual([modeOf(folder), modeOf(entry)], [0o700, 0o600]);
  for (const [mode, isKept] of [[0o755, true], [0o775, false]]) {
    Deno.writeTextFileSync(join(folder, "earlier"), "");
    chmodSync(folder, mode);
    await run();
    assert.deepEqual([modeOf(folder), readdirSync(folder).includes("earlier")], [0o700, isKept]);
  }
  for (const name of readdirSync(folder)) Deno.removeSync(join(folder, name), { recursive: true });
  // Only root can give a folder away. For anyone else, others may swap it.
  if (Deno.uid() === 0) chownSync(folder, 12345, 12345);
  else chmodSync(dirname(folder), 0o777);
  await run();
  assert.deepEqual(readdirSync(folder), []);
}, ["deno", "node24"]);

e2e("a warm run sees a new file that takes precedence in a package", async (project) => {
  const main = '{ "main": "rate" }';
  const old = "exports.rate = 'old';";
  project.write({
    "a.test.cjs": `${CJS} for (const name of ["linked", "installed", "deep/sub", "@scope/far"])
      test(name, (t) => t.is(require(name).rate, process.env.RATE));`,
    "linked/package.json": main,
    "linked/rate/index.js": old,
    "node_modules/installed/package.json": main,
    "node_modules/installed/rate/index.js": old,
    "node_modules/deep/package.json": "{}",
    "node_modules/deep/sub/index.js": old,
    "../node_modules/@scope/far/package.json": "{}",
    "../node_modules/@scope/far/index.js": old,
  });
  symlinkSync("../linked", join(project.root, "node_modules/linked"));
  assert.equal((await project.cli([], { env: { RATE: "old" } })).code, 0);
  const shadows = ["installed/rate.js", "deep/sub.js", "@scope/far/index.js", "../linked/rate.js"];
  for (const name of shadows) project.write({ [`node_modules/${name}`]: "exports.rate = 'new';" });
  assert.equal((await project.cli([], { env: { RATE: "new" } })).code, 0);
}, ["node24"]);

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
