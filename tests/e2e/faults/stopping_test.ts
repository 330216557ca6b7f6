// Runs that are ended from outside: by signals, by a closed pipe and through `run()`.
import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { commandFor, e2e, type Project, Running } from "../harness.ts";
import {
  FOREVER,
  isAlive,
  ISOLATIONS,
  notesOf,
  runCases,
  storyOf,
  writeSuites,
} from "./support.ts";

const SLEEPER = `note(process.pid);
test.serial("sleeps", async (t) => {
  t.signal.onabort = () => note("aborted");
  t.teardown(() => note("teardown"));
  note("started");
  await ${FOREVER};
});
test("pending", (t) => t.pass());
test.afterEach.always(async () => { await sleep(50); note("afterEach.always"); });
test.after(() => note("after"));
test.after.always(() => note("after.always"));`;
const CHATTER =
  `for (let i = 0; i < 1000; i++) test.serial("b" + i, async (t) => { await sleep(50); t.pass(); });`;
const CLEANED = ["started", "aborted", "teardown", "afterEach.always", "after.always"];

/** A folder for temporary files that only this project's runs use. */
function ownTemp(project: Project): { TMPDIR: string; CI: string } {
  const TMPDIR = join(project.outside, "tmp");
  Deno.mkdirSync(TMPDIR, { recursive: true });
  return { TMPDIR, CI: "1" };
}

/** What is left of a run: its temporary files, and the lanes that these files noted first. */
function remains(project: Project, ...names: string[]): unknown[] {
  const files = [...Deno.readDirSync(ownTemp(project).TMPDIR)].map(({ name }) => name);
  const pids = names.map((name) => Number(notesOf(project, name)[0]));
  return [...files.filter((name) => name.startsWith("avow")), ...pids.filter(isAlive)];
}

function hasStarted(project: Project, ...names: string[]): () => boolean {
  return () => names.every((name) => notesOf(project, name).includes("started"));
}

for (
  const [isolate, signal, code, isToGroup] of [
    ["worker", "SIGINT", 130, false],
    ["worker", "SIGHUP", 129, true],
    ["process", "SIGINT", 130, true],
    ["reset", "SIGTERM", 143, true],
  ] as const
) {
  const target = isToGroup ? "every process" : "the host";
  e2e(`${signal} to ${target} lets cleanup run, with --isolate=${isolate}`, async (project) => {
    writeSuites(project, {
      a: SLEEPER,
      b: `note(process.pid); test.after.always(() => note("always")); note("started"); await ${FOREVER};`,
      c: 'note("loaded");',
    });
    const result = await project.run([`--isolate=${isolate}`, "--concurrency=2", "--timeout=1m"], {
      env: ownTemp(project),
      async during(running) {
        await running.until(hasStarted(project, "a", "b"));
        for (const name of isToGroup ? ["a", "b"] : []) {
          Deno.kill(Number(notesOf(project, name)[0]), signal);
        }
        running.child.kill(signal);
      },
    });
    assert.deepEqual(notesOf(project, "a").slice(1), CLEANED);
    assert.deepEqual(notesOf(project, "b").slice(1), ["started", "always"]);
    assert.deepEqual(notesOf(project, "c"), []);
    assert.deepEqual(storyOf(result, "a"), [
      "pending: not-run",
      "sleeps: failed interrupted",
      "file failed",
    ]);
    assert.deepEqual(
      [...storyOf(result, "b"), ...storyOf(result, "c")],
      Array(2).fill("file not-run"),
    );
    assert.match(result.stdout, /pending/);
    assert.deepEqual(remains(project, "a", "b"), []);
    assert.equal(result.code, code);
  });
}

e2e("Ctrl-C is heard between tests that never wait", async (project) => {
  writeSuites(project, {
    a: `for (let i = 0; i < 2000; i++) test("test " + i, (t) => {
  if (i === 0) note("started");
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
  t.pass();
});
test.after.always(() => note("always"));`,
  });
  const result = await project.run([], {
    async during(running) {
      await running.until(hasStarted(project, "a"));
      running.child.kill("SIGINT");
    },
  });
  assert.deepEqual(notesOf(project, "a"), ["started", "always"]);
  assert.equal(result.test("test 1999").outcome, "not-run");
  assert.equal(result.code, 130);
});

e2e("Ctrl-C waits for a busy test when cleanup is pending", async (project) => {
  const busy =
    `note("started"); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3500);`;
  // A quick file comes first, so that the worker is warm enough to hold its reports back.
  writeSuites(project, {
    a: `test("a", (t) => t.pass());`,
    b: `test("b", (t) => { ${busy} t.pass(); }); test.after.always(() => note("always"));`,
  });
  const result = await project.run(["-c1"], {
    async during(running) {
      await running.until(hasStarted(project, "b"));
      running.child.kill("SIGINT");
    },
  });
  assert.deepEqual([notesOf(project, "b"), result.code], [["started", "always"], 130]);
});

