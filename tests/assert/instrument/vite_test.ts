// `./vite` under the real bundlers, and in a real browser.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { promisify } from "node:util";
import avow from "../../../assert/instrument/vite.ts";
import { nodeBuild } from "../../support/node_build.ts";
import { installPeers, nodeExecutable } from "../../support/peers.ts";
import { assertShows, ROOT, run, withProject } from "./support.ts";

const CHROMIUM = (process.env.PATH ?? "").split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)))
  .find((path) => existsSync(path));
if (!CHROMIUM) console.warn("Skipping the browser test: there is no chromium on PATH.");

const config = (options = "", rest = "") =>
  `import avow from "@avow/test/vite"; export default { plugins: [avow(${options})], ${rest} };`;

function tool(path: string): string {
  return join(installPeers("vite@8.4.4", "vitest@5.1.2", "rollup@5.0.4"), "node_modules", path);
}

function inProject(files: Record<string, string>, use: (folder: string) => unknown) {
  const packages = { "@avow/test": nodeBuild(), "vitest": tool("vitest") };
  return withProject({ "package.json": '{ "type": "module" }', ...files }, packages, use);
}

function build(folder: string, ...args: string[]) {
  const { status, output } = run(folder, nodeExecutable(24), ...args);
  assert.equal(status, 0, output);
}

const CART = `import assert from "node:assert";
const cart = { size: 2 };
try { assert(cart.size > 3); } catch (error) { console.log(error.message); }
console.log("done");`;
const ROWS = "\n       |    |    |\n       |    2    false\n       Object{size:2}";

Deno.test("Rollup bundles a program that draws diagrams", async () => {
  const rest = 'input: "cart.js", external: ["node:assert"], output: { file: "out.js" }';
  await inProject({ "cart.js": CART, "rollup.config.js": config("", rest) }, (folder) => {
    build(folder, tool("rollup/dist/bin/rollup"), "-c", "--failAfterWarnings");
    const { output } = run(folder, nodeExecutable(20), "out.js");
    assertShows(output, `# cart.js:3\n\nassert(cart.size > 3)${ROWS}`);
  });
});

Deno.test("Vite builds TypeScript with diagrams, or with no assertions at all", async () => {
  const rest = 'build: { ssr: "cart.ts" }';
  const files = {
    "cart.ts": CART.replace("> 3", "> (3 as number)"),
    "vite.config.js": config("", rest),
    "strip.config.js": config("{ strip: true }", rest),
  };
  await inProject(files, (folder) => {
    build(folder, tool("vite/bin/vite.js"), "build");
    const { output } = run(folder, nodeExecutable(20), "dist/cart.js");
    assertShows(output, `# cart.ts:3\n\nassert(cart.size > (3 as number))${ROWS}`);
    build(folder, tool("vite/bin/vite.js"), "build", "-c", "strip.config.js");
    assert.doesNotMatch(readFileSync(join(folder, "dist/cart.js"), "utf8"), /assert|avow/);
    assert.equal(run(folder, nodeExecutable(20), "dist/cart.js").output, "done\n");
  });
});

Deno.test("Vitest draws diagrams for node:assert and for its own expect", async () => {
  const source = `import assert from "node:assert";
import { expect, test, vi } from "vitest";
import { price } from "./price.ts";
vi.mock("./price.ts", () => ({ price: 7 }));
const cart: { size: number } = { size: 2 };
test("assert", () => { assert(cart.size > 3); });
test("expect", () => { expect(cart.size > 3).toBe(true); });
test("mock", () => { expect(price).toBe(7); });`;
  const files = { "a.test.ts": source, "price.ts": "export const price = 1;" };
  await inProject({ ...files, "vite.config.js": config() }, (folder) => {
    const { status, output } = run(folder, nodeExecutable(24), tool("vitest/vitest.mjs"), "run");
    assertShows(output, `# a.test.ts:6\n\nassert(cart.size > 3)${ROWS}`);
    assertShows(output, `# a.test.ts:7\n\nexpect(cart.size > 3).toBe(true)${ROWS}`);
    assert.match(output, /a\.test\.ts:6:24/);
    assert.match(output, /2 failed \| 1 passed/);
    assert.equal(status, 1);
  });
});

