import assert from "node:assert/strict";
import { e2e, type Project } from "./harness.ts";

/** Writes two setup modules, of which the second has this body, and a test file. */
function write(project: Project, second: string, test: string): void {
  project.write({
    "package.json": '{ "type": "module", "avow": { "globalSetup": ["one", "./two.ts"] } }',
  });
  project.suite(
    `export default async ({ provide, teardown }) => {
  await sleep(1); mark("up"); provide("port", { n: 80 }); process.env.WAY = "set";
  teardown(() => mark("down 1"));
  return async () => { await sleep(5); mark("down 2"); };
};`,
    "one.ts",
  );
  project.suite(
    `export const teardown = () => mark("down 3"); export const setup = ${second};`,
    "two.ts",
  );
  project.suite(test);
}

const DOWN = ["down 3", "down 2", "down 1"];

e2e("the global setup runs once, hands values over, and is always torn down", async (project) => {
  const reads =
    "test(import.meta.url, (t) => { mark(test.meta.provided.port.n + process.env.WAY); t.pass(); });";
  write(project, "() => {}", reads);
  project.suite(reads, "b.test.ts");
  const passing = await project.run();
  assert.deepEqual(project.marks(), ["up", "80set", "80set", ...DOWN]);
  assert.deepEqual([passing.code, passing.events.filter(({ type }) => type === "notice")], [0, []]);

  write(project, '({ provide }) => provide("db", new Map())', reads);
  const failing = await project.run();
  assert.deepEqual(project.marks().slice(6), ["up", ...DOWN]);
  assert.match(failing.hooks[0].failures[0].message, /survives JSON/);
  assert.deepEqual([failing.code, failing.outcomes], [1, {}]);

  write(project, '() => () => { throw new Error("stuck"); }', reads);
  const unclean = await project.run(["a.test.ts"]);
  assert.deepEqual([unclean.code, project.marks().slice(12)], [1, DOWN]);
  assert.match(unclean.stdout, /stuck/);
}, ["deno", "node20"]);

e2e("after Ctrl-C the global teardown follows the tests' own cleanup", async (project) => {
  const interrupted = async (): Promise<string[]> => {
    const before = project.marks().length;
    await project.run([], {
      async during(running) {
        await running.until(() => project.marks().slice(before).includes("waits"));
        running.child.kill("SIGINT");
      },
    });
    return project.marks().slice(before);
  };
  const waits = '() => { mark("waits"); return sleep(1e6); }';
  write(
    project,
    "() => {}",
    `test("a", ${waits}); test.after.always(() => sleep(50).then(() => mark("tidy")));`,
  );
  assert.deepEqual(await interrupted(), ["up", "waits", "tidy", ...DOWN]);
  write(project, waits, 'test("a", () => mark("ran"));');
  assert.deepEqual(await interrupted(), ["up", "waits", ...DOWN]);
}, ["deno", "node24"]);

e2e("the global setup outlasts every limit while it waits for the tests", async (project) => {
  // A server may keep its thread for a while, as one does that builds a page on demand.
  const blocks = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 4000)";
  write(
    project,
    `() => void setTimeout(() => (${blocks}, mark("served")), 1000)`,
    'test("long", async (t) => { t.timeout(60_000); await sleep(11_000); mark("ran"); t.pass(); });',
  );
  const { code } = await project.run(["--timeout=1s"]);
  assert.deepEqual([code, project.marks()], [0, ["up", "served", "ran", ...DOWN]]);
}, ["node24"]);
