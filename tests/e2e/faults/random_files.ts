// Random test files with faults in them, and what each should do. Nothing here uses the runner.
import * as fc from "fast-check";

/** What a step can do after it has noted its start. `t` is absent in a teardown. */
const ACTIONS = {
  pass: "",
  wait: "await sleep(2);",
  throw: 'throw new Error("thrown");',
  reject: 'await sleep(1); throw new Error("rejected");',
  assert: "assert(1 + 1 === 3);",
  timeout: "t.timeout(5); await sleep(1e6);",
  uncaught: 'setTimeout(() => { throw new Error("uncaught"); }, 1); await sleep(1e6);',
  exit: "(globalThis.Deno ?? process).exit(0);",
  timerExit: "setTimeout(() => process.exit(0), 1); await sleep(1e6);",
  unhandled:
    'Promise.reject(new Error("unhandled")); await sleep(2); await new Promise(setImmediate);',
  late: 'gate.then(() => setTimeout(() => { throw new Error("late"); }, 1));',
  kill: 'process.kill(process.pid, "SIGKILL"); await sleep(1e6);',
};
type Action = keyof typeof ACTIONS;

/** The failures that are a test's own, which `test.failing` expects. */
const OWN: Action[] = ["throw", "reject", "assert", "timeout"];
/** The faults that end their step. The others let it go on. */
const STOPPING: Action[] = [...OWN, "uncaught", "exit", "timerExit", "kill"];

const KINDS = [
  "before",
  "beforeEach",
  "afterEach",
  "afterEach.always",
  "after",
  "after.always",
] as const;
type Kind = typeof KINDS[number];

/** A per-test hook does its action for the test numbered `target`, and passes for the others. */
interface Hook {
  serial: boolean;
  action: Action;
  target: number;
}

interface Test {
  modifier: "" | ".failing" | ".skip";
  serial: boolean;
  action: Action;
  teardowns: Action[];
}

export interface File {
  hooks: Record<Kind, Hook[]>;
  tests: Test[];
  failsToLoad: boolean;
}

function files(faultsPerHundredSteps: number): fc.Arbitrary<File> {
  const faults = Object.keys(ACTIONS).slice(2) as Action[];
  const action = fc.oneof(
    { weight: 100 - faultsPerHundredSteps, arbitrary: fc.constantFrom<Action>("pass", "wait") },
    {
      weight: faultsPerHundredSteps,
      arbitrary: fc.constantFrom(...faults, ...faults.slice(0, -1)),
    },
  );
  const hook = fc.record({ serial: fc.boolean(), action, target: fc.nat(2) });
  const test = fc.record({
    modifier: fc.constantFrom<Test["modifier"]>(...Array(12).fill(""), ".failing", ".skip"),
    serial: fc.boolean(),
    action,
    teardowns: fc.array(action.filter((it) => it !== "timeout"), { maxLength: 2 }),
  });
  const hooks = KINDS.map((kind) => [kind, fc.array(hook, { maxLength: 3 })]);
  return fc.record({
    hooks: fc.record(Object.fromEntries(hooks)) as fc.Arbitrary<File["hooks"]>,
    tests: fc.array(test, { minLength: 1, maxLength: 4 }),
    failsToLoad: fc.nat(99).map((it) => it * 4 < faultsPerHundredSteps),
  });
}

/** The same files for the same seed: some sound, some with a fault or two, some riddled. */
export function randomFiles(count: number, seed: number): Promise<File[]> {
  return fc.sample(fc.oneof(files(0), files(6), files(12), files(35)), {
    numRuns: count,
    seed,
    unbiased: true,
  });
}

