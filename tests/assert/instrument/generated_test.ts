import assert from "node:assert/strict";
import process from "node:process";
import * as fc from "fast-check";
import { installRecorder } from "../../../assert/recorder.ts";
import { expressions, PLACES, WORLD } from "./expressions.ts";
import { AsyncFunction, compileAs } from "./support.ts";

const RUNS = Number(process.env.AVOW_GENERATED_RUNS ?? 600);
const SEED = Number(process.env.AVOW_GENERATED_SEED ?? 4);

function program(statement: string): string {
  return `${WORLD}
class Base { get base() { log.push("base " + show(this)); return o; } method(x) { return f.call(this, x); } }
class Subject extends Base {
  #own = 7;
  #method(x) { return f.call(this, x); }
  async *run() {\n${statement}\n}
}
async function main() {
  const subject = new Subject();
  names.set(subject, "subject");
  check.show = show;
  // Counts microtasks, so that one await more or less shows in the order of the log.
  (async () => { for (let tick = 0; tick < 12; tick++) { await null; log.push("tick"); } })();
  try {
    const steps = subject.run("argument");
    for (let step; !step?.done;) log.push("step " + show((step = await steps.next(n++)).value));
  } catch (error) {
    log.push("thrown " + error.name, "message " + error.message);
  }
  log.push([n, m, u, z].map(show).join());
}
done(main());`;
}

async function observe(code: string) {
  const log: string[] = [];
  const thrown = new Set();
  function judge(this: unknown, ...args: unknown[]) {
    log.push(`assert ${this === check} ${args.map(check.show)}`);
    if (args[0]) return args.length;
    const error = new Error("failed");
    thrown.add(error);
    throw error;
  }
  const check = Object.assign(judge, { ok: judge, equal: judge, show: String });
  const reported = new Set();
  installRecorder((error) => reported.add(error));
  let finished;
  await new AsyncFunction("log", "require", "check", "done", code)(
    log,
    () => check,
    check,
    (promise: unknown) => finished = promise,
  );
  await finished;
  return { log: log.slice(), unreported: [...thrown].filter((error) => !reported.has(error)) };
}

function compiles(code: string): boolean {
  try {
    return Boolean(new AsyncFunction(code));
  } catch (error) {
    if (/Invalid destructuring assignment target/.test(String(error))) return false;
    throw error;
  }
}

/** V8 words a few of its own errors by the shape of the code around the culprit. */
function steady(log: string[]): string[] {
  return log.map((line) => /is not|Cannot destructure/.test(line) ? "engine error" : line);
}

for (const name of ["generated.js", "generated.tsx"]) {
  Deno.test(`plain and rewritten runs of random assertions agree in ${name}`, async () => {
    const expression = expressions(name.endsWith("x"));
    const call = fc.oneof(
      expression.map((value) => `assert(${value})`),
      fc.tuple(expression, expression).map(([a, b]) => `assert.equal(${a}, ${b})`),
      fc.tuple(expression, expression).map(([a, b]) => `(assert.ok)(${a}, ${b},)`),
    );
    let reached = 0;
    const property = fc.asyncProperty(call, fc.constantFrom(...PLACES), async (text, place) => {
      if (text[0] === "(") place = place.replace("n\n%", "n;%");
      const source = program(place.replaceAll("%", () => text));
      const plain = name.endsWith(".js")
        ? source
        : compileAs(name, source, { assertions: false }).code;
      const { code } = compileAs(name, source);
      assert.match(code, /__avow1/);
      // V8 refuses `f([1], [a] = b)`, which is valid, and which removing types can produce.
      fc.pre(compiles(plain));
      const expected = await observe(plain);
      const actual = await observe(code);
      // Source text that is turned into a string holds the rewrite.
      fc.pre(!actual.log.some((line) => line.includes("__avow1")));
      assert.deepEqual(steady(actual.log), steady(expected.log));
      assert.doesNotMatch(actual.log.join(), /__av/);
      assert.deepEqual(actual.unreported, []);
      if (actual.log.some((line) => line.startsWith("assert"))) reached++;
    });
    await fc.assert(property, { seed: SEED, numRuns: RUNS });
    assert.ok(reached > RUNS / 4, `only ${reached} runs got as far as the assertion`);
  });
}
