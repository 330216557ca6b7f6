// On Deno, a file whose imports the host can resolve is loaded without module hooks. Nothing but its
// speed may tell it from any other.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";

// In a fresh worker only a linked file has no Node layer, which the first use of `process` would
// load. In a reused one only a linked file has avow format its stacks.
const IS_LINKED =
  `(Object.getOwnPropertyDescriptor(globalThis, "pro" + "cess").get?.name === "realProcess" ||
    "prepare" + "StackTrace" in Error)`.replace("\n", "");

function inBothModes(title: string, body) {
  for (const flag of ["--isolate=worker", "--isolate=modules"]) {
    e2e(`${title}, with ${flag}`, (project) => body(project, flag), ["deno"]);
  }
}

const SOURCES = {
  "package.json": null,
  "deno.json": '{ "imports": { "@/": "./src/" } }',
  "src/count.js":
    "export let count = 0;\nexport function bump() {\n  count++;\n}\nexport function fail() {\n      throw new Error('js');\n}\n",
  "src/left.ts": `import { bump } from "./count.js";\nbump();\nexport * from "./count.js";`,
  "src/right.ts":
    `import { bump } from "@/count.js";\ninterface Gone {\n}\nawait 0;\nbump();\nexport const fail = (): Gone => { throw new Error("ts"); };`,
};

const TESTS = `
import { count, bump, fail } from "@/left.ts";
import * as right from "./src/right.ts";
mark(${IS_LINKED});
test.serial("one live copy", () => { assert(count === 2); bump(); assert(count === 3); });
test("js", () => fail());
test("ts", () => right.fail());
test("drawn", () => assert(count === 0));
test("own stack", (t) => t.fail(new Error().stack.split("\\n")[1]));
const unseen = [assert][0];
test("quoted", () => {   unseen(count < 0); });`;

inBothModes("a linked file gives the very report of one that is not", async (project, flag) => {
  project.write(SOURCES).suite(TESTS);
  const summary = async (...args) => {
    const { events, code } = await project.run([flag, ...args]);
    const ends = events.filter(({ type }) => type === "test-end" || type === "fault");
    return { code, ends: ends.map((event) => ({ ...event, duration: 0 })) };
  };
  const linked = await summary();
  assert.deepEqual(linked, await summary("--deno-arguments=--no-prompt"));
  assert.deepEqual(project.marks(), ["true", "false"]);
  assert.deepEqual(linked.ends.map(({ failures }) => failures[0]?.frames[0]), [
    undefined,
    { file: "src/count.js", line: 6, column: 13, name: "fail" },
    { file: "src/right.ts", line: 6, column: 41, name: "Module.fail" },
    { file: "a.test.ts", line: 8, column: 21 },
    { file: "a.test.ts", line: 9, column: 28 },
    { file: "a.test.ts", line: 11, column: 26 },
  ]);
});

e2e("linked and other files share a reused worker, and none of the project", async (project) => {
  project.write({
    "even.ts": `import { isOdd } from "./odd.ts";\nexport let calls = 0;
      export function isEven(n: number) { calls++; return n === 0 || isOdd(n - 1); }`,
    "odd.ts": `import { isEven } from "./even.ts";
      export const isOdd = (n: number) => n !== 0 && isEven(n - 1);`,
  });
  const names = ["a", "b", "c", "d", "e"];
  for (const name of names) {
    project.suite(
      `import { calls, isEven } from "./even.ts"; ${name === "c" ? "import.meta.url;" : ""}
      mark(Deno.pid + " " + ${IS_LINKED});
      test("${name}", () => assert(calls === 0 && Math.abs(-1) === 1 && isEven(4) && calls === 3));
      test("${name} fails", (t) => t.deepEqual({ calls }, {}));
      test.after.always(() => void (Math.abs = () => 0));`,
      `${name}.test.ts`,
    );
  }
  const { outcomes } = await project.run(["--isolate=modules", "-c1"]);
  for (const name of names) {
    assert.deepEqual([outcomes[name], outcomes[`${name} fails`]], ["passed", "failed"]);
  }
  const [pid] = project.marks()[0].split(" ");
  assert.deepEqual(project.marks(), names.map((name) => `${pid} ${name !== "c"}`));
}, ["deno"]);