/** Serves a folder on the loopback address for as long as `use` runs. */
async function serving(folder: string, use: (origin: string) => Promise<unknown>) {
  const types: Record<string, string> = { js: "text/javascript", ts: "text/typescript" };
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const path = join(folder, new URL(url).pathname);
    if (!existsSync(path)) return new Response(null, { status: 404 });
    const headers = { "content-type": types[path.split(".").at(-1)!] ?? "text/html" };
    return new Response(readFileSync(path), { headers });
  });
  try {
    await use(`http://127.0.0.1:${server.addr.port}`);
  } finally {
    await server.shutdown();
  }
}

Deno.test("a page that Vite built shows a diagram in Chromium", { ignore: !CHROMIUM }, async () => {
  const files = {
    "index.html": '<!doctype html><pre></pre><script type="module" src="/cart.ts"></script>',
    "cart.ts": `import assert from "@avow/test/assert";
const cart: { size: number } = { size: 2 };
try { assert(cart.size > 3); } catch (error) { document.querySelector("pre").textContent = error.message; }`,
    "vite.config.js": config(),
  };
  await inProject(files, async (folder) => {
    build(folder, tool("vite/bin/vite.js"), "build");
    await serving(join(folder, "dist"), async (origin) => {
      const { stdout } = await promisify(execFile)(CHROMIUM!, [
        "--headless",
        // Chromium cannot start its sandbox as root or in most containers.
        "--no-sandbox",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        `--user-data-dir=${join(folder, "profile")}`,
        "--dump-dom",
        `${origin}/index.html`,
      ], { timeout: 90_000 });
      const shown = /<pre>([^]*)<\/pre>/.exec(stdout)![1].replaceAll("&gt;", ">");
      assertShows(shown, `# cart.ts:3\n\nassert(cart.size > 3)${ROWS}`);
    });
  });
});

Deno.test("the plugin works from an address, as a JSR package runs under Deno", async () => {
  const { imports } = JSON.parse(readFileSync(`${ROOT}deno.json`, "utf8"));
  await serving(ROOT, async (origin) => {
    const script = `import avow from "${origin}/assert/instrument/vite.ts";
      import { rollup } from "npm:rollup@5.0.4";
      const bundle = await rollup({ input: "cart.js", external: ["node:assert"], plugins: [avow()] });
      await bundle.write({ file: "out.mjs" });`;
    const files = { "cart.js": CART, "build.js": script, "deno.json": JSON.stringify({ imports }) };
    await withProject(files, {}, async (cwd) => {
      const args = ["run", "-A", `--reload=${origin}`, "build.js"];
      await promisify(execFile)(Deno.execPath(), args, { cwd, timeout: 90_000 });
      assertShows(run(cwd, nodeExecutable(20), "out.mjs").output, `assert(cart.size > 3)${ROWS}`);
    });
  });
});

Deno.test("the plugin touches only the files that it should", () => {
  const plugin = avow({ include: "src/**", exclude: ["**/*.skip.js"] });
  plugin.configResolved({ root: "/app" });
  const touches = (id: string, source = CART) => plugin.transform.handler(source, id) !== null;
  assert.equal(touches("/app/src/a.js"), true);
  for (
    const id of ["lib/a.js", "src/a.skip.js", "src/a.js?raw", "src/a.css", "src/node_modules/a.js"]
  ) {
    assert.equal(touches(`/app/${id}`), false, id);
  }
  assert.equal(touches("/app/src/a.js", "let x = 1;"), false);
  assert.equal(touches("/app/src/a.js", "let 1"), false);
  assert.throws(() => avow({ signatures: ["check("] }), /"check\(" is no signature/);
});
