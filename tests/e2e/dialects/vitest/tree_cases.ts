// Files about suites, hooks, tables and fixtures. A test that must fail has RED in its title.
import type { Since } from "./support.ts";

export const treeCases = (since: Since) => ({
  "late-hooks.test.js": `
    beforeAll(() => void afterEach(() => mark("never")));
    test("declares", () => { for (const hook of [beforeEach, afterEach, afterAll]) hook(() => mark("never")); });
    test("follows", () => mark("follows"));`,
  "outcomes.test.js": `
    test.fails("knows that it failed", () => { onTestFailed(() => mark("failed")); throw new Error("no"); });
    test("skips from a callback", ({ skip }) => { (async () => skip())().catch(() => {}); throw new Error("no"); });
    test("keeps its date", () => { const date = new Date(5); vi.setSystemTime(date); mark(vi.getMockedSystemTime() === date); vi.useRealTimers(); });
    test("names what it cannot import", () => import("./" + "nowhere").catch(({ code }) => mark(code)));
    ${
    since(
      5,
      `test.fails("forgets to await", () => { expect(sleep(1)).resolves.toBe(undefined); });`,
    )
  }`,
  "hooks.test.js": String.raw`
    mark("top");
    beforeAll(() => { mark("all 1"); return () => mark("all 1 undone"); });
    beforeAll(async () => { await sleep(1); mark("all 2"); return async () => mark("all 2 undone"); });
    afterAll(() => mark("after all 1"));
    afterAll(() => mark("after all 2"));
    describe("outer", async () => {
      mark("collect outer");
      await sleep(1);
      beforeEach(({ task }) => { mark("each", task.name); return () => mark("each undone"); });
      afterEach(({ task }) => mark("after 1", task.result.state, task.result.errors?.length));
      afterEach(() => mark("after 2"));
      describe("inner", () => {
        mark("collect inner");
        beforeEach((context) => { context.added = 1; mark("inner each"); });
        afterEach(() => mark("inner after"));
        test("passes", (context) => mark(context.added, expect.getState().currentTestName));
        test("RED", ({ onTestFailed }) => {
          onTestFailed(() => mark("failed"));
          onTestFinished(() => mark("finished 1"));
          onTestFinished(() => mark("finished 2"));
          throw new Error("no");
        });
      });
      test("skips itself", ({ skip }) => { onTestFinished(() => mark("finished")); skip(); mark("never"); });
      mark("collected outer");
    });
    describe("a failed beforeEach", () => {
      beforeEach(() => { throw new Error("no"); });
      beforeEach(() => mark("third"));
      afterEach(() => mark("cleanup"));
      test("RED", () => mark("never"));
    });
    describe("a failed afterEach", () => {
      afterEach(() => mark("declared first"));
      afterEach(() => { throw new Error("no"); });
      test("RED", () => { onTestFinished(() => mark("finished all the same")); });
    });
    describe("a failed beforeAll", () => {
      beforeAll(() => { throw new Error("no"); });
      afterAll(() => mark("cleanup of all"));
      test("is left", () => mark("never"));
      describe("below", () => { afterAll(() => mark("never either")); test("is left", () => {}); });
    });
    describe("all skipped", () => { beforeAll(() => mark("hook of skipped")); test.skip("a", () => {}); });
    describe("skipped in a hook", () => {
      beforeEach(({ skip }) => skip());
      afterEach(() => mark("after a skip"));
      test("a", () => mark("never"));
    });
    describe("slow hook", () => { beforeEach(() => sleep(3000), 10); test("RED", () => mark("never")); });
    test("RED in onTestFinished", () => { onTestFinished(() => { throw new Error("no"); }); });
    test("RED later in onTestFinished", () => { onTestFinished(async () => { await sleep(5); throw new Error("no"); }); });
    test("RED with nothing", () => Promise.reject());
    test("RED with text", () => { throw "text"; });
    test("RED and slow", () => new Promise(() => {}), 10);
    test("RED by declaring late", () => { test("late", () => {}); });
    test("RED by done", (done) => { done(); });
    mark("bottom");`,

  "modifiers.test.js": String.raw`
    let tries = 0, rounds = 0;
    test.skip("skip", () => {});
    test.todo("todo");
    test("no function");
    describe.todo("a suite to do");
    describe.skip("skipped", () => { mark("collected"); test("a", () => {}); test.todo("b"); });
    test.skipIf(1)("skipIf", () => {});
    test.runIf(1)("runIf", () => {});
    describe.runIf(0)("runIf not", () => { test("a", () => {}); });
    test.fails("fails", () => { expect(1).toBe(2); });
    test.fails("RED fails", () => {});
    test.fails("fails softly", () => { expect.soft(1).toBe(2); });
    test.fails("fails its count", () => { expect.assertions(1); });
    test("options skip", { skip: true }, () => {});
    test("retries", { retry: 2 }, ({ task }) => { mark(task.result.retryCount); expect(++tries).toBe(3); });
    test("RED retries", { retry: 1 }, () => { mark("try"); throw new Error("no"); });
    test("repeats", { repeats: 2 }, () => mark("round"));
    test("RED repeats", { repeats: 2 }, () => { expect(++rounds).not.toBe(2); });
    describe("inherits", { timeout: 10 }, () => { describe("deep", () => { test("RED", () => sleep(3000)); }); });
    describe.concurrent("together", () => {
      let open; const gate = new Promise((resolve) => open = resolve);
      test("waits", async ({ expect }) => { expect.assertions(1); await gate; expect(1).toBe(1); });
      test("opens", ({ expect }) => { expect(1).toBe(1); expect(1).toBe(1); open(); });
      test("alone", { concurrent: false }, () => mark("alone"));
    });
    test("twice", () => {}); test("twice", () => {});
    describe(class Cart {}, () => { test(function named() {}, () => {}); test(42, () => {}); test("", () => {}); });
    describe("", () => { test("in a nameless suite", () => mark(expect.getState().currentTestName)); });
    test("task", ({ task }) => mark(task.name, task.type, task.mode, task.file.name, task.meta, task.suite?.name));
    test.each([[1, "a", { x: 1 }], [2.5, "it's", [1]]])("%i %s %o %j %# %%", (...row) => mark(row));
    test.each([1, null, undefined, "x", () => {}, -0, NaN, 1n, Symbol("s"), /a/, new Date(0), new Error("e")])("one %s", () => {});
    test.each([[1, 2, 3]])("fewer %d", () => {});
    test.each([[1]])("more %d %s $0", () => {});
    test.each([["$a %s", "%d"]])("in values %s %s", () => {});
    test.each([[{ a: 1 }, { b: [1, { c: 2 }] }]])("%s then %O and %p", () => {});
    test.each([{ a: 1, b: { c: "text" }, long: "x".repeat(60) }])("$a $b.c $b $long $none $a. %s", (row) => mark(row.a));
    test.each([{ a: "b" }])("$a, costs $5 or $", () => {});
    test.each([[1], 2])("mixed %s", (...row) => mark(row));
    test.each([])("none", () => {});
    test.each` + "`\n a | b \n ${1} | ${'x'} \n ${2} | ${[3]} `" +
    String.raw`("table $a $b", (row) => mark(row));
    test.skip.each([1])("skipped %i", () => {});
    describe.each([[1, 2]])("suite %i %i", (a, b) => { test("sums", () => mark(a + b)); });
    ${since(2, `test.for([[1, 2]])("for %i %i", (row, { task }) => mark(row, task.name));`)}
    ${
      since(3, `describe.for([[1, 2]])("suite for %i", (row) => { test("a", () => mark(row)); });`)
    }`,

  "fixtures.test.js": String.raw`
    const base = test.extend({
      plain: 1,
      list: [1, 2],
      db: async ({ plain }, use) => { mark("db up"); await use({ plain }); mark("db down"); },
      user: async ({ db, task }, use) => { mark("user up", task.name); await use({ db }); mark("user down"); },
      always: [async ({}, use) => { mark("auto up"); await use(); mark("auto down"); }, { auto: true }],
      broken: async ({ db }, use) => { throw new Error("no"); },
    });
    const spoils = async ({}, use) => { await use(1); throw new Error("no"); };
    describe("with hooks", () => {
      beforeEach(({ db }) => mark("before", db));
      afterEach(({ db }) => mark("after", db));
      base("uses", ({ user, list: renamed, /* db, */ plain = 5 }) => mark(user, renamed, plain));
    });
    base("uses none", () => mark("body"));
    base("RED setup", ({ broken }) => mark("never"));
    test.extend({ spoils })("RED cleanup", ({ spoils }) => mark("body"));
    base("RED body", ({ db }) => { throw new Error("no"); });
    base.extend({ plain: 2 })("overrides", ({ db }) => mark(db));
    base.each([1])("each %i", (...row) => mark(row));
    ${since(2, `base.for([1])("for %i", (row, { db }) => mark(row, db));`)}
    ${
    since(
      3,
      `describe("scoped", () => { base.scoped({ plain: 3 }); base("a", ({ db }) => mark(db)); });
      const shared = test.extend({ once: [async ({}, use) => { mark("file up"); await use(1); mark("file down"); }, { scope: "file" }] });
      shared("first", ({ once }) => mark(once)); shared("second", ({ once }) => mark(once));
      afterAll(() => mark("after all"));`,
    )
  }
    ${
    since(
      4,
      `const built = test.extend("port", 80).extend("server", ({ port }, { onCleanup }) => { onCleanup(() => mark("closed")); return { port }; });
      built("builder", ({ server }) => mark(server));
      describe("around", () => {
        aroundAll(async (run) => { mark("all in"); await run(); mark("all out"); });
        aroundEach(async (run) => { mark("in"); await run(); mark("out"); });
        beforeAll(() => mark("before all")); afterAll(() => mark("after all"));
        beforeEach(() => mark("before")); afterEach(() => mark("after"));
        test("a", () => mark("body")); test("RED", () => { throw new Error("no"); });
      });`,
    )
  }`,

  "only.test.js": `
    test("left", () => mark("never"));
    describe("partly", () => { beforeAll(() => mark("hook")); test.only("a", () => {}); test("b", () => {}); });
    describe.only("whole", () => { test("a", () => {}); test("b", () => {}); });
    describe.only("narrowed", () => { test.only("a", () => {}); test("b", () => {}); });`,
  "red/after_all.test.js": `afterAll(() => { throw new Error("no"); }); test("a", () => {});`,
  "red/collecting.test.js":
    `test("a", () => mark("never")); describe("b", () => { throw new Error("no"); });`,
  "red/empty.test.js": "",
  "red/empty_suite.test.js": `describe("empty", () => {}); test("a", () => {});`,
});