inBothModes("a linked file that cannot load fails as any other does", async (project, flag) => {
  project.write({ "lib.ts": "export const here = 1;", "bad.ts": "\nthrow new Error('early');" });
  const bodies = {
    missing: `\nimport { gone } from "./lib.ts"; test("x", () => assert(gone));`,
    throws: `import "./bad.ts";`,
    rejects: `test.after.always(() => mark("cleanup"));\nawait Promise.reject(new Error("late"));`,
  };
  for (const [name, body] of Object.entries(bodies)) project.suite(body, `${name}.test.ts`);
  const faults = async (...args) =>
    (await project.run([flag, ...args])).faults.toSorted((a, b) => a.file < b.file ? -1 : 1);
  const linked = await faults();
  assert.deepEqual(linked.map(({ file }) => file.split(".")[0]), Object.keys(bodies).sort());
  assert.deepEqual(linked, await faults("--deno-arguments=--no-prompt"));
  assert.deepEqual(project.marks(), ["cleanup", "cleanup"]);
  project.suite(`test("y", (t) => t.pass()); await new Promise(() => {});`, "waits.test.ts");
  const [stuck] = await faults("waits.test.ts", "--timeout=2s");
  assert.equal(stuck.failure.kind, "timeout");
});

e2e("what needs a module's real URL is not linked", async (project) => {
  const needs = {
    meta: `export default import.meta.url.endsWith("/meta.ts");`,
    dynamic: `export default (await import("./yes.ts")).default;`,
    evaluated: `export default (await eval('imp' + 'ort("./yes.ts")')).default;`,
    json: `import yes from "./yes.json" with { type: "json" };\nexport default yes;`,
  };
  project.write({ "yes.ts": "export default true;", "yes.json": "true" });
  for (const [name, source] of Object.entries(needs)) {
    project.write({ [`${name}.ts`]: source });
    project.suite(
      `import ok from "./${name}.ts"; test("${name}", () => assert(ok && !(${IS_LINKED})));`,
      `${name}.test.ts`,
    );
  }
  const { outcomes, code } = await project.run();
  assert.deepEqual([Object.keys(outcomes).sort(), code], [Object.keys(needs).sort(), 0]);
}, ["deno"]);

e2e("a linked file that reaches process after all finds it guarded", async (project) => {
  project.suite(`mark(${IS_LINKED});
    const late = () => globalThis["pro" + "cess"];
    test.serial("writes", (t) => { late().stdout.write("heard\\n"); t.pass(); });
    test.serial("exits", (t) => { t.pass(); late().exit(0); });
    test.after.always(() => mark("cleanup"));`);
  project.write({ "lib.ts": "export const here = 1;" });
  project.suite(`\nimport { gone } from "./lib.ts"; test("b", () => assert(gone));`, "b.test.ts");
  const result = await project.run();
  assert.deepEqual(result.outcomes, { writes: "passed", exits: "failed" });
  assert.deepEqual(result.test("writes").output, [{ stream: "stdout", text: "heard\n" }]);
  assert.deepEqual(project.marks(), ["true", "cleanup"]);
  assert.match(
    result.faults[0].failure.message,
    /'\.\/lib\.ts' does not provide an export named 'gone'/,
  );
}, ["deno"]);

e2e("a Deno project may keep a file without tests, but not only those", async (project) => {
  project.write({
    "package.json": null,
    "deno.json": "{}",
    "types_test.ts": "const n: number = 1;",
  });
  assert.match((await project.run()).faults[0].failure.message, /No file declares a test/);
  project.write({ "a_test.ts": `Deno.test("a", () => {});` });
  const { stdout, code } = await project.run();
  assert.match(stdout, /types_test\.ts declares no tests/);
  assert.equal(code, 0);
  project.suite("assert(test);", "b_test.ts");
  project.write({
    "deps.ts": 'export { test } from "@avow/test";',
    "c_test.ts": 'import { test } from "./deps.ts"; for (const title of []) test(title);',
  });
  assert.deepEqual((await project.run()).faults.map(({ file }) => file).sort(), [
    "b_test.ts",
    "c_test.ts",
  ]);
}, ["deno"]);

