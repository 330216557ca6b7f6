// Tables, spies, stubs, clocks, inline snapshots and properties in avow's own API.
import assert from "node:assert/strict";
import { join } from "node:path";
import { installPeers } from "../support/peers.ts";
import { e2e } from "./harness.ts";

const RUNTIMES = ["deno", "node20"];
const failedIn = ({ outcomes }) =>
  Object.keys(outcomes).filter((title) => outcomes[title] === "failed").sort();

e2e(
  "test.each gives each row a test and a title, and chains with the other words",
  async (project) => {
    project.suite(`
    test.each([[1, 2, 3], [2, 2, 5]])("%d + %d is %d", (t, a, b, sum) => t.is(a + b, sum));
    test.serial.each([{ name: "pen", at: { row: 1 } }])("$name in row $at.row, 5%% of $x", (t, { name }) => t.is(name, "pen"));
    test.each(new Set(["a", [1]])).skip("plain", (t) => t.fail());
    test.each([1, 1]).failing((n) => "twin " + n, (t, n) => t.is(n, 2));
    test.cb.each([5])("calls back %#", (t, ms) => (t.pass(), setTimeout(t.end, ms)));
    test.group.each(["x"])("group %s", (letter) => test("has it", (t) => t.is(letter, "x")));
    test("close", (t) => [t.closeTo(0.1 + 0.2, 0.3), t.closeTo(0.3 - 0.1 - 0.2, 0), t.closeTo(1, 1.5, 0.5)]);
    test.each([[1e-6, 2e-6], [NaN, NaN], [Infinity, 1], [1, 2, 0.5], ["1", 1]])("far %#", (t, ...row) => t.closeTo(...row));
  `).suite('test.each([])("none", (t) => t.pass());', "empty.test.ts");
    const result = await project.run();
    assert.deepEqual(result.outcomes, {
      "1 + 2 is 3": "passed",
      "2 + 2 is 5": "failed",
      "pen in row 1, 5% of $x": "passed",
      'plain ("a")': "skipped",
      "plain ([1])": "skipped",
      "twin 1": "known-failure",
      "twin 1 #1": "known-failure",
      "calls back 0": "passed",
      "group x > has it": "passed",
      close: "passed",
      ...Object.fromEntries([0, 1, 2, 3, 4].map((at) => [`far ${at}`, "failed"])),
    });
    assert.ok(result.test("2 + 2 is 5").failures[0].explanation);
    assert.match(result.faults[0].failure.message, /got no rows/);
  },
  RUNTIMES,
);

e2e(
  "a stub and a clock belong to their test, and a serial test's hold for everything",
  async (project) => {
    project.suite(`
    import * as path from "node:path";
    class Shop { price() { return 1; } }
    const shop = new Shop(), realDate = Date, wait = globalThis.setTimeout;
    const turn = () => new Promise((resolve) => wait(resolve, 5));
    let seenByServer, server;
    test.before(() => void (server = setInterval(() => seenByServer = shop.price(), 1)));
    test.after.always((t) => {
      clearInterval(server);
      t.deepEqual([Object.keys(shop), Date, process.env.SHOP], [[], realDate, undefined]);
      t.false("get" in Object.getOwnPropertyDescriptor(globalThis, "setTimeout"));
    });
    test.serial("serial", async (t) => {
      t.stub(shop, "price", () => 7);
      t.stub(process.env, "SHOP", "open");
      while (seenByServer !== 7) await turn();
      t.is(process.env.SHOP, "open");
    });
    test.each([2, 3])("own stub %d", async (t, price) => {
      const spy = t.stub(shop, "price", t.spy(() => price));
      await turn();
      t.is(shop.price("pen"), price);
      t.deepEqual(spy.mock.calls, [["pen"]]);
    });
    test.each([1000, 5000])("own clock %d", async (t, now) => {
      const real = setTimeout(() => t.fail(), 20_000), clock = t.clock({ now }), rang = t.spy();
      clearTimeout(real);
      const start = performance.now();
      sleep(100).then(() => setTimeout(rang, 50));
      await turn();
      clock.tick(99);
      await clock.tickAsync(51);
      t.deepEqual([rang.mock.calls.length, Date.now(), +new Date()], [1, now + 150, now + 150]);
      t.closeTo(performance.now() - start, 150, 0.001);
    });
    test("no stub", async (t) => {
      await sleep(1);
      t.deepEqual([shop.price(), Date], [1, realDate]);
    });
    test.group("group", () => {
      test.before((t) => void t.stub(shop, "price", () => 8));
      test("sees its hook's", async (t) => (await turn(), t.is(shop.price(), 8)));
    });
    test("undone after a failure", (t) => (t.stub(shop, "price", () => 9), t.fail()));
    test("variable", (t) => t.stub(process.env, "SHOP", "open"));
    test("module", (t) => t.stub(path, "join", () => ""));
    test("frozen", (t) => t.stub(Object.freeze({ a: 1 }), "a", 2));
  `);
    const result = await project.run();
    assert.deepEqual(failedIn(result), ["frozen", "module", "undone after a failure", "variable"]);
    assert.deepEqual([Object.keys(result.outcomes).length, result.faults, result.hooks], [
      11,
      [],
      [],
    ]);
    assert.match(result.test("variable").failures[0].hint, /test\.serial/);
    assert.match(result.test("module").failures[0].hint, /mock\(\)/);
  },
  RUNTIMES,
);