e2e("a second Ctrl-C ends the run at once, and names the cleanup that is lost", async (project) => {
  const result = await runCases(
    project,
    {
      a: {
        body: `test("a", () => { note("started"); return ${FOREVER}; });
test.serial.after.always("slow", () => { note("cleaning"); return ${FOREVER}; });
test.serial.after.always("never", () => note("never"));`,
        story: ["a: failed interrupted", "slow: failed interrupted", "fault: crash", "file failed"],
        notes: ["started", "cleaning"],
      },
    },
    ["--timeout=10m"],
    {
      env: ownTemp(project),
      async during(running) {
        await running.until(hasStarted(project, "a"));
        running.child.kill("SIGINT");
        await running.until(() => notesOf(project, "a").includes("cleaning"));
        await new Promise((resolve) => setTimeout(resolve, 300));
        running.child.kill("SIGINT");
      },
    },
  );
  assert.match(result.faults[0].failure.message, /- never\n- slow/);
  assert.deepEqual(remains(project), []);
  assert.equal(result.code, 130);
});

for (const isolate of ISOLATIONS.slice(0, 2)) {
  e2e(`a host that is killed leaves nothing behind, with --isolate=${isolate}`, async (project) => {
    writeSuites(project, {
      a: SLEEPER,
      b: `note(process.pid); test("busy", () => {
  const nap = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  nap(2500); note("started"); nap(60_000);
});`,
    });
    const args = [`--isolate=${isolate}`, "--concurrency=2", "--timeout=1m"];
    const running = project.start(args, { env: ownTemp(project) });
    await running.until(hasStarted(project, "a", "b"));
    assert.notDeepEqual(remains(project), []);
    running.child.kill("SIGKILL");
    await assert.rejects(running.ended, /avow hung/);
    await running.until(() => remains(project, "a", "b").length === 0);
  });
}

e2e("a closed pipe ends the run quietly, after cleanup, and not with success", async (project) => {
  writeSuites(project, {
    a: SLEEPER,
    b: CHATTER,
  });
  assert.equal(await runUntilPipeCloses(project), "code 141\n");
  assert.deepEqual(notesOf(project, "a").slice(1), CLEANED);
  assert.deepEqual(remains(project, "a"), []);
});

e2e("a Ctrl-C that comes just after the pipe has closed is still the first", async (project) => {
  writeSuites(project, {
    a: `test("a", async (t) => { note("started"); await ${FOREVER}; });
test.after.always(async () => { process.kill(process.ppid, "SIGINT"); await sleep(1000); note("ended"); });`,
    b: CHATTER,
  });
  assert.match(await runUntilPipeCloses(project), /code 141\n$/);
  assert.deepEqual(notesOf(project, "a"), ["started", "ended"]);
});

/** Runs avow into a reader that leaves once a test has started. Returns what went to stderr. */
async function runUntilPipeCloses(project: Project): Promise<string> {
  const reader = `until grep -qs started '${join(project.outside, "marks")}'; do sleep 0.05; done`;
  const script = `{ "$@"; echo "code $?" >&2; } | { ${reader}; }`;
  const command = [...commandFor(project.runtime), "--concurrency=2", "--timeout=1m", "--tap"];
  return (await start(project, ["sh", "-c", script, "sh", ...command]).ended).stderr;
}

function start(project: Project, command: string[]): Running {
  const env = {
    ...Deno.env.toObject(),
    ...ownTemp(project),
    AVOW_CACHE_DIR: join(project.outside, "cache"),
  };
  const running = new Running(command, project.root, env);
  project.started.push(running);
  return running;
}

e2e("run() cleans up after its signal and after an early break", async (project) => {
  const command = commandFor(project.runtime);
  const cli = command.pop()!;
  writeSuites(project, { signal: SLEEPER, early: SLEEPER, fine: 'test("a", (t) => t.pass());' });
  const driver = `import fs from "node:fs";
const { run } = await import("${pathToFileURL(cli.replace(/cli(\.\w+)$/, "mod$1"))}");
const marks = () => fs.existsSync("../marks") ? fs.readFileSync("../marks", "utf8") : "";
const started = async (name) => {
  while (!marks().includes(name + ": started")) await new Promise((go) => setTimeout(go, 10));
};
const only = (name, signal) => run({ files: [name + ".test.ts"], signal });
const tell = async (events) => {
  for await (const event of events) if (event.type === "run-end") console.log(event.passed + " " + event.stoppedBy);
};
await tell(only("fine"));
await tell(only("fine", AbortSignal.abort()));
const controller = new AbortController();
started("signal").then(() => controller.abort());
await tell(only("signal", controller.signal));
for await (const event of only("early")) if (event.type === "tests-selected") { await started("early"); break; }
console.log(String(marks().includes("early: after.always")));`;
  project.write({ "driver.mjs": driver });
  const config = new URL("../../../deno.json", import.meta.url).pathname;
  if (project.runtime === "deno") command.push("--config", config);
  const { stdout, stderr, code } = await start(project, [...command, "driver.mjs"]).ended;
  assert.equal(stdout + stderr, "true undefined\nfalse interrupt\nfalse interrupt\ntrue\n");
  for (const name of ["signal", "early"]) {
    assert.deepEqual(notesOf(project, name).slice(1), CLEANED);
  }
  assert.deepEqual(remains(project, "signal", "early"), []);
  assert.equal(code, 0);
});
