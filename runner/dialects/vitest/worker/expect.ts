// `expect`, put together from chai and Vitest's matchers for it.
import type { VitestOptions } from "../../shared/options.ts";
import type { Foreign } from "../../shared/worker/library.ts";
import type { Libraries } from "./libraries.ts";
import { type FakeTime, poll } from "./timers.ts";

/** The state of `expect` at the start of a test. */
export const UNCOUNTED = {
  assertionCalls: 0,
  isExpectingAssertions: false,
  isExpectingAssertionsError: null,
  expectedAssertionsNumber: null,
  expectedAssertionsNumberErrorGen: null,
} as const;

/** What `expect` depends on. */
export interface ExpectSetting {
  readonly libraries: Libraries;
  readonly options: VitestOptions;
  readonly time: FakeTime;
  readonly testPath: string;
  /** The running test, as Vitest's libraries know one. */
  currentTask(): Foreign;
}

/** Teaches chai the matchers, and returns the function that makes an `expect` for a test or for all. */
export function expectMaker(setting: ExpectSetting): (task?: Foreign) => Foreign {
  const { libraries: { chai, expect: library }, options, testPath } = setting;
  const { getState, setState, GLOBAL_EXPECT, ASYMMETRIC_MATCHERS_OBJECT } = library;
  for (
    const plugin of [
      "JestExtend",
      "JestChaiExpect",
      "ChaiStyleAssertions",
      "JestAsymmetricMatchers",
    ]
  ) {
    if (library[plugin]) chai.use(library[plugin]);
  }
  Object.assign(chai.config, options.chaiConfig);
  return (own) => {
    const expect: Foreign = (value: unknown, message?: string) => {
      getState(expect).assertionCalls++;
      const task = own ?? setting.currentTask();
      return task ? chai.expect(value, message).withTest(task) : chai.expect(value, message);
    };
    Object.assign(expect, chai.expect, Reflect.get(globalThis, ASYMMETRIC_MATCHERS_OBJECT), {
      assert: chai.assert,
      getState: () => getState(expect),
      setState: (state: object) => setState(state, expect),
      extend: (matchers: object) => chai.expect.extend(expect, matchers),
      addEqualityTesters: library.addCustomEqualityTesters,
      soft: (...args: unknown[]) => expect(...args).withContext({ soft: true }),
      poll: (read: () => unknown, patience = {}) =>
        polling(setting, expect, read, { ...options.poll, ...patience }),
      unreachable: (message?: string) =>
        chai.assert.fail(`expected${message ? ` "${message}" ` : " "}not to be reached`),
      assertions(wanted: number): void {
        const error = new Error();
        const describe = (): Error =>
          Object.assign(error, {
            message: `expected number of assertions to be ${wanted}, but got ${
              getState(expect).assertionCalls
            }`,
          });
        expect.setState({
          expectedAssertionsNumber: wanted,
          expectedAssertionsNumberErrorGen: describe,
        });
      },
      hasAssertions: () =>
        expect.setState({
          isExpectingAssertions: true,
          isExpectingAssertionsError: noAssertions(),
        }),
    });
    const shared = getState(Reflect.get(globalThis, GLOBAL_EXPECT));
    setState(
      {
        ...shared,
        ...UNCOUNTED,
        testPath,
        environment: options.environment?.name ?? "node",
        ...own && { currentTestName: own.fullTestName },
      },
      expect,
    );
    if (library.customMatchers) expect.extend(library.customMatchers);
    return expect;
  };
}

function noAssertions(): Error {
  return new Error("expected any number of assertion, but got none");
}

/** Throws if a test has not made the assertions that it, or the config, promised. */
export function checkCount(expect: Foreign, isRequired: boolean): void {
  const state = expect.getState();
  const { assertionCalls: made, expectedAssertionsNumber: wanted } = state;
  if (wanted !== null && wanted !== made) throw state.expectedAssertionsNumberErrorGen();
  if (made === 0 && (state.isExpectingAssertions || isRequired)) {
    throw state.isExpectingAssertionsError ?? noAssertions();
  }
}

function polling(
  { libraries: { chai }, time, options }: ExpectSetting,
  expect: Foreign,
  read: () => unknown,
  { timeout = 1000, interval = 50, message }: Foreign,
): Foreign {
  const assertion = expect(null, message).withContext({ poll: true });
  const task = chai.util.flag(assertion, "vitest-test");
  if (!task) throw new Error("expect.poll() must be called inside a test");
  const chain: Foreign = new Proxy(assertion, {
    get(_, key: string): unknown {
      const member = Reflect.get(assertion, key, chain);
      if (typeof member !== "function") return member instanceof chai.Assertion ? chain : member;
      if (key === "assert") return member;
      if (/snapshot|throw/i.test(key)) {
        throw new SyntaxError(`expect.poll() cannot be used with .${key}(). Use vi.waitFor().`);
      }
      return (...args: unknown[]) => {
        const forgotten = new Error(
          `expect.poll(…).${key}() was not awaited, and so checked nothing.`,
        );
        let running: Promise<unknown> | undefined;
        const start = (): Promise<unknown> =>
          running ??= poll(
            time,
            async () => {
              chai.util.flag(assertion, "object", await read());
              return await member.apply(assertion, args);
            },
            timeout,
            interval,
            options.major !== 4,
          );
        (task.onFinished ??= []).push(() => running ? undefined : Promise.reject(forgotten));
        const later = (name: "then" | "catch" | "finally") => (...handlers: Foreign[]) =>
          (start() as Foreign)[name](...handlers);
        return { then: later("then"), catch: later("catch"), finally: later("finally") };
      };
    },
  });
  return chain;
}
