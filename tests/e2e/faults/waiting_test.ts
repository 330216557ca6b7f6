// A worker that waits is not a hung one: each run here outlasts a limit that must not end it.
import assert from "node:assert/strict";
import { join } from "node:path";
import { commandFor, e2e, Running } from "../harness.ts";
import { isAlive, notesOf, storyOf, writeSuites } from "./support.ts";

const pause = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

e2e("a suspended run goes on where it stood", async (project) => {
  // They end only some turns after the run has been resumed, when any overdue timer has fired.
  // On Deno a body before its first `await`, and a timer's callback, are under a limit that cannot
  // be paused. So the wait is in neither.
  const go = `await new Promise(async (resolve) => {
  const { setTimeout: wait } = await import("node:timers/promises");
  note(process.pid);
  while (!process.getBuiltinModule("node:fs").existsSync("go")) await wait(20);
  resolve(sleep(100));
});`;
  const bodies = {
    quiet: `test("a", async (t) => { ${go} t.pass(); });`,
    limited: `test("a", async (t) => { t.timeout(4000); ${go} t.pass(); });`,
    loading: `${go} test("a", (t) => t.pass());`,
  };
  const names = Object.keys(bodies);
  writeSuites(project, bodies);
  const result = await project.run(["--timeout=4s", "--concurrency=3"], {
    async during(running) {
      await running.until(() => project.marks().length === names.length);
      const pids = [running.child.pid, ...names.map((name) => Number(notesOf(project, name)[0]))];
      for (const pid of pids) Deno.kill(pid, "SIGSTOP");
      await pause(6500);
      project.write({ go: "" });
      for (const pid of pids) Deno.kill(pid, "SIGCONT");
    },
  });
  for (const name of names) assert.deepEqual(storyOf(result, name), ["a: passed", "file passed"]);
}, ["deno", "node24"]);

e2e("a slow download counts against no limit, and does not hold up Ctrl-C", async (project) => {
  const release = Promise.withResolvers<void>();
  let hasStuckRequest = false;
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async ({ url }) => {
    hasStuckRequest = url.endsWith("stuck.js");
    await (hasStuckRequest ? release.promise : pause(3500));
    return new Response("export default 1;", { headers: { "content-type": "text/javascript" } });
  });
  const imports = (name: string): string =>
    `test("a", async (t) => {
  t.teardown(() => note("teardown"));
  await import(["http://127.0.0.1:${server.addr.port}", "${name}.js"].join("/"));
  await sleep(100);
  t.pass();
});`;
  project.write({ "deno.json": '{ "lock": false }' });
  writeSuites(project, { slow: imports("slow"), stuck: imports("stuck") });
  try {
    const slow = await project.run(["slow.test.ts", "--timeout=1s"]);
    assert.deepEqual(storyOf(slow, "slow"), ["a: passed", "file passed"]);
    const stuck = await project.run(["stuck.test.ts"], {
      async during(running) {
        await running.until(() => hasStuckRequest);
        running.child.kill("SIGINT");
        await running.until(() => notesOf(project, "stuck").length > 0).finally(release.resolve);
      },
    });
    assert.deepEqual([stuck.code, notesOf(project, "stuck")], [130, ["teardown"]]);
  } finally {
    release.resolve();
    await server.shutdown();
  }
}, ["deno"]);

e2e("a reader of the report that takes its time fails no test", async (project) => {
  // The first test's output fills the pipe to the reader, and then the second's that to the host.
  const prints = (count: number): string =>
    `for (let i = 0; i < ${count}; i++) console.log("x".repeat(999));`;
  project.suite(`test.serial("first", (t) => { ${prints(200)} t.pass(); });
test.serial("second", async (t) => {
  t.timeout(2000); await sleep(300); mark("prints"); ${prints(900)} await sleep(100); t.pass();
});`);
  const marks = join(project.outside, "marks");
  const reader = `until test -e '${marks}'; do sleep 0.1; done; sleep 4.5; tail -c 300`;
  const script = `{ "$@" 2>&1; echo "code $?" >&2; } | { ${reader}; }`;
  const env = { ...Deno.env.toObject(), AVOW_CACHE_DIR: join(project.outside, "cache") };
  const command = ["sh", "-c", script, "sh", ...commandFor(project.runtime), "--tap"];
  const { stdout, stderr } = await new Running(command, project.root, env).ended;
  assert.equal(stderr, "code 0\n", stdout);
}, ["node24"]);

e2e("a lane that is inspected may hold its thread for as long as it likes", async (project) => {
  project.suite(`test("a", async (t) => {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 4000); await sleep(100); t.pass();
});`);
  const { outcomes } = await project.run(["--timeout=1s", "--node-arguments=--inspect=0"]);
  assert.deepEqual(outcomes, { a: "passed" });
}, ["node24"]);

e2e("a watch outlasts the limits while idle, and cleans up after SIGHUP", async (project) => {
  const write = (body: string): void =>
    writeSuites(project, { a: `test("a", async (t) => { ${body} t.pass(); });` });
  write('note("first");');
  const running = project.start(["--watch", "--timeout=1s"]);
  await running.until(() => running.stdout.includes("1 test passed"));
  await pause(3500);
  write(`t.timeout(60_000); note(process.pid);
t.teardown(() => sleep(600).then(() => note("teardown"))); note("started"); await sleep(1e6);`);
  await running.until(() => notesOf(project, "a").includes("started"));
  const lane = Number(notesOf(project, "a")[1]);
  // The terminal sends one, and then its shell another.
  for (const pid of [lane, running.child.pid]) Deno.kill(pid, "SIGHUP");
  await pause(200);
  running.child.kill("SIGHUP");
  const { code } = await running.ended;
  assert.deepEqual([code, notesOf(project, "a").at(-1), isAlive(lane)], [129, "teardown", false]);
}, ["deno"]);

e2e("a lane's files are private, and a stuck one opens no port", async (project) => {
  const TMPDIR = join(project.outside, "tmp");
  Deno.mkdirSync(TMPDIR);
  writeSuites(project, {
    a: `test("a", async () => { await sleep(1); note(process.pid);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000); });`,
  });
  const listening = new Set<string>();
  const { outcomes } = await project.run(["--timeout=1s"], {
    env: { TMPDIR },
    async during(running) {
      await running.until(() => project.marks().length > 0);
      const modes = [...Deno.readDirSync(TMPDIR)].filter(({ name }) => name.startsWith("avow-"))
        .map(({ name }) => Deno.statSync(join(TMPDIR, name)).mode! & 0o777);
      assert.deepEqual(modes, [0o600, 0o600, 0o600]);
      const lane = Number(notesOf(project, "a")[0]);
      for (; isAlive(lane); await pause(100)) {
        for (const address of listeningAddresses(lane)) listening.add(address);
      }
    },
  });
  assert.deepEqual([outcomes, [...listening]], [{ a: "failed" }, []]);
}, Deno.build.os === "linux" ? ["deno"] : []);

function listeningAddresses(pid: number): string[] {
  try {
    const open = [...Deno.readDirSync(`/proc/${pid}/fd`)]
      .map(({ name }) => Deno.readLinkSync(`/proc/${pid}/fd/${name}`));
    return Deno.readTextFileSync(`/proc/${pid}/net/tcp`).split("\n")
      .map((line) => line.trim().split(/\s+/))
      .filter((fields) => fields[3] === "0A" && open.includes(`socket:[${fields[9]}]`))
      .map((fields) => fields[1]);
  } catch {
    return [];
  }
}
