// `expect`, put together from chai and Vitest's matchers for it.
import type { ExpectStatic, MatchersObject, MatcherState } from "@vitest/expect";
import { type ApiState, handOver } from "./api_state.ts";
import { diagramOfPending, reportCaughtErrors, taskForSoft } from "./failure_details.ts";
import type { Callback, TestTask } from "./tasks.ts";
import type { Waiting } from "./waiting.ts";

/** The state of `expect` at the start of a test. */
export const UNCOUNTED = {
  assertionCalls: 0,
  isExpectingAssertions: false,
  isExpectingAssertionsError: null,
  expectedAssertionsNumber: null,
  expectedAssertionsNumberErrorGen: null,
} as const;

/** An assertion, with the two methods by which Vitest's plugin for chai lets a runner mark it. */
interface Marked extends Chai.Assertion {
  withTest(task: TestTask): Marked;
  withContext(flags: object): Marked;
}

interface PollOptions {
  readonly timeout?: number;
  readonly interval?: number;
  readonly message?: string;
}

/** The global `expect`, and the maker of those that belong to one test. */
export class Expects {
  readonly global: ExpectStatic;
  readonly #state: ApiState;
  readonly #waiting: Waiting;

  /** Teaches chai the matchers. */
  constructor(state: ApiState, waiting: Waiting) {
    const { libraries: { chai, expect: library }, traits, config } = state;
    this.#state = state;
    this.#waiting = waiting;
    chai.use(library.JestExtend);
    chai.use(library.JestChaiExpect);
    if (traits.hasChaiStyleAssertions) chai.use(library.ChaiStyleAssertions);
    chai.use(library.JestAsymmetricMatchers);
    reportCaughtErrors(state);
    Object.assign(chai.config, config.chaiConfig);
    this.global = this.create();
    Object.defineProperty(globalThis, library.GLOBAL_EXPECT, {
      value: this.global,
      writable: true,
      configurable: true,
    });
  }

  create(own?: TestTask): ExpectStatic {
    const state = this.#state;
    const { chai, expect: library } = state.libraries;
    const start = (value: unknown, message?: string): Marked => {
      library.getState(expect).assertionCalls++;
      const [task, assertion] = [
        own ?? state.currentTest(),
        chai.expect(value, message) as Marked,
      ];
      return task ? assertion.withTest(task) : assertion;
    };
    const expect = start as unknown as ExpectStatic;
    const setState = (changes: Partial<MatcherState>): void => library.setState(changes, expect);
    Object.assign(
      expect,
      chai.expect,
      Reflect.get(globalThis, library.ASYMMETRIC_MATCHERS_OBJECT),
      {
        assert: chai.assert,
        getState: () => library.getState(expect),
        setState,
        extend: (matchers: MatchersObject) =>
          Reflect.get(chai.expect, "extend").call(chai.expect, expect, matchers),
        addEqualityTesters: library.addCustomEqualityTesters,
        addSnapshotSerializer: state.libraries.snapshot.addSerializer,
        soft(value: unknown, message?: string): Marked {
          const [task, assertion] = [own ?? state.currentTest(), start(value, message)];
          if (task) assertion.withTest(taskForSoft(state, task));
          return assertion.withContext({ soft: true });
        },
        poll: (read: Callback, options: PollOptions = {}) =>
          this.#poll(start(null, options.message).withContext({ poll: true }), read, options),
        unreachable: (message?: string) =>
          chai.assert.fail(`expected${message ? ` "${message}" ` : " "}not to be reached`),
        assertions(wanted: number): void {
          const error = new Error();
          const describe = (): Error => {
            const made = library.getState(expect).assertionCalls;
            error.message = `expected number of assertions to be ${wanted}, but got ${made}`;
            return error;
          };
          setState({
            expectedAssertionsNumber: wanted,
            expectedAssertionsNumberErrorGen: describe,
          });
        },
        hasAssertions: () =>
          setState({ isExpectingAssertions: true, isExpectingAssertionsError: noAssertions() }),
      },
    );
    setState({
      ...this.global?.getState(),
      ...UNCOUNTED,
      ...own && { currentTestName: own.fullTestName },
    });
    if (state.traits.hasCustomMatchers) expect.extend(library.customMatchers);
    return expect;
  }

  #poll(assertion: Marked, read: Callback, own: PollOptions): unknown {
    const state = this.#state;
    const { Assertion, util } = state.libraries.chai;
    const { timeout = 1000, interval = 50 } = { ...state.config.expect?.poll, ...own };
    const task: TestTask | undefined = util.flag(assertion, "vitest-test");
    if (!task) throw new Error("expect.poll() must be called inside a test");
    const chain: unknown = new Proxy(assertion, {
      get: (_, key: string): unknown => {
        const member = Reflect.get(assertion, key, chain);
        if (typeof member !== "function") return member instanceof Assertion ? chain : member;
        if (key === "assert") return member;
        if (/snapshot|throw/i.test(key)) handOver(state, `use expect.poll with ${key}`);
        return (...args: unknown[]) => {
          const forgotten = new Error(
            `expect.poll(…).${key}() was not awaited, and so checked nothing.`,
          );
          const attempt = async (signal: AbortSignal): Promise<unknown> => {
            util.flag(assertion, "object", await read.call(assertion, { signal }));
            return await member.apply(assertion, args);
          };
          const draw = diagramOfPending(state);
          let running: Promise<unknown> | undefined;
          const start = (): Promise<unknown> =>
            running ??= this.#waiting.poll(
              attempt,
              timeout,
              interval,
              state.traits.pollCutsShort,
            ).catch((error) => (draw(error), Promise.reject(error)));
          (task.onFinished ??= []).push(() => running ? undefined : Promise.reject(forgotten));
          return {
            then: (passed?: Callback, failed?: Callback) => start().then(passed, failed),
            catch: (failed?: Callback) => start().catch(failed),
            finally: (ended?: Callback) => start().finally(ended),
          };
        };
      },
    });
    return chain;
  }
}

function noAssertions(): Error {
  return new Error("expected any number of assertion, but got none");
}

/** Throws if a test has not made the assertions that it, or the config, promised. */
export function checkCount(expect: ExpectStatic, isRequired: boolean): void {
  const counts = expect.getState();
  const { assertionCalls: made, expectedAssertionsNumber: wanted } = counts;
  if (wanted !== null && wanted !== made) throw counts.expectedAssertionsNumberErrorGen!();
  if (made === 0 && (counts.isExpectingAssertions || isRequired)) {
    throw counts.isExpectingAssertionsError ?? noAssertions();
  }
}
