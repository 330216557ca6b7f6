// Where output goes, in what order, and how much of it is kept.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";
import { ISOLATIONS, writeSuites } from "./support.ts";

const stdout = (text: string) => ({ stream: "stdout", text });

for (const isolate of ISOLATIONS) {
  e2e(`output stands under the test that wrote it, with --isolate=${isolate}`, async (project) => {
    writeSuites(project, {
      a: `import { spawn } from "node:child_process";
console.log("loading");
test.before("setup", () => console.log("from setup"));
test.serial("streams", async (t) => {
  console.log("one"); console.error("two"); t.log("three", 3);
  process.stdout.write(Uint8Array.of(0xe2, 0x82));
  await new Promise((go) => process.stdout.write(Uint8Array.of(0xac), go));
  process.stdout.write("21", "hex");
  t.teardown(() => console.log("teardown"));
  t.pass();
});
test.serial("child", async (t) => {
  await sleep(1);
  await new Promise((go) => spawn("echo", ["raw"], { stdio: "inherit" }).on("close", go));
  t.pass();
});
for (const name of ["x", "y"]) test(name, async (t) => {
  for (let i = 0; i < 3; i++) { console.log(name + i); await sleep(1); }
  t.pass();
});
test("late", (t) => { setTimeout(() => console.log("afterwards"), 100); t.pass(); });`,
      b: `import { execSync } from "node:child_process";
test("talks", (t) => { console.log("mine"); t.pass(); });
test("next", (t) => { execSync("echo not-theirs", { stdio: "inherit" }); t.pass(); });`,
      deno: `test("deno", async (t) => {
  if (!globalThis.Deno) return t.pass();
  Deno.stdout.writeSync(new TextEncoder().encode("a"));
  await new Response("b").body.pipeTo(Deno.stdout.writable);
  console.log("c");
  t.pass();
});`,
    });
    const result = await project.run([`--isolate=${isolate}`]);
    assert.deepEqual(result.test("streams").output, [
      stdout("one\n"),
      { stream: "stderr", text: "two\n" },
      { stream: "log", text: "three 3" },
      stdout("€!teardown\n"),
    ]);
    assert.deepEqual(result.test("child").output, [stdout("raw\n")]);
    assert.deepEqual(result.test("x").output, [stdout("x0\nx1\nx2\n")]);
    assert.deepEqual(result.test("y").output, [stdout("y0\ny1\ny2\n")]);
    assert.deepEqual(result.test("talks").output, [stdout("mine\n")]);
    assert.deepEqual(
      result.test("deno").output,
      project.runtime === "deno" ? [stdout("abc\n")] : [],
    );
    assert.deepEqual(result.hooks.map(({ title, output }) => [title, output]), [
      ["setup", [stdout("from setup\n")]],
    ]);
    const strays = result.events.filter(({ type, file }) =>
      type === "output" && file === "a.test.ts"
    );
    assert.deepEqual(strays.map(({ title, text }) => [title, text]), [
      [undefined, "loading\n"],
      ["late", "afterwards\n"],
    ]);
    assert.match(result.stdout + result.stderr, /not-theirs/);
    assert.equal(result.code, 0);
  });
}

e2e("floods are cut with a mark, and a notice is given once", async (project) => {
  const dropped = 'test("slow", (t) => { sleep(1e6); t.pass(); });';
  writeSuites(project, {
    a: `test("flood", (t) => { for (let i = 0; i < 300; i++) console.log("😀".repeat(2500)); t.pass(); });
test("quiet", (t) => { console.log("kept"); t.pass(); });
test("long", () => { throw new Error("x".repeat(50_000)); });
test("errors", async (t) => { for (let i = 0; i < 50; i++) Promise.reject(new Error("e" + i)); await sleep(1); t.pass(); });`,
    b: dropped,
    c: dropped,
  });
  const result = await project.run();
  const [kept, cut] = result.test("flood").output;
  assert.equal(kept.text, `${"😀".repeat(2500)}\n`.repeat(300).slice(0, 1_000_000));
  assert.match(cut.text, /output cut here/);
  assert.deepEqual(result.test("quiet").output, [stdout("kept\n")]);
  assert.match(result.test("long").failures[0].message, /^x{20000}\n… 30000 more characters cut$/);
  assert.equal(result.test("errors").failures.length, 20);
  assert.deepEqual(
    result.events.filter(({ type }) => type === "notice").map(({ message }) => message),
    ['A timer had yet to fire when the file ended, and never will (set by "slow").'],
  );
});