e2e("code under test that compilers treat differently is left to Deno", async (project) => {
  const withParameter = (comment) =>
    `export class Service {\n  name = this.db.name;\n  constructor(${comment}private db: any) {}\n}`;
  project.write({
    "service.ts": withParameter(""),
    "decorated.ts": "const keep = () => {};\n@keep\nexport class Service {}",
    "documented.ts": withParameter("\n/** Where. */\n"),
    "inline.ts": withParameter("/* Where. */ "),
    "trailing.ts": withParameter(" // Where.\n"),
  });
  const names = ["service", "decorated", "documented", "inline", "trailing"];
  for (const name of names) {
    const body = `import { Service } from "./${name}.ts";
      test("${name}", () => assert(new Service({}) && !(${IS_LINKED})));`;
    project.suite(body, `${name}.test.ts`);
  }
  const { outcomes } = await project.run();
  assert.deepEqual(outcomes, Object.fromEntries(names.map((name) => [name, "passed"])));
}, ["deno"]);

e2e("a documented module that looks for process is linked in a fresh worker", async (project) => {
  project.write({
    "portable.ts": `/** Ends the program, unlike {@link other}. */
      export function quit() { const { Deno, process } = globalThis as any; process.exit(0); }`,
  });
  project.suite(`import { quit } from "./portable.ts"; mark(${IS_LINKED});
    test("quits", (t) => { t.pass(); quit(); });`);
  for (const flag of ["--isolate=worker", "--isolate=modules"]) {
    assert.equal((await project.run([flag])).test("quits").failures[0].kind, "exit");
  }
  assert.deepEqual(project.marks(), ["true", "false"]);
}, ["deno"]);

e2e("a long timer hides no late failure, and a stub spoils no late load", async (project) => {
  const late = `test("late", (t) => {
    t.pass();
    setTimeout(() => {}, 60_000);
    (async () => { for (let n = 0; n < 5; n++) await Deno.readTextFile("package.json"); t.fail(); })();
  });`;
  project.suite(late).suite(`import.meta.url; ${late}`, "b.test.ts");
  const stubs = `test("stub", (t) => {
    const real = Deno;
    Object.defineProperty(globalThis, "Deno", { value: {}, configurable: true });
    t.log({ a: 1 });
    t.deepEqual(Deno, {});
    Object.defineProperty(globalThis, "Deno", { value: real });
  });`;
  const result = await project.suite(stubs, "c.test.ts").run();
  assert.deepEqual(result.faults.map(({ file }) => file).sort(), ["a.test.ts", "b.test.ts"]);
  assert.deepEqual([result.outcomes.stub, result.test("stub").output[0].text], [
    "passed",
    "{ a: 1 }",
  ]);
}, ["deno"]);

e2e("a position is mapped once, though another file has loaded the module", async (project) => {
  project.write({
    "_lib.ts": "export const all = { a: 1, b: 2 };\nexport function fail(): never {\n" +
      '  throw new Error("x");\n}\nexport const a = 1;\nexport const b = 2;',
  });
  const body = (title) => `import { fail } from "./_lib.ts"; test("${title}", () => fail());`;
  project.suite(`import "node:path"; ${body("hooked")}`);
  project.suite(`${body("linked")} mark(${IS_LINKED});`, "b.test.ts");
  const result = await project.run(["--isolate=modules", "-c1"], { env: { CI: "1" } });
  assert.deepEqual(Object.keys(result.outcomes), ["hooked", "linked"]);
  assert.deepEqual(project.marks(), ["true"]);
  for (const title of ["hooked", "linked"]) {
    const [frame] = result.test(title).failures[0].frames;
    assert.deepEqual(frame, { file: "_lib.ts", line: 3, column: 9, name: "fail" });
  }
}, ["deno"]);

inBothModes("an error has a stack though its name cannot be read", async (project, flag) => {
  project.suite(`
    class Nameless extends Error { get name() { throw new Error("no"); } }
    test("getter", () => { throw new Nameless("x"); });
    test("symbol", (t) => t.regex(Object.assign(new Error(), { message: Symbol() }).stack, /^Error/));`);
  const result = await project.run([flag]);
  assert.deepEqual(result.outcomes, { getter: "failed", symbol: "passed" });
  assert.equal(result.test("getter").failures[0].frames[0].line, 3);
});
