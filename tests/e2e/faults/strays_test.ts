// Errors that nothing catches, and exit calls: who is blamed, and that cleanup runs.
import assert from "node:assert/strict";
import { e2e, type Project } from "../harness.ts";
import { type Case, eventsOf, FOREVER, ISOLATIONS, runCases } from "./support.ts";

const BOOM = '() => { throw new Error("boom"); }';
// A rejection is announced only as the event loop turns, and later still beside uncaught errors.
const TURNS = "for (let i = 0; i < 5; i++) await sleep(2).then(() => new Promise(setImmediate));";
const IMPORTS =
  `import fs from "node:fs"; import timers from "node:timers"; import net from "node:net";
import { execFile } from "node:child_process"; import { exit } from "node:process";`;

/** Each way to go wrong: the code that does it, and the kind of failure that it is. */
function faultsOn({ runtime }: Project): Record<string, [code: string, kind: string]> {
  const waiting = (code: string): string => `${code}; await ${FOREVER};`;
  const uncaught = (code: string): [string, string] => [waiting(code), "uncaught"];
  // Deno calls these callbacks from a promise.
  const callback = (call: (then: string) => string): [string, string] =>
    runtime === "deno"
      ? [
        `await new Promise((go) => ${
          call(`() => { sleep(5).then(() => setImmediate(go)); (${BOOM})(); }`)
        });`,
        "rejection",
      ]
      : uncaught(call(BOOM));
  return {
    thrown: ['await sleep(1); throw new Error("boom");', "thrown"],
    timeout: uncaught(`setTimeout(${BOOM}, 1)`),
    interval: uncaught(`const id = setInterval(() => { clearInterval(id); (${BOOM})(); }, 1)`),
    immediate: uncaught(`setImmediate(${BOOM})`),
    timersModule: uncaught(`timers.setTimeout(${BOOM}, 1)`),
    microtask: uncaught(`queueMicrotask(${BOOM})`),
    nextTick: uncaught(`process.nextTick(${BOOM})`),
    fileCallback: callback((then) => `fs.stat(".", ${then})`),
    childCallback: callback((then) => `execFile("true", ${then})`),
    streamError: uncaught('fs.createReadStream("absent")'),
    listening: uncaught(
      `const server = net.createServer().listen(0, "127.0.0.1", () => { server.close(); (${BOOM})(); })`,
    ),
    listener: uncaught(
      `const target = new EventTarget(); target.addEventListener("x", ${BOOM}); target.dispatchEvent(new Event("x"))`,
    ),
    primitive: uncaught("setTimeout(() => { throw undefined; }, 1)"),
    rejection: [`Promise.reject(new Error("boom")); ${TURNS}`, "rejection"],
    laterRejection: [
      `await new Promise((go) => sleep(1).then(go).then(${BOOM})); ${TURNS}`,
      "rejection",
    ],
    exit: ["process.exit(0);", "exit"],
    importedExit: ["await sleep(1); exit(0);", "exit"],
    caughtExit: ["try { process.exit(0); } catch {}", "exit"],
    timerExit: [waiting("setTimeout(() => process.exit(0), 1)"), "exit"],
    abort: ["process.abort();", "exit"],
    ...runtime === "deno" && {
      denoExit: ["Deno.exit(0);", "exit"],
      close: ["close();", "exit"],
      reportError: uncaught('reportError(new Error("boom"))'),
    },
  };
}

const TEST_PLACES = ["beforeEach", "body", "attempt", "teardown", "afterEach", "afterEach.always"];

/** A file in which each fault strikes a test of its own, beside a test that waits for them all. */
function perTestCase(project: Project, place: string, chain: string): Case {
  const faults = Object.entries(faultsOn(project));
  const at = (here: string): string => here === place ? "await strike(t.context.name);" : "";
  const body = `${IMPORTS}
const faults = { ${faults.map(([name, [code]]) => `async ${name}() { ${code} }`).join(",\n")} };
const strike = (name) => faults[name]?.();
const cleaned = [];
test.beforeEach(async (t) => { t.context.name = t.title.split(" ").at(-1); ${at("beforeEach")} });
test.afterEach(async (t) => { ${at("afterEach")} });
test.afterEach.always("first", async (t) => { ${at("afterEach.always")} });
test.serial.afterEach.always("second", (t) => { cleaned.push(t.context.name); });
test("neighbour", async (t) => { while (cleaned.length < ${faults.length}) await sleep(5); t.pass(); });
for (const name in faults) ${chain}(name, async (t) => {
  t.teardown(async () => { ${at("teardown")} });
  ${at("body")}
  (await t.try(async (t) => { ${at("attempt")} t.pass(); })).commit();
});
test.after.always(() => note(cleaned.sort()));`;
  return {
    body,
    story: [
      ...faults.map(([name, [, kind]]) => `${name}: failed ${kind}`),
      "neighbour: passed",
      "file failed",
    ],
    notes: [[...faults.map(([name]) => name), "neighbour"].sort().join()],
  };
}