/** A step notes `who step` as it starts. Cleanup also notes `who step ended`. */
export function sourceOf({ hooks, tests, failsToLoad }: File): string {
  const step = (who: string, name: string, code: string, isCleanup: boolean): string =>
    `note(${who} + " ${name}"); ${code} ${isCleanup ? `note(${who} + " ${name} ended");` : ""}`;
  const arrow = (parameters: string, code: string): string =>
    `${code.includes("await") ? "async " : ""}(${parameters}) => { ${code} }`;
  const hookLines = KINDS.flatMap((kind) =>
    hooks[kind].map(({ serial, action, target }, index) => {
      const isEach = kind.includes("Each");
      const who = isEach ? 't.title.split(" ").at(-1)' : '"file"';
      const code = isEach ? `if (${who} === "t${target}") { ${ACTIONS[action]} }` : ACTIONS[action];
      const body = step(who, `${kind}#${index}`, code, kind.endsWith("always"));
      return `test${serial ? ".serial" : ""}.${kind}(${arrow("t", body)});`;
    })
  );
  const testLines = tests.map(({ modifier, serial, action, teardowns }, number) => {
    const who = `"t${number}"`;
    const adding = teardowns.map((it, index) =>
      `t.teardown(${arrow("", step(who, `teardown#${index}`, ACTIONS[it], true))});`
    );
    const body = `${adding.join(" ")} ${step(who, "body", ACTIONS[action], false)} t.pass();`;
    return `test${serial ? ".serial" : ""}${modifier}(${who}, ${arrow("t", body)});`;
  });
  return [
    "let open; const gate = new Promise((resolve) => open = resolve);",
    ...hookLines,
    ...testLines,
    "test.serial.after.always(() => open());",
    failsToLoad ? "missing();" : "",
  ].join("\n");
}

export interface Expected {
  /** The steps that start, in order, for "file" and for each test. */
  started: Record<string, string[]>;
  /** The cleanup that runs to its end. */
  ended: string[];
  outcomes: Record<string, string>;
  passes: boolean;
  /** Whether the worker dies, after which only the first few of the steps will have started. */
  dies: boolean;
}

/** What the documented rules say that a file does. */
export function model({ hooks, tests, failsToLoad }: File): Expected {
  const expected: Expected = {
    started: {},
    ended: [],
    outcomes: {},
    passes: !failsToLoad,
    dies: false,
  };
  const done: Record<string, Action[]> = {};
  /** Says whether the step ran to its end. */
  const step = (who: string, name: string, action: Action): boolean => {
    (expected.started[who] ??= []).push(name);
    (done[who] ??= []).push(action);
    const ends = !STOPPING.includes(action);
    if (ends && /always|teardown/.test(name)) expected.ended.push(`${who} ${name} ended`);
    return ends;
  };
  const runHooks = (who: string, kind: Kind): boolean => {
    let allEnded = true;
    let knownToFail = false;
    hooks[kind].forEach(({ serial, action, target }, index) => {
      if (serial) knownToFail = !allEnded;
      if (knownToFail && !kind.endsWith("always")) return;
      const isMeant = who === "file" || who === `t${target}`;
      if (!step(who, `${kind}#${index}`, isMeant ? action : "pass")) allEnded = false;
      if (serial) knownToFail = !allEnded;
    });
    return allEnded;
  };
  /** Says whether the test lets the `after` hooks run. */
  const runTest = ({ modifier, action, teardowns }: Test, who: string): boolean => {
    let ok = runHooks(who, "beforeEach");
    if (ok) {
      ok = step(who, "body", action);
      if (modifier === ".failing") ok = OWN.includes(action);
      if (modifier === ".failing" && ok) done[who].pop();
      for (let index = teardowns.length; index-- > 0;) {
        if (!step(who, `teardown#${index}`, teardowns[index])) ok = false;
      }
    }
    ok &&= runHooks(who, "afterEach");
    ok = runHooks(who, "afterEach.always") && ok;
    const passed = modifier === ".failing" ? "known-failure" : "passed";
    expected.outcomes[who] = ok && !done[who].includes("unhandled") ? passed : "failed";
    return ok;
  };

  const entries = tests.map((test, number) => [test, `t${number}`] as const);
  for (const [{ modifier }, who] of failsToLoad ? [] : entries) {
    expected.outcomes[who] = modifier === ".skip" ? "skipped" : "not-run";
  }
  const runnable = entries.filter(([{ modifier }]) => modifier !== ".skip");
  if (!failsToLoad && runnable.length > 0 && runHooks("file", "before")) {
    if (!runnable.map(([test, who]) => runTest(test, who)).includes(false)) {
      runHooks("file", "after");
    }
  }
  if (failsToLoad || runnable.length > 0) runHooks("file", "after.always");

  const actions = Object.values(done).flat();
  expected.dies = actions.includes("kill");
  expected.passes &&= actions.every((action) => action === "pass" || action === "wait") &&
    !Object.values(expected.outcomes).includes("failed");
  return expected;
}
