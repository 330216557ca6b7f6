// The package as JSR would serve it to Deno.
import assert from "node:assert/strict";
import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { serveJsr } from "../support/registry.ts";
import { upload } from "./registry.ts";
import { built, checkInit, checkSuite, DENO, once, read, ROOT, run } from "./support.ts";
import { PATIENT, scratch, succeed, suite, write } from "./support.ts";

const AVOW = [DENO, "run", "-A", "jsr:@avow/test/cli"];
const TASK = [DENO, "task", "test"];
const tasks = { test: "deno run -A jsr:@avow/test/cli" };
const imports = { "@avow/test": "jsr:@avow/test@*" };

const FORMS = {
  staged: once(async () => join(await built(), "jsr")),
  plain: () => ROOT,
};
const UPLOADS = {
  staged: once(async () => upload(await FORMS.staged())),
  plain: once(() => upload(ROOT)),
};

/** Runs `body` with a registry, and a cache of Deno's that has only npm packages. */
function jsrTest(name: string, form: keyof typeof FORMS, body): void {
  Deno.test(`${name} (${form})`, async () => {
    const { npmCache } = JSON.parse((await succeed([DENO, "info", "--json"], ROOT)).stdout);
    const cache = scratch();
    symlinkSync(npmCache, join(cache, "npm"));
    const registry = serveJsr(await UPLOADS[form]());
    try {
      await body({ JSR_URL: registry.url, JSR_NPM_URL: registry.url, DENO_DIR: cache }, registry);
    } finally {
      await registry.stop();
    }
  });
}

for (const form of ["staged", "plain"] as const) {
  Deno.test(`a dry run passes, and only what users need is sent (${form})`, async () => {
    const dryRun = [DENO, "publish", "--dry-run", "--allow-dirty"];
    assert.match((await succeed(dryRun, await FORMS[form]())).stderr, /Checking for slow types/);
    const files = await UPLOADS[form]();
    const needed =
      /^\/(LICENSE|README\.md|deno\.json|mod\.ts|(assert|chain|compiler|runner|signature)\/.*)$/;
    assert.deepEqual([...files.keys()].filter((path) => !needed.test(path)), []);
    assert.equal(files.has("/runner/host/launch/bundle/deno.avow-worker.mjs"), form === "staged");
    for (const [path, bytes] of files) {
      if (path.endsWith(".ts")) {
        assert.doesNotMatch(String(bytes), /(from |import\()"(npm:)?esbuild/, path);
      }
    }
  });

  jsrTest("a task runs the suite, and later needs no registry", form, async (env, registry) => {
    const root = scratch({
      "deno.json": { tasks },
      "first.test.ts": 'import test from "jsr:@avow/test"; test("first", (t) => t.pass());',
    });
    await succeed([...TASK, PATIENT], root, env);
    const lock = read(root, "deno.lock");
    assert.equal(JSON.parse(lock).remote, undefined);
    rmSync(join(root, "first.test.ts"));
    write(root, { ...suite("jsr:@avow/test"), "deno.json": { tasks, lock: { frozen: true } } });
    // Only the staged package fetches ahead what the first run had no need of.
    if (form === "plain") await checkSuite(TASK, root, env);
    await registry.stop();
    await checkSuite(TASK, root, env);
    await checkSuite([...TASK, "--isolate=process"], root, env);
    assert.equal(read(root, "deno.lock"), lock);
  });

  jsrTest("deno.jsonc, with the lock that deno install made", form, async (env) => {
    const config = (lock) => `// Comment\n${JSON.stringify({ tasks, imports, lock })}`;
    const root = scratch({ ...suite(), "deno.jsonc": config(true) });
    await succeed([DENO, "install"], root, env);
    const lock = read(root, "deno.lock");
    await checkSuite(TASK, write(root, { "deno.jsonc": config({ frozen: true }) }), env);
    assert.equal(read(root, "deno.lock"), lock);
  });
}

jsrTest("the worker comes from the bundle", "staged", async (env) => {
  const root = scratch({
    "a.test.ts": `import test from "jsr:@avow/test";
      test("a", (t) => t.regex(new Error().stack, /deno\\.avow-worker\\.mjs/));`,
  });
  await succeed([...AVOW, PATIENT], root, env);
});

jsrTest("a task that needs a shell starts avow again", "staged", async (env) => {
  const root = scratch({
    "deno.json": { tasks: { test: "echo 1 > built && deno test -A" } },
    "a_test.ts": 'Deno.test("reads the build", () => void Deno.statSync("built"));',
  });
  const { stdout } = await succeed([...AVOW, PATIENT], root, env);
  assert.match(stdout, /✔ a_test\.ts > reads the build/);
});

jsrTest("a member of a workspace imports another", "staged", async (env) => {
  const { "cart.ts": cart, ...tests } = suite();
  const root = scratch({
    "deno.json": { workspace: ["app", "prices"], imports },
    "prices/deno.json": { name: "@shop/prices", version: "1.0.0", exports: "./mod.ts" },
    "prices/mod.ts": cart,
  });
  const files = { ...tests, "cart.ts": 'export * from "@shop/prices";', "deno.json": { tasks } };
  await checkSuite(TASK, write(join(root, "app"), files), env);
});

jsrTest("a project with node_modules is told what to install, and runs", "staged", async (env) => {
  const root = scratch({
    ...suite(),
    "package.json": { type: "module", dependencies: { ms: "2.1.3" } },
    "cart.ts": 'import ms from "ms"; export const pens = (n: number) => n * ms("20ms");',
  });
  await succeed([DENO, "install"], root, env);
  const refused = await run(AVOW, root, env);
  assert.equal(refused.code, 1);
  assert.match(refused.stderr, /lacks avow's dependencies.*"deno install"/, refused.output);

  await succeed([DENO, "install"], write(root, { "deno.json": { tasks, imports } }), env);
  await checkSuite(TASK, root, env);
});

jsrTest("init sets up an empty folder", "staged", async (env) => {
  await checkInit(AVOW, scratch(), env);
});

jsrTest("the least permissions are enough", "staged", async (env) => {
  const least = [DENO, "run", "-RWES", "--allow-run", "--allow-ffi", "jsr:@avow/test/cli"];
  await checkSuite(least, scratch(suite("jsr:@avow/test")), env);
});

Deno.test("the workflow publishes only the tag that names the version", async () => {
  const step = /run: deno (.*check_tag\.ts) /.exec(read(ROOT, ".github/workflows/publish.yml"))[1];
  const codeFor = async (tag) => (await run([DENO, ...step.split(" "), tag], ROOT)).code;
  const { version } = JSON.parse(read(ROOT, "deno.json"));
  assert.deepEqual([await codeFor(`v${version}`), await codeFor(`v${version}1`)], [0, 1]);
});
Deno.test("every export is documented", async () => {
  const { exports } = JSON.parse(read(ROOT, "deno.json"));
  await succeed([DENO, "doc", "--lint", ...Object.values<string>(exports)], ROOT);
});
