// What Vitest and Vite have answered is kept, and is asked anew when anything behind it changes.
import assert from "node:assert/strict";
import { join } from "node:path";
import { e2e } from "../../harness.ts";
import { writeProject } from "./support.ts";

const testOf = (title: string) =>
  `import { expect, test } from "vitest";
  const seen: string[] = ["WORD", import.meta.env.SHOP];
  test("${title} " + seen.join(" "), () => { expect(seen.length).toBe(2); });`;

e2e("a warm run starts no Vitest, and misses no change", async (project) => {
  writeProject(project, {
    "vitest.config.ts": `
      import { appendFileSync, readFileSync } from "node:fs";
      import { include } from "./include";
      appendFileSync(${JSON.stringify(join(project.outside, "marks"))}, "started\\n");
      const words = { name: "words", transform: (code) => ({ code: code.replace("WORD", readFileSync("word.txt", "utf8")), map: null }) };
      export default { plugins: [words], test: { include, env: { SHOP: process.env.STATE ?? "open" } } };`,
    "include.ts": `export const include = ["tests/**/*.test.ts"];`,
    "word.txt": "milk",
    "tests/a.test.ts": testOf("a"),
    "other/c.test.ts": testOf("c").replace("toBe(2)", "toBe(3)"),
  });
  async function run(env: Record<string, string> = {}) {
    // A file that changed within the clock's last tick is never trusted.
    await new Promise((resolve) => setTimeout(resolve, 50));
    const before = project.marks().length;
    const result = await project.run([], { env });
    const titles = Object.keys(result.outcomes).sort().join();
    return { ...result, seen: [titles, project.marks().length > before] };
  }
  assert.deepEqual((await run()).seen, ["a milk open", true]);
  assert.deepEqual((await run({ UNREAD: "1" })).seen[0], "a milk open");
  assert.deepEqual((await run({ UNREAD: "2" })).seen, ["a milk open", false]);

  project.write({ "word.txt": "tea", "tests/deep/b.test.ts": testOf("b") });
  assert.equal((await run({ UNREAD: "2", STATE: "x" })).seen[0], "a tea x,b tea x");
  project.write({ "word.txt": "jam" });
  assert.equal((await run({ UNREAD: "2", STATE: "x" })).seen[0], "a jam x,b jam x");
  project.write({ "tests/deep/d.test.ts": testOf("d") });
  assert.equal((await run({ UNREAD: "2", STATE: "x" })).seen[0], "a jam x,b jam x,d jam x");
  assert.equal((await run({ UNREAD: "2", STATE: "y" })).seen[0], "a jam y,b jam y,d jam y");

  project.write({ "include.ts": `export const include = ["other/*.test.ts"];` });
  const { seen, stdout } = await run({ UNREAD: "2", STATE: "y" });
  assert.equal(seen[0], "c jam y");
  assert.match(
    stdout,
    /c\.test\.ts:3:\d+[^]*expect\(seen\.length\)\.toBe\(3\).*\n +\| +\|\n[^]*"jam"/,
  );
}, ["node24"]);

e2e("Vitest 2 is not started again either, nor its Vite for other paths", async (project) => {
  writeProject(project, {
    "vitest.config.ts": `
      import { appendFileSync } from "node:fs";
      const mark = (text) => appendFileSync(${
      JSON.stringify(join(project.outside, "marks"))
    }, text + "\\n");
      mark("started");
      export default { plugins: [{ name: "marks", transform: () => void mark("transformed") }] };`,
    "a.test.ts": testOf("a"),
  }, "2.1.9");
  async function marksOf(args: string[], env = {}) {
    await new Promise((resolve) => setTimeout(resolve, 50));
    const before = project.marks().length;
    assert.equal((await project.run(["vitest", "run", ...args], { env })).code, 0);
    return [...new Set(project.marks().slice(before))];
  }
  assert.deepEqual(await marksOf([]), ["started", "transformed"]);
  assert.deepEqual(await marksOf([]), []);
  assert.deepEqual(await marksOf([], { UNREAD: "1" }), ["started"]);
  assert.deepEqual(await marksOf(["a.test"]), ["started"]);
}, ["node24"]);