for (const isolate of ISOLATIONS) {
  e2e(`a stray fails only the test that caused it, with --isolate=${isolate}`, async (project) => {
    const places = isolate === "worker" ? TEST_PLACES : ["body"];
    const cases = Object.fromEntries(places.flatMap((place) => [
      [`concurrent-${place}`, perTestCase(project, place, "test")],
      [`serial-${place}`, perTestCase(project, place, "test.serial")],
    ]));
    const { code } = await runCases(project, cases, [`--isolate=${isolate}`]);
    assert.equal(code, 1);
  });
}

e2e("a stray in a file's hook, while loading or after its test fails the run", async (project) => {
  const { timeout, rejection, exit } = faultsOn(project);
  const cases: Record<string, Case> = {};
  const rest = `test("a", (t) => { note("a"); t.pass(); });
test.serial.after(() => note("after")); test.serial.after.always(() => note("always"));`;
  for (const [name, [code, kind]] of Object.entries({ timeout, rejection, exit })) {
    // A rejection may be handled until the file ends, so it holds nothing back.
    const ifGoesOn = (...notes: string[]): string[] => kind === "rejection" ? notes : [];
    const a = kind === "rejection" ? "a: passed" : "a: not-run";
    cases[`before-${name}`] = {
      body: `test.before("hook", async () => { ${code} }); ${rest}`,
      story: [a, `hook: failed ${kind}`, "file failed"],
      notes: [...ifGoesOn("a", "after"), "always"],
    };
    cases[`after-${name}`] = {
      body: `test.after("hook", async () => { ${code} }); ${rest}`,
      story: ["a: passed", `hook: failed ${kind}`, "file failed"],
      notes: ["a", ...ifGoesOn("after"), "always"],
    };
    cases[`always-${name}`] = {
      body: `test.after.always("hook", async () => { ${code} }); ${rest}`,
      story: ["a: passed", `hook: failed ${kind}`, "file failed"],
      notes: ["a", "after", "always"],
    };
    cases[`setup-teardown-${name}`] = {
      body: `test.before("hook", (t) => {
  t.teardown(() => note("teardown")); t.teardown(async () => { ${code} }); }); ${rest}`,
      story: ["a: passed", `fault of hook: ${kind}`, "file failed"],
      notes: ["a", "after", "always", "teardown"],
    };
  }
  const late = (code: string, kind: string): Case => ({
    body: `test("a", (t) => { ${code}; t.pass(); }); test.after.always(() => note("always"));`,
    story: ["a: passed", `fault of a: ${kind}`, "file failed"],
    notes: ["always"],
  });
  const loading = (code: string, ...story: string[]): Case => ({
    body: `test("a", (t) => t.pass()); test.after.always(() => note("always")); ${code};`,
    story: [...story, "file failed"],
    notes: ["always"],
  });
  const atEnd = (code: string, kind: string): Case => loading(code, "a: passed", `fault: ${kind}`);
  const result = await runCases(project, {
    ...cases,
    "late-throw": late(`setTimeout(${BOOM}, 50)`, "uncaught"),
    "late-interval": late(`setInterval(${BOOM}, 1); sleep(100)`, "uncaught"),
    "late-rejection": late('Promise.reject(new Error("r"))', "rejection"),
    "late-after-read": late(
      `import("node:fs/promises").then((fs) => fs.readFile("absent"))`,
      "rejection",
    ),
    "late-exit": late("setTimeout(() => process.exit(0), 50)", "exit"),
    "late-assertion": late("setTimeout(() => t.is(1, 2), 50)", "assertion"),
    "late-caught-assertion": late("sleep(5).then(() => t.fail()).catch(() => {})", "assertion"),
    "late-declaration": late('setTimeout(() => test("b", (t) => t.pass()), 50)', "misuse"),
    "loading-throw": loading("missing()", "fault: load"),
    "loading-exit": loading("process.exit(0)", "fault: exit"),
    "loading-timer": atEnd(`setTimeout(${BOOM}, 50)`, "uncaught"),
    "loading-rejection": atEnd('Promise.reject(new Error("r"))', "rejection"),
    "exit-code": atEnd("process.exitCode = 3", "exit"),
    "code-at-exit": atEnd('process.on("exit", () => { process.exitCode = 3; })', "exit"),
    "call-at-exit": atEnd('process.on("exit", () => process.exit(3))', "exit"),
    "throw-at-exit": atEnd(`process.on("exit", ${BOOM})`, "uncaught"),
    "exit-hides-nothing": {
      body: 'test.serial("a", (t) => t.fail()); test("b", () => process.exit(0));',
      story: ["a: failed assertion", "b: failed exit", "file failed"],
    },
    ...project.runtime === "deno" && {
      "deno-exit-code": atEnd("Deno.exitCode = 3", "exit"),
      "deno-unload": atEnd(`addEventListener("unload", ${BOOM})`, "uncaught"),
      "deno-late-read": late('Deno.readFile("absent")', "rejection"),
      "deno-late-command": late(
        `new Deno.Command("sleep", { args: ["0.05"] }).output().then(${BOOM})`,
        "rejection",
      ),
    },
  });
  const [fault] = eventsOf(result, "late-throw").filter((event) => event.type === "fault");
  assert.equal(fault.failure.message, "boom");
  assert.deepEqual(fault.failure.frames.map(({ file, line }) => [file, line]), [[
    "late-throw.test.ts",
    2,
  ]]);
  assert.equal(result.code, 1);
});

