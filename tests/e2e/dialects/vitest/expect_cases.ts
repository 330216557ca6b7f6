// Files about `expect`, and the parts of `vi` that are not about modules.
import type { Since } from "./support.ts";

export const expectCases = (since: Since) => ({
  "expect.test.ts": String.raw`
    import { assert, assertType, chai, expect, expectTypeOf, test, vi } from "vitest";
    expect.extend({
      toBeEven(value) { return { pass: value % 2 === 0, message: () => "odd " + this.isNot }; },
      async toBeLate(value) { await sleep(1); return { pass: value, message: () => "early" }; },
    });
    class Money { constructor(public cents: number, public note = Math.random()) {} }
    expect.addEqualityTesters([(a, b) => a instanceof Money && b instanceof Money ? a.cents === b.cents : undefined]);
    test("matchers", async () => {
      expect({ a: [1, new Money(1)], b: undefined }).toEqual({ a: [expect.any(Number), new Money(1)] });
      expect({ n: 2, s: "abc" }).toEqual({ n: expect.toBeEven(), s: expect.not.stringContaining("z") });
      expect(3).not.toBeEven();
      expect([1]).to.have.lengthOf(1).and.to.include(1);
      assert.deepEqual({}, {});
      expectTypeOf(1).toEqualTypeOf<number>(); assertType<number>(1);
      await expect(Promise.reject(new TypeError("x"))).rejects.toThrow(TypeError);
      await expect(true).toBeLate();
      mark(typeof chai.use, expect.getState().assertionCalls);
    });
    test("its own expect has the added matchers", ({ expect }) => { expect(2).toBeEven(); expect(2).toEqual(expect.toBeEven()); });
    test("RED strict", () => { expect({ a: undefined }).toStrictEqual({}); });
    test("RED added", () => { expect(3).toBeEven(); });
    test("RED added and late", () => expect(false).toBeLate());
    test("RED chai", () => { expect(1).to.be.true; });
    test("RED misspelt", () => { expect(1).toBeTru; });
    test("RED soft", () => { expect.soft(1).toBe(2); expect.soft(2).toBe(3); mark("goes on"); });
    test("RED soft and late", async () => { await sleep(1); expect.soft(3).toBeEven(); mark("goes on"); });
    describe("soft in a hook", () => { afterEach(() => { expect.soft(1).toBe(2); }); test("RED", () => {}); });
    test("RED count", () => { expect.assertions(2); expect(1).toBe(1); });
    test("RED own count", ({ expect }) => { expect.assertions(2); expect(1).toBe(1); });
    test("RED none", () => { expect.hasAssertions(); });
    describe("count from a hook", () => { beforeEach(() => { expect.hasAssertions(); }); test("RED", () => {}); });
    test("RED unreachable", () => { expect.unreachable(); });
    test("RED not awaited", () => { expect(sleep(1)).resolves.toBe(1); });
    test("RED rejects", () => expect(async () => {}).rejects.toThrow());
    ${
    since(
      2,
      `test("polls", async () => { let n = 0; await expect.poll(() => ++n, { interval: 1, timeout: 20000 }).toBe(3); mark(n); });
      test("RED poll", () => expect.poll(() => 1, { timeout: 10, interval: 1 }).not.toBe(1));`,
    )
  }
    ${
    since(
      4,
      `test("RED poll not awaited", () => { expect.poll(() => 1).toBe(1); });
      test("${
        since(5, "RED ")
      }poll that is slow", () => expect.poll(() => sleep(300).then(() => 1), { timeout: 10 }).toBe(1));`,
    )
  }
    test("messages", () => {
      for (const act of [() => expect({ a: 1 }, "why").toEqual({ a: 2 }), () => expect(3).toBeEven()]) {
        try { act(); } catch (error) { mark(error.name, error.message); }
      }
    });
    test("spies", () => {
      const cart = { total: () => 1, get size() { return 2; } };
      const spy = vi.spyOn(cart, "total").mockReturnValueOnce(5);
      vi.spyOn(cart, "size", "get").mockReturnValue(9);
      const fn = vi.fn(() => "first");
      mark(cart.total(), cart.total(), cart.size, spy.mock.calls, spy.getMockName(), fn.mock.invocationCallOrder);
      fn.mockReturnValue("second"); vi.clearAllMocks(); mark(fn(), spy.mock.calls);
      vi.resetAllMocks(); mark(fn(), cart.total());
      fn.mockReturnValue("third"); vi.restoreAllMocks(); mark(fn(), cart.size, vi.isMockFunction(cart.total));
    });
    test("stubs", () => {
      vi.stubGlobal("answer", 42).stubGlobal("fetch", 1).stubEnv("SHOP", "open").stubEnv("NODE_ENV", "production");
      mark(answer, fetch, process.env.SHOP, import.meta.env.SHOP, process.env.NODE_ENV);
      vi.unstubAllGlobals().unstubAllEnvs();
      mark("answer" in globalThis, typeof fetch, process.env.SHOP, process.env.NODE_ENV);
      const { MODE, DEV, PROD, SSR, BASE_URL, VITEST, TEST } = import.meta.env;
      mark(MODE, DEV, PROD, SSR, BASE_URL, VITEST, TEST, process.env.MODE);
    });
    test("an environment that is replaced", () => {
      const { env } = process;
      process.env = { ...env, SHOP: "copy" };
      vi.stubEnv("TILL", "3");
      mark(process.env.TILL, env.TILL, import.meta.env.SHOP);
      vi.unstubAllEnvs();
      mark(process.env.TILL);
      process.env = env;
    });
    test("exports", async () => {
      const all = await import("vitest");
      mark(["bench", "inject", "should", "createExpect", "vitest", "suite"].filter((name) => !(name in all)));
      mark(__vitest_index__.vi === vi, expect.getState().environment, all.TestRunner?.getCurrentTest().name);
    });`,

  "process.test.js": String.raw`
    test("exit throws", () => { try { process.exit(3); } catch ({ message }) { mark(message.split(" (")[0]); } });
    test("RED exit", () => { process.exit(0); });
    test("leaves a code", () => { process.exitCode = 1; });
    ${
    since(
      3,
      `test.each([
      ["unhandledRejection", () => void Promise.reject(new Error("mine"))],
      ["uncaughtException", () => setTimeout(() => { throw new Error("mine"); })],
    ])("listens for %s", async (event, cause) => {
      let listener;
      mark((await new Promise((resolve) => { process.on(event, listener = resolve); cause(); })).message);
      await sleep(1);
      process.off(event, listener);
    });`,
    )
  }`,

  "timers.test.js": String.raw`
    import { setTimeout as fromModule } from "node:timers";
    afterEach(() => { vi.useRealTimers(); });
    test("advances", async () => {
      vi.useFakeTimers({ now: 1000 });
      for (const ms of [30, 10, 10, 20]) setTimeout(() => mark(ms, Date.now()), ms);
      const ticker = setInterval(() => mark("tick"), 25);
      mark(vi.getTimerCount(), vi.isFakeTimers(), fromModule === setTimeout, typeof ticker.unref);
      vi.advanceTimersToNextTimer(); mark("next");
      await vi.advanceTimersByTimeAsync(10); mark("later");
      vi.runOnlyPendingTimers(); mark("pending");
      attempt(() => void vi.runAllTimers.call);
      vi.clearAllTimers(); mark(vi.getTimerCount(), Date.now());
    });
    test("leaves ticks alone", async () => { vi.useFakeTimers(); await new Promise(process.nextTick); await new Promise(queueMicrotask); });
    test("fakes only some", async () => { vi.useFakeTimers({ toFake: ["Date"], now: 5 }); await new Promise((go) => setTimeout(go, 1)); mark(Date.now()); });
    test("fakes performance", () => { vi.useFakeTimers(); const start = performance.now(); vi.advanceTimersByTime(5000); mark(performance.now() - start >= 5000); });
    test("sets the date alone", async () => {
      vi.setSystemTime("2020-01-02T00:00:00Z");
      await new Promise((go) => setTimeout(go, 1));
      mark(+new Date(), Date.now(), vi.isFakeTimers(), vi.getMockedSystemTime(), +new Date(0));
      vi.useRealTimers(); mark(Date.now() > 1e12, vi.getMockedSystemTime());
    });
    test("the date and then the timers", () => { vi.setSystemTime(5000); attempt(() => (vi.useFakeTimers(), Date.now())); });
    test("twice", () => { vi.useFakeTimers({ now: 1 }); setTimeout(() => mark("kept"), 1); vi.useFakeTimers({ now: 7 }); mark(Date.now(), vi.getTimerCount()); });
    test("a spy on a fake", () => { vi.useFakeTimers(); const spy = vi.spyOn(globalThis, "setTimeout"); setTimeout(() => {}, 1); expect(spy).toHaveBeenCalledOnce(); spy.mockRestore(); });
    test("RED without a fake clock", () => { vi.advanceTimersByTime(1); });
    test("RED for ever", () => { vi.useFakeTimers(); setInterval(() => {}, 1); vi.runAllTimers(); });
    test("RED in a timer", () => { vi.useFakeTimers(); setTimeout(() => { throw new Error("no"); }); vi.runAllTimers(); });
    test("RED and times out in real time", () => { vi.useFakeTimers(); return new Promise((go) => setTimeout(go, 1)); }, 20);
    test("waits", async () => {
      vi.useFakeTimers(); let ready = false; setTimeout(() => ready = true, 3);
      mark(await vi.waitFor(() => { expect(ready).toBe(true); return 1; }, { interval: 1, timeout: 20000 }));
      mark(await vi.waitUntil(async () => "found"));
    });
    test("RED waitFor", () => vi.waitFor(() => { throw new Error("no"); }, 10));
    test("RED waitUntil", () => vi.waitUntil(() => false, { timeout: 10 }));
    describe("config", () => { vi.setConfig({ testTimeout: 10 }); test("RED", () => sleep(3000)); vi.resetConfig(); test("again", () => sleep(30)); });`,

  "jsdom.test.js": `// @vitest-environment jsdom\n${windowProbe()}`,
  "happy.test.js": `/** @vitest-environment happy-dom */\n${windowProbe()}`,
});

