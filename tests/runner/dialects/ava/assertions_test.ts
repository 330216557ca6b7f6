import assert from "node:assert/strict";
import { assertions } from "../../../../runner/dialects/ava/worker/assertions/assertions.ts";

/** A `t`, and the list of what its ledger was told. */
function bound(snapshot = () => undefined) {
  const told = [];
  const ledger = {
    pass: () => void told.push("pass"),
    fail(complaint) {
      told.push(complaint);
      return new RangeError("recorded");
    },
    defer() {
      told.push("defer");
      return () => void told.push("settle");
    },
    snapshot,
  };
  const t = {};
  for (const name in assertions) t[name] = (...args) => assertions[name](ledger, ...args);
  return { t, told };
}

const error = Object.assign(new TypeError("boom"), { code: 7 });
const raise = (value) => () => {
  throw value;
};
const boom = raise(error);
const reject = () => Promise.reject(error);
const circular = { a: {} };
circular.a.b = circular;

const PASSING = [
  (t) => t.pass(),
  (t) => t.assert(1),
  (t) => t.truthy("a"),
  (t) => t.falsy(0),
  (t) => t.true(true),
  (t) => t.false(false),
  (t) => t.is(NaN, NaN),
  (t) => t.not(0, -0),
  (t) => t.deepEqual([{ a: 1 }], [{ a: 1 }]),
  (t) => t.notDeepEqual([1], [2]),
  (t) => t.like({ a: [1, 2], b: 1 }, { a: [1], c: undefined }),
  (t) => t.regex("a", Object.assign(/a/g, { lastIndex: 1 })),
  (t) => t.regex("a", Object.freeze(/a/y)),
  (t) => t.notRegex("a", /b/),
  (t) => t.notThrows(() => {}),
  (t) => t.notThrowsAsync(Promise.resolve()),
  (t) => t.notThrowsAsync(() => ({ then: (resolve) => resolve() })),
  (t) => t.snapshot("a", { formatAsCodeBlock: "css" }, "label"),
  (t) => t.throws(boom) === error,
  (t) => t.throws(boom, { instanceOf: TypeError, is: error, name: "TypeError", code: 7 }) === error,
  (t) => t.throws(boom, { message: "boom" }) === error,
  (t) => t.throws(boom, { message: /oo/ }) === error,
  (t) => t.throws(boom, { message: () => undefined }) === error,
  (t) => t.throws(raise(undefined), { any: true }) === undefined,
  (t) => t.throws(raise(new DOMException("a"))).message === "a",
  async (t) => await t.throwsAsync(reject) === error,
  async (t) => await t.throwsAsync(reject(), { code: 7 }) === error,
];

const FAILING = [
  [(t) => t.fail(), /t\.fail/],
  [(t) => t.assert(0), /not truthy/],
  [(t) => t.truthy(""), /not truthy/],
  [(t) => t.falsy([]), /not falsy/],
  [(t) => t.true(1), /not true/],
  [(t) => t.false(0), /not false/],
  [(t) => t.true(true, true), /message must be a string/],
  [(t) => t.is(0, -0), /not the same/],
  [(t) => t.is([], []), /use t\.deepEqual/],
  [(t) => t.not(1, 1), /are the same/],
  [(t) => t.deepEqual([1], [2]), /not deeply equal/],
  [(t) => t.deepEqual([new Blob(["a"])], [new Blob(["a"])]), /equals only itself/],
  [(t) => t.notDeepEqual([1], [1]), /are deeply equal/],
  [(t) => t.like({ a: 1 }, { a: 2 }), /not like/],
  [(t) => t.like({ a: { b: 1 } }, { a: {} }), /not like/],
  [(t) => t.like({}, {}), /not empty/],
  [(t) => t.like(circular, circular), /circular/],
  [(t) => t.regex("a", /b/), /does not match/],
  [(t) => t.regex(1, /1/), /must be a string/],
  [(t) => t.notRegex("a", /a/), /matches/],
  [(t) => t.notRegex("a", "b"), /must be a regular expression/],
  [(t) => t.notThrows(boom), /threw/],
  [(t) => t.notThrows(1), /t\.notThrows\(\(\) => fn\(\)\)/],
  [(t) => t.throws(undefined), /t\.throws\(\(\) => fn\(\)\)/],
  [(t) => t.throws(reject()), /await t\.throwsAsync\(promise\)/],
  [(t) => t.throws(reject), /await t\.throwsAsync\(fn\)/],
  [(t) => t.throws(() => {}), /did not throw/],
  [(t) => t.throws(raise("text")), /any: true/],
  [(t) => t.throws(raise(Object.create(Error.prototype))), /not an error/],
  [(t) => t.throws(raise(null), { any: true, name: "a" }), /wrong name/],
  [(t) => t.throws(raise({}), { any: true, message: /undefined/ }), /wrong message/],
  [(t) => t.throws(boom, { is: new TypeError("boom") }), /not the expected/],
  [(t) => t.throws(boom, { instanceOf: RangeError }), /wrong class/],
  [(t) => t.throws(boom, { message: "boo" }), /wrong message/],
  [(t) => t.throws(boom, { message: () => false }), /wrong message/],
  [(t) => t.throws(boom, { code: "7" }), /wrong code/],
  [(t) => t.throws(boom, {}), /object of expectations/],
  [(t) => t.throws(boom, null), /object of expectations/],
  [(t) => t.throws(boom, /boom/), /message: \.\.\./],
  [(t) => t.throws(boom, TypeError), /instanceOf: TheClass/],
  [(t) => t.throws(boom, { toString: "a" }), /no expectation "toString"/],
  [(t) => t.throws(boom, { message: undefined }), /"message" must be/],
  [(t) => t.throwsAsync(Promise.resolve()), /did not reject/],
  [(t) => t.throwsAsync(boom), /t\.throws\(fn\)/],
  [(t) => t.throwsAsync(() => 1), /did not return a promise/],
  [(t) => t.throwsAsync(1), /function or a promise/],
  [(t) => t.throwsAsync(reject(), {}), /object of expectations/],
  [(t) => t.throwsAsync(reject(), { message: boom }), /could not be checked/],
  [(t) => t.notThrowsAsync(reject), /rejected/],
  [(t) => t.notThrowsAsync(reject(), 1), /message must be a string/],
  [(t) => t.snapshot(1, ""), /must not be empty/],
  [(t) => t.snapshot("a", null), /nothing else/],
  [(t) => t.snapshot("a", { id: "a" }), /formatAsCodeBlock/],
  [(t) => t.snapshot("a", { formatAsCodeBlock: "a`" }), /name of a language/],
  [(t) => t.snapshot(1, { formatAsCodeBlock: true }), /Only a string/],
];