e2e(
  "inline snapshots are written once, compared after that, and updated by -u",
  async (project) => {
    const name = "a [1].test.ts";
    const lines = (...all) => `\ufeff${all.join("\r\n")}\r\n`;
    const head = [
      'import test from "@avow/test";',
      "const é: number = Number(process.env.N ?? 1);",
    ];
    const rest = [
      'test("fails", (t) => (t.inlineSnapshot(0), t.fail()));',
      'test("loop", (t) => [1, 2].forEach((n) => t.inlineSnapshot(n)));',
    ];
    project.write({
      [name]: lines(
        ...head,
        'test("a", (t) => {',
        '  t.inlineSnapshot(é); t.inlineSnapshot("`${x}`");',
        "  t.inlineSnapshot({ a: [é] });",
        "});",
        ...rest,
      ),
    });
    const before = project.read(name);
    assert.equal((await project.run([], { env: { CI: "1" } })).outcomes.a, "failed");
    assert.equal(project.read(name), before);

    assert.deepEqual(failedIn(await project.run()), ["fails", "loop"]);
    const written = project.read(name);
    assert.ok(
      written.includes(
        '  t.inlineSnapshot(é, `1`); t.inlineSnapshot("`${x}`", `"\\`\\${x}\\`"`);\r\n',
      ),
      written,
    );
    assert.ok(
      written.includes("{ a: [é] }, `\r\n    {\r\n") && written.endsWith(lines(...rest).slice(1)),
      written,
    );
    assert.equal(Deno.readFileSync(join(project.root, name))[0], 0xef);
    assert.equal((await project.run(["-m", "a"], { env: { CI: "1" } })).code, 0);

    const env = { N: "2" };
    assert.match((await project.run([], { env })).test("a").failures[0].hint, /-u\b/);
    assert.equal(project.read(name), written);
    assert.equal((await project.run(["-u", "-m", "a"], { env })).code, 0);
    assert.equal(project.read(name), written.replace("`1`", "`2`").replace(/ 1,/, " 2,"));
  },
  RUNTIMES,
);

e2e(
  "other libraries' checks count as assertions, and a property shrinks through t's",
  async (project) => {
    const modules = join(installPeers("fast-check@5.0.1", "sinon@21.0.0"), "node_modules");
    Deno.symlinkSync(modules, join(project.root, "node_modules"));
    project.suite(`
    import * as fc from "fast-check";
    import sinon from "sinon";
    const large = fc.integer({ min: 0, max: 1e6 }), seed = { seed: 1 };
    test("holds", () => fc.assert(fc.property(large, (n) => n >= 0)));
    test("sinon", () => sinon.assert.notCalled(sinon.spy()));
    test("throws", () => assert.throws(() => JSON.parse("")));
    test("shrinks", (t) => fc.assert(fc.property(large, (n) => t.true(n < 10)), seed));
    test("shrinks later", (t) => fc.assert(fc.asyncProperty(large, async (n) => (await 0, t.true(n < 10))), seed));
    test("swallowed", async (t) => { try { await fc.assert(fc.property(large, (n) => t.true(n < 10)), seed); } catch {} });
    test("only samples", () => void fc.sample(large));
  `);
    const result = await project.run();
    assert.deepEqual(failedIn(result), ["only samples", "shrinks", "shrinks later", "swallowed"]);
    for (const title of ["shrinks", "shrinks later"]) {
      const [{ message, causes }] = result.test(title).failures;
      assert.match(message, /Counterexample: \[10\]/);
      assert.ok(causes[0].explanation);
    }
    assert.equal(result.test("swallowed").failures[0].name, "t.true");
  },
  ["deno"],
);
