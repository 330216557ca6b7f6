// Module hooks that a test or a preload registers. Before Node 22.15 ours share a thread with them.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";

e2e("hooks that are registered by code load, with all that they import", async (project) => {
  const register =
    'import { register } from "node:module"; register("./hooks.js", import.meta.url);';
  const test = `import { it } from "node:test"; import assert from "node:assert";
it("shouts", async () => assert.equal((await import("./word.txt")).default, "HI!"));`;
  project.write({
    "package.json": '{ "type": "module" }',
    "word.txt": "hi",
    "upper.cjs": "module.exports = (text) => text.toUpperCase();",
    "mark.cjs": 'module.exports = "!";',
    "hooks.js": `import { readFileSync } from "node:fs"; import upper from "./upper.cjs";
export async function resolve(specifier, context, next) {
  const { url, ...rest } = await next(specifier, context);
  return { ...rest, url: url.includes("hooks_thread") ? url + "?again" : url };
}
export async function load(url, context, next) {
  if (url.endsWith(".ts") && !/: string/.test((await next(url, { ...context, format: "module" })).source)) {
    throw new Error("This compiler wants the source.");
  }
  if (!url.endsWith(".txt")) return next(url, context);
  const text = upper(readFileSync(new URL(url), "utf8")) + (await import("./mark.cjs")).default;
  return { format: "module", source: "export default " + JSON.stringify(text), shortCircuit: true };
}`,
    "register.js": register,
    "inline.js": register + test,
    "plain.ts": `${test} export const typed: string = "";`,
  });
  for (const words of [["inline.js"], ["--import=./register.js", "plain.ts"]]) {
    const result = await project.run(["--timeout=20s", "node", "--test", ...words]);
    assert.deepEqual([result.code, result.outcomes], [0, { shouts: "passed" }], `${words}`);
  }
}, ["node20", "node24"]);
