// Vitest says what is right: the same verdicts, and the same events in the same order.
import assert from "node:assert/strict";
import { e2e } from "../../harness.ts";
import { TWO } from "../support.ts";
import { expectCases } from "./expect_cases.ts";
import { moduleCases } from "./module_cases.ts";
import {
  assertAsTitled,
  assertSame,
  NEWER,
  OLDER,
  runAvow,
  runVitest,
  sinceFor,
  writeProject,
} from "./support.ts";
import { treeCases } from "./tree_cases.ts";

const CONFIG = `
  import { defineConfig } from "vitest/config";
  export default defineConfig({
    resolve: { alias: { "@": __dirname + "/src" } },
    define: { __VERSION__: '"1.2"', __FLAGS__: { a: true }, "process.env.DEFINED": '"yes"' },
    test: { globals: true, setupFiles: "./setup.js", env: { STATED: "here" }, testTimeout: 30_000, allowOnly: true },
  });`;

for (const [version, runtimes] of [[OLDER, ["node24"]], [NEWER, TWO]] as const) {
  const since = sinceFor(version);
  let expected;

  e2e(`files mean what they mean to Vitest ${version}`, async (project) => {
    writeProject(project, {
      "vitest.config.ts": CONFIG,
      ".env.test": "SECRET=kept\nVITE_FILE=${UNSET:-${SECRET}}",
      ...treeCases(since),
      ...expectCases(since),
      ...moduleCases(since),
    }, version);
    expected ??= await runVitest(project);
    const { account, code, events } = await runAvow(project, "--concurrency=1");
    assertSame(account, expected.account);
    assertAsTitled(expected.account);
    assert.equal(code, expected.code);
    assert.deepEqual(events.flatMap((event) => event.handedOver ?? []), []);
  }, runtimes);
}

// Vitest is no oracle here: with so few imports it wins this race only most of the time.
e2e("what a module puts off for a turn is done before the first test", async (project) => {
  writeProject(project, {
    "en.json": '{ "hello": "Hello" }',
    "texts.js": `export const texts = {};
      setTimeout(() => import("./en.json").then((loaded) => Object.assign(texts, loaded.default)));`,
    "a.test.js": `import { expect, test } from "vitest"; import { texts } from "./texts.js";
      test("greets", () => expect(texts.hello).toBe("Hello"));`,
  });
  assert.deepEqual((await project.run()).outcomes, { greets: "passed" });
}, ["node24"]);