e2e("an error counts unless the test's own code has taken it over", async (project) => {
  const one = (code: string, verdict: string): Case => ({
    body: `test("a", async (t) => { ${code}; t.pass(); });`,
    story: [`a: ${verdict}`, `file ${verdict.split(" ")[0]}`],
  });
  const error = `setTimeout(${BOOM}, 1); await sleep(20)`;
  const rejection = 'Promise.reject(new Error("r")); await sleep(20)';
  const takeOver = (event: string): string =>
    `process.removeAllListeners("${event}"); process.on("${event}", () => {});`;
  const hear = (event: string, act: string): string =>
    `addEventListener("${event}", (event) => { ${act} });`;
  await runCases(project, {
    "handled-late": one(
      'const p = Promise.reject(new Error("r")); await sleep(20); await t.throwsAsync(p)',
      "passed",
    ),
    "error-taken": one(takeOver("uncaughtException") + error, "passed"),
    "rejection-taken": one(takeOver("unhandledRejection") + rejection, "passed"),
    "error-heard": one(`process.on("uncaughtException", () => {}); ${error}`, "failed uncaught"),
    "rejection-heard": one(
      `process.on("unhandledRejection", () => {}); ${rejection}`,
      "failed rejection",
    ),
    "error-removed": one(
      `process.removeAllListeners("uncaughtException"); ${error}`,
      "failed uncaught",
    ),
    "given-back": one(
      `for (const event of ["uncaughtException", "unhandledRejection"]) {
  const listeners = process.listeners(event);
  process.removeAllListeners(event);
  for (const listener of listeners) process.on(event, listener);
} ${rejection}; ${error}`,
      "failed uncaught rejection",
    ),
    "emits-before-exit": one('process.emit("beforeExit", 0); await sleep(20)', "passed"),
    "clean-exit-at-end": one('process.on("exit", () => process.exit(0))', "passed"),
    "exit-stubbed": one("process.exit = () => {}; process.exit(1)", "passed"),
    "never-expected": {
      body:
        `test.failing("a", async () => { ${error}; }); test.failing("b", () => process.exit(1));`,
      story: ["a: failed uncaught", "b: failed exit", "file failed"],
    },
    ...project.runtime === "deno" && {
      "error-prevented": one(hear("error", "event.preventDefault()") + error, "passed"),
      "onerror": one(`globalThis.onerror = () => true; ${error}`, "passed"),
      "rejection-prevented": one(
        hear("unhandledrejection", "event.preventDefault()") + rejection,
        "passed",
      ),
      "error-not-prevented": one(hear("error", "") + error, "failed uncaught"),
      "rejection-not-prevented": one(
        hear("unhandledrejection", "") + rejection,
        "failed rejection",
      ),
      "main-module": one("t.is(Deno.mainModule, import.meta.url)", "passed"),
    },
  });
});

e2e("an error counts once for each time that it is thrown", async (project) => {
  const shared = 'const error = new Error("e"); const boom = () => { throw error; };';
  const inTwoTests = (schedule: string): Case => ({
    body: `${shared}
for (const name of ["a", "b"]) test(name, async (t) => { ${schedule}(boom); await sleep(50); t.pass(); });`,
    story: ["a: failed uncaught", "b: failed uncaught", "file failed"],
  });
  await runCases(project, {
    timers: inTwoTests("setTimeout"),
    microtasks: inTwoTests("queueMicrotask"),
    ticks: inTwoTests("process.nextTick"),
    taken: {
      body: `${shared}
test("a", async (t) => {
  let heard = 0;
  process.removeAllListeners("uncaughtException");
  process.on("uncaughtException", () => heard++);
  setTimeout(boom); setTimeout(boom);
  await sleep(50);
  t.is(heard, 2);
});`,
      story: ["a: passed", "file passed"],
    },
  });
});
