import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compile } from "../../assert/instrument/compile.ts";
import { createFormatter, defaultOptions, empower } from "../../assert/mod.ts";
import { nodeBuild } from "../support/node_build.ts";
import { installPeers, nodeExecutable } from "../support/peers.ts";
import { run, text, thrownBy } from "./rewritten.ts";

const formatter = createFormatter({ columns: Infinity });
const DIAGRAM = "# a.test.ts:1\n\nassert.ok(n, why)\n          |\n          0\n";

class Failure extends Error {}

function library() {
  return {
    ok(value: unknown, message?: string) {
      if (!value) throw new Failure(message);
      return "passed";
    },
  };
}

function fail(target: object, why: unknown = "why") {
  return thrownBy(run("assert.ok(n, why)", { n: 0, why }, target));
}

for (const modifyMessageOnRethrow of [false, true]) {
  for (const saveContextOnRethrow of [false, true]) {
    const options = { modifyMessageOnRethrow, saveContextOnRethrow };
    Deno.test(`the switches ${JSON.stringify(options)}`, async () => {
      const error = await fail(empower(library(), formatter, options));
      assert.ok(error instanceof Failure);
      const isLeftAlone = saveContextOnRethrow && !modifyMessageOnRethrow;
      assert.equal(error.message, isLeftAlone ? "why" : `why\n\n${DIAGRAM}`);
      assert.deepEqual(
        Reflect.get(error, "powerAssertContext")?.args,
        saveContextOnRethrow
          ? [{ value: 0, events: [{ value: 0, espath: "arguments/0" }] }]
          : undefined,
      );
    });

    Deno.test(`with ${JSON.stringify(options)}, results and misuse pass through`, async () => {
      assert.equal(
        await run("return assert.ok(n)", { n: 1 }, empower(library(), formatter, options)),
        "passed",
      );
      const empowered = empower(assert, formatter, options);
      const own = new Error("own");
      assert.equal(await fail(empowered, own), own);
      assert.equal(own.message, "own");
      const misuse = await thrownBy(run("assert.equal(u)", { u: undefined }, empowered));
      assert.equal(misuse.code, "ERR_MISSING_ARGS");
      assert.doesNotMatch(misuse.message, /a\.test\.ts/);
    });
  }
}

Deno.test("the original is changed only when destructive is on", async () => {
  const original = library();
  assert.notEqual(empower(original, formatter), original);
  assert.equal((await fail(original)).message, "why");
  assert.equal(empower(original, formatter, { destructive: true }), original);
  assert.equal((await fail(original)).message, `why\n\n${DIAGRAM}`);
});

Deno.test("a call that was not rewritten gets the arguments that it was given", () => {
  const empowered = empower({ ok: (...args: unknown[]) => args }, formatter);
  assert.deepEqual(empowered.ok(0), [0]);
});

Deno.test("empowering twice gives one diagram", async () => {
  const twice = empower(empower(library(), formatter), formatter, { modifyMessageOnRethrow: true });
  assert.equal((await fail(twice)).message, `why\n\n${DIAGRAM}`);
});

Deno.test("patterns choose the methods, and an instance keeps its private state", async () => {
  class Checker {
    #messages: unknown[] = [];
    near(_actual: number, _expected: number, _within = 1, message?: string) {
      this.#messages.push(message);
    }
    messages() {
      return this.#messages;
    }
  }
  const patterns = ["assert.near(actual, expected, [within], [message])"];
  const checker = empower(new Checker(), formatter, { patterns });
  await run("assert.near(n, 5)", { n: 1 }, checker, patterns);
  assert.deepEqual(checker.messages(), [
    "# a.test.ts:1\n\nassert.near(n, 5)\n            |\n            1\n",
  ]);
});

Deno.test("with a rethrow switch on, a passing call never reaches the formatter", async () => {
  let calls = 0;
  const empowered = empower(library(), () => `call ${++calls}`, { modifyMessageOnRethrow: true });
  await run("assert.ok(n)", { n: 1 }, empowered);
  assert.equal((await fail(empowered)).message, "why\n\ncall 1");
});

Deno.test("a formatter that throws changes no verdict, and is reported", async () => {
  const empowered = empower(library(), () => {
    throw new Error("broken");
  });
  assert.equal(await run("return assert.ok(n)", { n: 1 }, empowered), "passed");
  assert.equal(
    (await fail(empowered)).message,
    'why\n\nNo diagram, because the formatter threw: Error { message: "broken" }',
  );
});

Deno.test("bad input names the remedy", () => {
  assert.throws(() => empower(null as never, formatter), /Cannot empower null: pass an assert/);
  assert.throws(() => empower({}, {} as never), /must be a formatter: use createFormatter/);
  assert.throws(() => empower({}, formatter, { patterns: ["a b"] }), /"a b": write it like/);
  assert.throws(
    () => empower(Object.freeze(library()), formatter, { destructive: true }),
    /read-only method "ok": turn destructive off/,
  );
  assert.throws(() => createFormatter({ renderers: ["nope"] }), /Unknown renderer "nope"/);
});

Deno.test("defaultOptions gives a fresh copy each time", () => {
  (defaultOptions().patterns as string[]).length = 0;
  assert.equal(empower.defaultOptions().patterns.length, 10);
});

Deno.test("QUnit reports a diagram, and counts its assertions as before", () => {
  const qunit = join(installPeers("qunit@3.0.0"), "node_modules/qunit/bin/qunit.js");
  const avow = pathToFileURL(join(nodeBuild(), "assert/mod.js"));
  const source = `import { createFormatter, empower } from "${avow}";
empower(QUnit.assert, createFormatter(), { destructive: true });
QUnit.testDone(({ name, passed, failed }) => console.log("done", name, passed, failed));
QUnit.log(({ result, message }) => result || console.log("<" + message + ">"));
QUnit.test("passes", (assert) => { assert.expect(1); assert.ok([1].length); });
QUnit.test("fails", async (assert) => {
  const sizes = await [2, 3];
  assert.equal(sizes[1], 4, "the last size");
  assert.ok(sizes);
});
`;
  const folder = mkdtempSync(join(tmpdir(), "avow-qunit-"));
  try {
    const filename = join(folder, "sizes.mjs");
    const { code } = compile(source, { filename, displayName: "sizes.mjs", assertions: true });
    writeFileSync(filename, code);
    const { status, stdout } = spawnSync(nodeExecutable(22), [qunit, "sizes.mjs"], {
      cwd: folder,
      encoding: "utf8",
    });
    assert.equal(status, 1);
    assert.deepEqual(stdout.match(/^done .*/gm), ["done passes 1 0", "done fails 1 1"]);
    assert.equal(
      /^<([^]*?)\n>$/m.exec(stdout)?.[1],
      text`
the last size

# sizes.mjs:8

assert.equal(sizes[1], 4, "the last size")
             |    |
             |    3
             [2,3]
`,
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
});
