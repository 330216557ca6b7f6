// What a failure says of where it arose: the await, the throw, the calls of a spy.
import assert from "node:assert/strict";
import { writeProject as writeJestProject } from "./dialects/jest/support.ts";
import { installMocha } from "./dialects/support.ts";
import { OLDER, writeProject as writeVitestProject } from "./dialects/vitest/support.ts";
import { e2e } from "./harness.ts";

/** Asserts on the entry of the report that a test heads. */
function entriesOf({ stdout }) {
  const entries = stdout.split(/ {2}─+\n\n/).slice(1, -1);
  return (title, ...patterns) => {
    const entry = entries.find((text) => text.split("\n")[0].endsWith(` ${title}`));
    assert.ok(entry, `No entry for "${title}"`);
    for (const pattern of patterns) assert.match(entry, pattern);
    assert.doesNotMatch(entry, /avow-worker|runner\/(worker|dialects)\/|node_modules|node:|__av/);
  };
}

const LIBRARY = `export function load(reply) {
  return reply.body.lines;
}
export function saveAll(save, drafts) {
  for (const draft of drafts) save(draft);
}`;

/** The tests that read alike under Vitest and Jest. */
const expectations = (mocks) =>
  `import { load, saveAll } from "./library.js";
const never = () => new Promise(() => {});
test("waits", async () => {
  await Promise.resolve(1);
  await never();
  await Promise.resolve(2);
}, 200);
test("has no await", () => never(), 200);
test("wrong error", async () => {
  await expect((async () => load({}))()).rejects.toThrow("HTTP 500");
});
test("unwanted error", () => {
  expect(() => load({})).not.toThrow();
});
test("spy", () => {
  const save = ${mocks}.fn();
  save("cleared");
  save.mockClear();
  saveAll(save, ["first"]);
  save("second", 2);
  expect(save).toHaveBeenCalledTimes(1);
});
test("bad read", () => {
  const user = { address: { city: "Leeds" } };
  expect(user.adress.city).toBe("Leeds");
});
test("snapshot", () => {
  expect(1).toMatchInlineSnapshot("2");
});
test("means the same", async () => {
  const spy = ${mocks}.fn(() => {});
  expect(await spy((await 1, 2))).toBe(undefined);
  expect(spy.mock).toMatchObject({ calls: [[2]], invocationCallOrder: [expect.any(Number)] });
  expect(() => load({})).toThrow(TypeError);
  expect(load.name).toBe("load");
});
`;