/** Runs every case, and returns those that went wrong. It leans on no built-in. */
async function wrongVerdicts() {
  const wrong = [];
  const verdicts = (told) => told.filter((item) => item !== "defer" && item !== "settle");
  for (const run of PASSING) {
    const { t, told } = bound();
    if (await run(t) !== true || verdicts(told).join() !== "pass") wrong.push(`${run}`);
  }
  for (const [run, pattern] of FAILING) {
    const { t, told } = bound();
    let thrown;
    try {
      await run(t);
    } catch (failure) {
      thrown = failure;
    }
    const [first, ...more] = verdicts(told);
    const explained = pattern.test(`${first?.reason} ${first?.hint}`);
    const named = `${run}`.includes(`${first?.assertion}(`);
    if (thrown?.message !== "recorded" || more.length > 0 || !explained || !named) {
      wrong.push(`${run}`);
    }
  }
  return wrong;
}

Deno.test("each assertion gives one verdict, and explains a failure", async () => {
  assert.deepEqual(await wrongVerdicts(), []);
});

Deno.test("replaced built-ins change no verdict", async () => {
  const targets = [
    ...["is", "keys", "hasOwn", "getOwnPropertySymbols", "getPrototypeOf"].map((k) => [Object, k]),
    ...["Date", "JSON", "Map", "Set", "RegExp", "Reflect", "Symbol"].map((k) => [globalThis, k]),
    [Array, "isArray"],
    [Object.prototype, "toString"],
    [Promise.prototype, "then"],
    [Promise.prototype, "catch"],
  ];
  const saved = targets.map(([owner, key]) => owner[key]);
  let wrong;
  try {
    for (const [owner, key] of targets) owner[key] = () => true;
    wrong = await wrongVerdicts();
  } finally {
    targets.forEach(([owner, key], index) => owner[key] = saved[index]);
  }
  assert.deepEqual(wrong, []);
});

Deno.test("an asynchronous assertion settles before its verdict, and names its caller", async () => {
  const { t, told } = bound();
  const result = t.throwsAsync(Promise.resolve(1), undefined, "why");
  assert.deepEqual(told, ["defer"]);
  await assert.rejects(result, /recorded/);
  assert.equal(told[1], "settle");
  assert.equal(told[2].message, "why");
  assert.match(told[2].origin.stack, /assertions_test\.ts/);
});

Deno.test("a failure that nobody awaits is recorded, and rejects nothing unhandled", async () => {
  const { t, told } = bound();
  t.throwsAsync(Promise.resolve());
  t.notThrowsAsync(reject);
  t.throwsAsync(1);
  // Deno fails this test if a rejection is still unhandled by then.
  await new Promise((resolve) => setTimeout(resolve));
  assert.equal(told.filter((item) => item.reason).length, 3);
});

Deno.test("t.snapshot hands over its request, and fails with the ledger's complaint", () => {
  const requests = [];
  const { t, told } = bound((request) => {
    requests.push(request);
    return { assertion: "t.snapshot", reason: "No." };
  });
  assert.throws(() => t.snapshot("a", { formatAsCodeBlock: true }, "label"), /recorded/);
  assert.deepEqual(requests, [{ value: "a", label: "label", formatAsCodeBlock: true }]);
  assert.deepEqual(told, [{ assertion: "t.snapshot", reason: "No.", message: "label" }]);
});