function windowProbe(): string {
  return String.raw`
    test("the window", async () => {
      mark(window === globalThis, self === window, document.defaultView === window, location.href, document.body.innerHTML);
      mark(typeof process.version, typeof Buffer, typeof setImmediate, typeof fetch, typeof structuredClone, typeof requestAnimationFrame, import.meta.env.SSR);
      document.body.innerHTML = "<form><input name=a value=1><button>b</button></form>";
      window.addEventListener("ping", (event) => mark(event.detail, event instanceof Event));
      dispatchEvent(new CustomEvent("ping", { detail: 1 }));
      localStorage.setItem("a", 1); mark(localStorage.getItem("a"), localStorage instanceof Storage);
      attempt(() => [...new FormData(document.forms[0])]);
      attempt(() => getComputedStyle(document.body).display);
      history.pushState({}, "", "/cart?x=1"); mark(location.pathname, window.location.search);
      window.innerWidth = 300; mark(innerWidth);
      attempt(() => new Request("http://localhost/", { signal: new AbortController().signal }).method);
      attempt(() => typeof URL.createObjectURL(new Blob(["a"])));
      attempt(() => document.querySelector("button").dispatchEvent(new MouseEvent("click")));
      await new Promise(requestAnimationFrame);
    });
    test("what can be replaced", () => {
      const { location } = window;
      attempt(() => { delete window.location; window.location = { href: "a" }; return window.location.href; });
      attempt(() => { Object.defineProperty(window, "location", { value: location, writable: true }); return window.location.host; });
      attempt(() => { vi.stubGlobal("navigator", { a: 1 }); const { a } = window.navigator; vi.unstubAllGlobals(); return [a, typeof navigator.userAgent]; });
      attempt(() => { vi.spyOn(window, "innerHeight", "get").mockReturnValue(1); return innerHeight; });
      attempt(() => { vi.spyOn(window, "localStorage", "get").mockReturnValue(1); return localStorage; });
      attempt(() => { vi.spyOn(window, "open").mockReturnValue(1); return open(); });
      attempt(() => { window.document = document; window.history = 1; return history; });
      attempt(() => { window.matchMedia = () => 1; return matchMedia(); });
    });
    test("bodies", async () => {
      const form = new FormData(); form.append("a", "1");
      for (const body of [form, new URLSearchParams("a=1"), new Blob(["a"], { type: "a/b" })]) {
        attempt(() => new Request("http://localhost/", { method: "POST", body }).headers.get("content-type")?.split(";")[0]);
      }
    });
    test("fake frames", () => { vi.useFakeTimers(); requestAnimationFrame(() => mark("frame")); vi.runAllTimers(); vi.useRealTimers(); });`;
}