function assertExpectations(result) {
  const entry = entriesOf(result);
  entry("waits", /a\.test\.js:5:3 · waiting here/, /› +5 │ await never\(\);/);
  entry("has no await", /a\.test\.js:8:1\n/);
  entry("wrong error", /library\.js:2:/);
  entry("unwanted error", /library\.js:2:/);
  entry(
    "spy",
    /save had 2 calls:\n +1\. \("first"\) {2}at library\.js:5:\d+\n +2\. \("second", 2\) {2}at a\.test\.js:20:3\n/,
  );
  entry(
    "bad read",
    /\| +undefined\n +\{ address: /,
    /TypeError: Cannot read/,
    /`user` lacks `adress`\. Did you mean address\?/,
  );
  entry("snapshot", /run with -u/);
  assert.equal(result.outcomes["means the same"], "passed");
  assert.match(result.stdout, /\n {2}a\.test\.js:15:1 {2}spy\n/);
}

for (const [version, runtime] of [[undefined, "deno"], [OLDER, "node24"]] as const) {
  e2e(`Vitest ${version ?? "5"}'s failures say where they arose`, async (project) => {
    writeVitestProject(project, {
      "vitest.config.js": "export default { test: { globals: true } };",
      "library.js": LIBRARY,
      "a.test.js": `${expectations("vi")}
        test("soft", () => {
          const cart = { total: 41 };
          expect.soft(cart.total).toBe(40);
          expect.soft(cart.total).toBe(41);
          expect.soft(cart.total + 1).toBe(40);
        });
        const job = { tries: 0, state: () => job.tries++ > 0 ? "running" : "queued" };
        test("poll", () => expect.poll(() => job.state().toUpperCase(), { timeout: 300, interval: 1 }).toBe("DONE"));
        test("poll passes", async () => {
          let tries = 0;
          await expect.poll(async () => ++tries, { interval: 1, timeout: 20_000 }).toBe(3);
          await expect.poll(() => job.state()).toBe("running");
        });
        test("automock", () => {
          const { load } = vi.mockObject({ load() {} });
          load(7);
          expect(load).not.toHaveBeenCalled();
        });
        test("mock by import", async () => {
          vi.doMock(await import("./library.js").then(() => "./library.js"), () => ({ load: 1 }));
          expect((await import("./library.js")).load).toBe(1);
        });`,
    }, version);
    const result = await project.run();
    assertExpectations(result);
    const entry = entriesOf(result);
    entry("soft", /\| +41\n +\{ total: 41 \}/, /41 +42\n/, /- 40\n +\+ 42\n/);
    entry("poll", /\|\n.*"RUNNING"\n/);
    entry("automock", /1\. \(7\) {2}at a\.test\.js:/);
    assert.equal(result.test("soft").failures.length, 2);
    assert.equal(result.outcomes["poll passes"], "passed");
    assert.equal(result.outcomes["mock by import"], "passed");
  }, [runtime]);
}

e2e("Jest's failures say where they arose", async (project) => {
  writeJestProject(project, {}, { "library.js": LIBRARY, "a.test.js": expectations("jest") });
  assertExpectations(await project.run());
}, ["node24"]);

e2e("avow's own failures do, and a listed place runs its test again", async (project) => {
  installMocha(project);
  project.write({ "library.js": LIBRARY }).suite(`
import { load } from "./library.js"; import chai from "chai"; chai.should();
test.group("b", () => { test("twin", (t) => t.pass()); });
test.group("a", () => {
  test("twin", async (t) => {
    t.timeout(200);
    for await (const item of (async function* () { yield 1; await sleep(1e4); })()) await item;
  });
});
test("returns", async (t) => {
  t.timeout(200);
  await 1;
  return new Promise(() => {});
});
test("caught", () => assert.throws(() => load({}), RangeError));
test("long", (t) => { /* ${"x".repeat(600)} */ t.throws(() => 1); });
test("should", () => {
  const cart = { lines: [1, 2] };
  cart.lines.length.should.equal(3);
});
test("should be", () => {
  const cart = { isPaid: false };
  cart.isPaid.should.be.true;
});
test("spy", (t) => {
  const save = t.spy();
  save("draft");
  t.is(save.mock.calls.length, 0);
});
test("should passes", (t) => {
  const query = { should: [] };
  query.should.push(1);
  query.missing?.length.should.equal(1);
  t.true([query].every((it) => it.should.length.should.be.ok));
});`);
  const result = await project.run([], { env: { COLUMNS: "80" } });
  const entry = entriesOf(result);
  entry("a > twin", /a\.test\.ts:7:5 · waiting here/);
  entry("returns", /a\.test\.ts:13:3 · waiting here/);
  entry("caught", /Thrown: TypeError[^]*› 2 │ +return reply\.body\.lines;[^]*`reply` lacks `body`/);
  entry("long", /› 16 │ … t\.throws\(/);
  entry("spy", /save had 1 call:\n +1\. \("draft"\) {2}at a\.test\.ts:/);
  entry("should", /\| +2\n.*\[ 1, 2 \]\n/);
  entry("should be", /\| +false\n +\{ isPaid: false \}/);
  assert.equal(result.outcomes["should passes"], "passed");
  const [, place] = /\n {2}(\S+) {2}a > twin\n/.exec(result.stdout)!;
  assert.equal(place, "a.test.ts:5:3");
  assert.deepEqual((await project.run([place])).outcomes, { "a > twin": "failed" });
}, ["deno", "node20"]);
