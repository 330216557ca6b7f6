// Files about groups, hooks, tables, assertions and time. A test that must fail has RED in its title.

export const TREE_CASES = {
  "hooks.test.js": String.raw`
    beforeAll(() => mark("all 1"));
    beforeAll((done) => { mark("all 2"); setTimeout(done, 1); });
    afterAll(() => mark("after all 1"));
    afterAll(() => mark("after all 2"));
    afterEach(() => mark("top after"));
    describe("outer", () => {
      mark("collect outer");
      beforeEach(function () { this.shared = 1; mark("each"); });
      afterEach(() => mark("after 1"));
      afterEach(() => mark("after 2"));
      test("first", function () { mark(this.shared, expect.getState().currentTestName); });
      describe("inner", () => {
        beforeAll(() => mark("inner all"));
        afterAll(() => mark("inner after all"));
        test("RED", () => { throw new Error("no"); });
        test.skip("skipped", () => mark("never"));
        test.todo("later");
      });
      test("last", async () => { await sleep(1); mark("last"); });
      test("last", () => mark("the same title"));
    });
    describe("a failed beforeAll", () => {
      beforeAll(() => { throw new Error("no"); });
      beforeAll(() => mark("second beforeAll"));
      beforeEach(() => mark("beforeEach"));
      afterAll(() => mark("afterAll"));
      test("RED", () => mark("never"));
      describe("deeper", () => { beforeAll(() => mark("deeper")); test("RED", () => mark("never")); });
    });
    describe("a failed beforeEach", () => {
      beforeEach(() => Promise.reject(new Error("no")));
      beforeEach(() => mark("never"));
      afterEach(() => mark("cleanup"));
      test("RED", () => mark("never"));
    });
    describe("a failed afterEach", () => {
      afterEach(() => { throw new Error("no"); });
      afterEach(() => mark("the next"));
      test("RED", () => {});
    });
    describe.skip("skipped", () => { beforeAll(() => mark("never")); test("within", () => {}); });
    describe(class Named {}, () => { test(function named() {}, () => {}); test("", () => {}); });`,
  "generator.test.js": String.raw`
    test("yields an object", function* () { mark(yield { total: Promise.resolve(1) }); });`,
  "skipped_focus.test.js": String.raw`
    describe.skip("skipped", () => { test.only("within", () => {}); });
    test("RED runs", () => { throw new Error("no"); });`,
  "late_setting.test.js": String.raw`
    let tries = 0;
    beforeEach(() => { jest.retryTimes(2); });
    test("RED once", () => { expect(++tries).toBe(2); });`,
  "page.test.js": String.raw`/**
     * @jest-environment jsdom
     * @jest-environment-options {"url": "https://shop.test/"}
     */
    test("the window is the global object", () => {
      addEventListener("ping", (event) => mark(event.target === window, location.host));
      dispatchEvent(new Event("ping"));
      document.body.append(Object.assign(document.createElement("script"), { text: "var fromPage = 1" }));
      mark(fromPage);
      setTimeout(() => { throw new Error("goes with the window"); }, 60_000);
    });`,
  "events.test.js": String.raw`/** @jest-environment ./events.js */
    describe("heard", () => {
      beforeEach(() => {});
      test("passes", () => {});
      test("RED fails", () => { throw new Error("no"); });
      test("is skipped by the environment", () => mark("never"));
    });
    afterAll(() => mark(heard.join()));`,
  "events.js": String.raw`
    import { TestEnvironment } from "jest-environment-node";
    export default class extends TestEnvironment {
      async handleTestEvent({ name, test }) {
        (this.global.heard ??= []).push(name + (test?.errors.length || ""));
        if (name === "test_start" && test.name.includes("skipped")) test.mode = "skip";
      }
    }`,
  "only.test.js": String.raw`
    test("left out", () => mark("never"));
    describe("left out", () => { beforeAll(() => mark("never")); test("too", () => {}); });
    test.todo("is still listed");
    describe.only("chosen", () => { test("runs", () => {}); });
    fit("chosen too", () => {});`,
  "bodies.test.js": String.raw`
    test("done", (done) => { setTimeout(done, 1); });
    test("RED done with an error", (done) => { done(new Error("no")); });
    test("RED done with a word", (done) => { done("no"); });
    test("RED done.fail", (done) => { done.fail("no"); });
    test("RED done and a promise", async (done) => { done(); });
    test("RED thrown in a timer", (done) => { setTimeout(() => { expect(1).toBe(2); done(); }, 1); }, 100);
    test("RED thrown after done", (done) => { done(); throw new Error("no"); });
    test("RED returns a value", () => 1);
    test("RED too slow", () => new Promise(() => {}), 20);
    test("RED throws nothing", () => { throw undefined; });
    test("RED a test in a test", () => { test("inner", () => {}); });
    test("RED a hook in a test", () => { beforeEach(() => {}); });
    test("a generator", function* () { mark(yield Promise.resolve(1)); });
    test("RED counts", () => { expect.assertions(2); expect(1).toBe(1); });
    test("counts anew", () => { expect.assertions(1); expect(1).toBe(1); });
    test("RED has none", () => { expect.hasAssertions(); });
    test("handled late", async () => { const no = Promise.reject(new Error("no")); await null; await expect(no).rejects.toThrow("no"); });
    test("what is in scope", () => mark(typeof fail, typeof jasmine, typeof jest, process.env.NODE_ENV));
    test.each([[1, 2], [3, 4]])("row %i and %s (%#)", (a, b) => mark(a + b));
    test.each([{ a: { b: 1 } }])("object $a.b", ({ a }, done) => { mark(a); done(); });
    describe.each(["x", "y"])("group %s", (name) => { test("within", () => mark(name)); });
    test.each${"`\na | b\n${1} | ${'two'}\n`"}("table $a $b", (row) => mark(row));
    test.concurrent("together 1", async () => { await sleep(5); expect(1).toBe(1); });
    test.concurrent.each([2])("RED together %i", async () => { await sleep(1); expect(1).toBe(2); });
    test.failing("fails as it should", () => { throw new Error("no"); });
    test.failing("RED passes", () => {});`,
  "retries.test.js": String.raw`
    jest.retryTimes(2);
    let tries = 0;
    beforeEach(() => mark("each"));
    test("passes at last", () => { expect(++tries).toBe(2); });`,
  "empty.test.js": "",
  "throws.test.js": `test("never", () => {}); throw new Error("no");`,
  "async_describe.test.js": `describe("no", async () => { test("never", () => {}); });`,
  "after_all.test.js":
    `afterAll(() => { throw new Error("no"); }); test.skip("skipped", () => {}); describe("too", () => { test("runs", () => {}); });`,
  "left_over.test.js": String.raw`
    test("leaves a timer and a server", () => {
      setInterval(() => {}, 1000);
      require("http").createServer().listen(0, "127.0.0.1");
    });`,
  "process.test.js": String.raw`
    test("variables", () => {
      process.env.UNSET = undefined;
      process.env.NUMBER = 5;
      mark(typeof process.env.UNSET, typeof process.env.NUMBER);
      process.env = { ...process.env, OTHER: "1" };
      mark(require("process").env.OTHER, require("process") === process);
    });
    test("spies", () => {
      const exit = jest.spyOn(process, "exit").mockImplementation(() => {});
      jest.spyOn(process, "cwd").mockReturnValue("/elsewhere");
      const write = jest.spyOn(process.stdout, "write").mockImplementation(() => true);
      process.exit(3);
      process.stdout.write("text");
      console.log("more");
      mark(exit.mock.calls, process.cwd(), write.mock.calls);
      // Deno's built-in modules use the global process.
      mark("Deno" in globalThis || require("path").resolve("a") === __dirname + "/a");
      jest.restoreAllMocks();
    });
    test("events are the file's own", () => {
      for (const event of ["SIGTERM", "uncaughtException"]) {
        process.once(event, (reason) => mark(reason));
        process.emit(event, event);
      }
    });
    test("an exit code is the file's own", () => { process.exitCode = 1; mark(process.exitCode); });
    test("globals can be set", () => { "use strict"; global.navigator = global.crypto = 1; mark(navigator, crypto); });
    test("another platform", () => {
      Object.defineProperty(process, "platform", { value: "win32" });
      mark(process.platform);
    });`,
  "expect.test.js": String.raw`
    expect.extend({ toBeEven(value) { return { pass: value % 2 === 0, message: () => "odd" }; } });
    test("extended", () => { expect(2).toBeEven(); expect([2]).toEqual([expect.toBeEven()]); });
    test("RED extended", () => { expect(3).toBeEven(); });
    test("RED resolves", () => expect(Promise.resolve(1)).resolves.toBe(2));
    test("RED strictly", () => { expect({ a: undefined }).toStrictEqual({}); });
    test("evaluates once, in order", () => { let n = 0; expect(n++).toBe(n++ - 1); mark(n); });
    test("a caught failure", () => { try { expect(1).toBe(2); } catch (error) { mark(error.matcherResult.pass, error.message); } });
    test("mock functions", () => {
      const fn = jest.fn((x) => x + 1).mockReturnValueOnce(0);
      mark(fn(1), fn(1), fn.mock.results, fn.mock.invocationCallOrder);
    });`,
  "unextended.test.js":
    `test("no matcher is left over", () => mark(typeof expect(1).toBeEven, typeof process.env.NUMBER));`,
  "timers.test.js": String.raw`
    afterEach(() => { jest.useRealTimers(); });
    test("modern", () => {
      jest.useFakeTimers();
      jest.setSystemTime(1000);
      setTimeout(() => mark("timeout", Date.now()), 50);
      setImmediate(() => mark("immediate"));
      process.nextTick(() => mark("tick"));
      mark(jest.getTimerCount());
      jest.advanceTimersByTime(50);
    });
    test("files are read meanwhile", async () => {
      jest.useFakeTimers();
      await new Promise((resolve) => require("fs").createReadStream(__filename).on("close", resolve).resume());
    });
    test("a response is read meanwhile", async () => {
      jest.useFakeTimers();
      mark(await new Response('[1]').json());
    });
    test("legacy", () => {
      jest.useFakeTimers({ legacyFakeTimers: true });
      setTimeout(() => mark("fired"), 50);
      expect(setTimeout).toHaveBeenCalledTimes(1);
      jest.runAllTimers();
    });
    test("RED still times out", () => { jest.useFakeTimers(); return sleep(5000); }, 20);
    test("spied", () => { const spy = jest.spyOn(global, "setTimeout"); setTimeout(() => {}, 1); mark(spy.mock.calls.length); spy.mockRestore(); });`,
  "dom.test.js": String.raw`/** @jest-environment jsdom */
    test("the window is all there is", () => {
      mark(window === globalThis, location.href, typeof fetch, typeof structuredClone, typeof Buffer, typeof setTimeout(() => {}));
      mark(require("conditional"), document.defaultView === window, window instanceof Window, window instanceof HTMLIFrameElement, String(window));
    });
    test("events", () => {
      window.addEventListener("ping", function (event) { mark(event.type); });
      window.dispatchEvent(new Event("ping"));
      window.innerWidth = 5;
      localStorage.setItem("a", "b");
      history.pushState({}, "", "/there");
      mark(innerWidth, location.pathname, localStorage.length);
    });
    test("RED in a listener", () => {
      document.body.addEventListener("click", () => { throw new Error("no"); });
      jest.spyOn(console, "error").mockImplementation(() => {});
      document.body.click();
    });
    test("no window", () => {
      try { jest.spyOn(global, "self", "get").mockReturnValue(1); mark(self); } finally { jest.restoreAllMocks(); }
    });
    test("built-in modules work", () => {
      mark(require("crypto").randomUUID().length, require("url").pathToFileURL("/a").href, process.hrtime().length);
    });
    test("frames", () => { jest.useFakeTimers(); requestAnimationFrame(() => mark("frame")); jest.advanceTimersByTime(20); });`,
};
