// What is red under `deno test` is red here, also where only `deno test` can tell.
import assert from "node:assert/strict";
import { assertAgreement, denoSuite, noticesOf, onDeno } from "./support.ts";

const STRICT = `
Deno.test("denied <a> & (b)", { permissions: "none" }, () => {
  console.log("printed");
  Deno.statSync(".");
});
Deno.test({ name: "granted", permissions: { read: true }, fn: () => void Deno.statSync(".") });
Deno.test("pending", { sanitizeOps: true }, () => {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  listener.accept().catch(() => {});
});
Deno.test("steps", async (t) => {
  await t.step("outer", (t) => t.step("inner", () => assert.equal(1, 2)));
  await t.step({ name: "ignored", ignore: true, fn() {} });
});
Deno.test("twin", () => console.log("first"));
Deno.test("twin", () => console.log("second"));
Deno.test.ignore("ignored", () => {});`;

onDeno("permissions and sanitizeOps get Deno's verdicts", async (project) => {
  denoSuite(project, `mark("loaded"); Deno.test.afterAll(() => mark("after"));${STRICT}`);
  denoSuite(project, 'Deno.test("plain", () => {});', "b_test.ts");
  const result = await assertAgreement(project, 11);
  const { failures: [denied], output } = result.test("denied <a> & (b)");
  assert.equal(denied.name, "NotCapable");
  assert.match(denied.message, /^Requires read access to "\."[^\n]*$/);
  assert.deepEqual([denied.frames[0].file, denied.frames[0].line], ["a_test.ts", 4]);
  assert.deepEqual(output, [{ stream: "stdout", text: "printed\n" }]);
  assert.match(result.test("pending").failures[0].message, /accept/);
  assert.equal(result.test("pending").failures[0].frames[0].line, 7);
  assert.match(result.stdout, /step "outer > inner"/);
  assert.deepEqual(result.test("steps").failures.map(({ step }) => step), [["outer", "inner"]]);
  const twins = result.events.filter(({ type, title }) => type === "test-end" && title === "twin");
  assert.deepEqual(twins.map(({ output }) => output[0].text), ["first\n", "second\n"]);
  assert.deepEqual(noticesOf(result), [
    'deno test runs 1 file (a_test.ts), because only it can enforce "permissions" and "sanitizeOps".',
  ]);

  const picked = await project.run(["--match=denied*", "--match=granted"]);
  assert.deepEqual(picked.outcomes, { "denied <a> & (b)": "failed", granted: "passed" });
});

onDeno("options that only loading shows are honoured too, or refused", async (project) => {
  const strict = `const options = { permissions: { write: true } };
    Deno.test.beforeAll(() => mark("before"));
    Deno.test("hidden", options, () => void Deno.statSync("."));`;
  denoSuite(project, strict);
  project.suite(
    `test.serial("ours", (t) => t.pass()); ${strict.replace("hidden", "mixed")}`,
    "b_test.ts",
  );
  const result = await project.run();
  assert.deepEqual(result.outcomes, { hidden: "failed", mixed: "failed", ours: "passed" });
  assert.equal(result.test("hidden").failures[0].name, "NotCapable");
  assert.match(result.test("mixed").failures[0].message, /need deno test/);
  assert.deepEqual(project.marks(), ["before", "before"]);
});

onDeno("deno.json's permissions and sanitizers hold in a workspace", async (project) => {
  const body = (name) =>
    `Deno.test("${name} reads", () => void Deno.statSync("."));
    Deno.test("${name} leaks", () => void setTimeout(() => {}, 500));`;
  project.write({
    "deno.json": null,
    "deno.jsonc": '{ "workspace": ["a", "b"], /* all */ "test": { "sanitizeOps": true, }, }',
    "a/deno.json": "{}",
    "b/deno.json": "{}",
    "a/a_test.ts": body("a"),
    "b/b_test.ts": body("b"),
  });
  assert.equal((await assertAgreement(project, 4)).test("a leaks").outcome, "failed");
  project.write({ "b/deno.json": '{ "test": { "permissions": { "env": true } } }' });
  assert.equal((await project.run(["b"])).test("b reads").failures[0].name, "NotCapable");
});

onDeno("a file that deno test cannot finish is never green", async (project) => {
  const first = (name) => `\nDeno.test("${name}", { permissions: "none" }, () => {});\n`;
  project.write({
    "syntax_test.ts": `import "./missing.ts";${first("never")}`,
    "exit_test.ts": `${first("never")}Deno.exit(0);`,
    "unload_test.ts": `${
      first("a")
    }addEventListener("unload", () => { throw new Error("late"); });`,
    "hang_test.ts": `${
      first("b")
    }Deno.test("hangs", () => { for (;;); }); Deno.test("c", () => {});`,
  });
  const result = await project.run(["--timeout=1s"]);
  assert.deepEqual(result.outcomes, { a: "passed", b: "passed", hangs: "failed", c: "not-run" });
  assert.equal(result.test("hangs").failures[0].kind, "timeout");
  const ends = result.events.filter(({ type }) => type === "file-end");
  assert.deepEqual(ends.map(({ outcome }) => outcome), new Array(4).fill("failed"));
  const faultIn = (name) => result.faults.find(({ file }) => file === name).failure.message;
  assert.match(faultIn("syntax_test.ts"), /missing\.ts/);
  assert.equal(faultIn("unload_test.ts"), "late");
});

onDeno("the lifecycle events fire as under deno test", async (project) => {
  denoSuite(
    project,
    `for (const type of ["load", "beforeunload", "unload"]) {
      addEventListener(type, (event) => mark(type + " " + event.cancelable));
      globalThis["on" + type] = () => void mark("on" + type);
    }
    addEventListener("load", () => Deno.test("declared on load", () => mark("second")));
    Deno.test.beforeAll(() => mark("before"));
    Deno.test.afterAll(() => mark("after"));
    Deno.test("a", () => mark("first"));`,
  );
  await assertAgreement(project, 2);
  for (const type of ["load", "beforeunload"]) {
    const throws = `addEventListener("${type}", () => { throw new Error("in ${type}"); });`;
    denoSuite(project, `${throws} Deno.test("a", () => {});`, `${type}_test.ts`);
  }
  const { faults } = await project.run(["load"]);
  assert.deepEqual(faults.map(({ failure }) => failure.message).sort(), [
    "in beforeunload",
    "in load",
  ]);
});

onDeno("only narrows a file that deno test runs, as it does any other", async (project) => {
  denoSuite(
    project,
    'Deno.test.only("a", { sanitizeOps: true }, () => {}); Deno.test("b", () => {});',
  );
  const result = await project.run(["--allow-only"]);
  assert.deepEqual([result.code, result.outcomes], [0, { a: "passed" }]);
  assert.match(result.stdout, /left out 1 test/);
  assert.equal((await project.run()).code, 1);
});
