// What is known about assertion libraries: which calls get a diagram, and how imports lead to them.
//
// A value is known by a dotted name, whatever the file calls it. `assert.ok` is the `ok` of
// node:assert or of a library like it, `t.is` is the runner's, and `std.assertEquals` is from
// @std/assert. Names that start with `#` are steps on the way, such as a module or `test` itself.

const ONE = "(value, [message])";
const TWO = "(actual, expected, [message])";

function declare(object: string, members: string, parameters: string): string[] {
  return members.split(" ").map((member) => `${object}.${member}${parameters}`);
}

/**
 * The calls that get a diagram. Every argument is recorded except one called `message`. Assertions
 * about what a function throws are absent, because a diagram of a function tells nothing.
 */
export const SIGNATURES: readonly string[] = [
  ...declare("t", "assert truthy falsy true false", ONE),
  ...declare("t", "is not deepEqual notDeepEqual like regex notRegex", TWO),
  "t.closeTo(actual, expected, [tolerance], [message])",
  `assert${ONE}`,
  ...declare("assert", "ok notOk true false", ONE),
  "assert.ifError(value)",
  ...declare("assert", "equal strictEqual deepEqual deepStrictEqual partialDeepStrictEqual", TWO),
  ...declare("assert", "notEqual notStrictEqual notDeepEqual notDeepStrictEqual", TWO),
  ...declare("assert", "match doesNotMatch propEqual notPropEqual", TWO),
  ...declare("assert", "isOk isNotOk isTrue isFalse isNotTrue isNotFalse isNull isNotNull", ONE),
  ...declare("assert", "exists notExists isDefined isUndefined isNaN isEmpty isNotEmpty", ONE),
  ...declare("assert", "isArray isObject isString isNumber isBoolean isFunction", ONE),
  ...declare("assert", "isAbove isAtLeast isBelow isAtMost lengthOf oneOf typeOf instanceOf", TWO),
  ...declare("assert", "include notInclude deepInclude notMatch property notProperty", TWO),
  ...declare("assert", "sameMembers sameDeepMembers includeMembers hasAllKeys", TWO),
  ...declare("assert", "closeTo approximately", "(actual, expected, delta, [message])"),
  ...declare("assert", "propertyVal deepPropertyVal", "(object, key, value, [message])"),
  ...declare("std", "assert assertFalse assertExists", ONE),
  ...declare("std", "assertEquals assertNotEquals assertStrictEquals assertNotStrictEquals", TWO),
  ...declare("std", "assertGreater assertGreaterOrEqual assertLess assertLessOrEqual", TWO),
  ...declare("std", "assertMatch assertNotMatch assertStringIncludes assertArrayIncludes", TWO),
  ...declare("std", "assertInstanceOf assertNotInstanceOf assertObjectMatch", TWO),
  "std.assertAlmostEquals(actual, expected, [tolerance], [message])",
  "std.assertIsError(error, [type], [includes], [message])",
  `expect${ONE}`,
];

/** The assertions and matchers that look for their last value in their first. */
export const SEARCHING_MATCHER: RegExp =
  /^(toContain(Equal)?|(include|contain)s?|assert\.(include|deepInclude)|std\.assertStringIncludes)$/;

/** The words that follow `.should` in chai and in should.js. Any other makes it a plain property. */
export const AFTER_SHOULD: RegExp =
  /^(be|not|have|to|deep|eventually|eql|equals?|exist|include|contain\w*|match\w*|(start|end)With|satisfy|respondTo|become)$/;

/** The start of the name of anything that is imported from a module that is not listed here. */
export const FOREIGN = "#foreign";

const MODULES: [RegExp, string][] = [
  [/^((node:)?assert(\/strict)?|power-assert)$/, "assert"],
  [/^ava$/, "#test"],
  [/^@avow\/test(\/mod\.[jt]s)?$/, "#avow"],
  [/^@avow\/test\/assert(\/mod\.[jt]s)?$/, "#avow/assert"],
  [/^@std\/(assert(\/|$)|testing\/asserts)/, "std"],
  [/^@std\/expect(\/|$)/, "#expect"],
  [/^empower$/, "#empower"],
  [/^node:test$/, "#node:test"],
  [/^(vitest|chai|@jest\/globals)$/, "#expect"],
  [/^expect$/, "expect"],
  [/^qunit$/, "#qunit"],
];

/** The name of a module, by any of the specifiers that registries and CDNs give it. */
export function moduleName(specifier: string): string {
  const bare = specifier
    .replace(/^https:\/\/deno\.land\/std(@[^/]*)?\//, "@std/")
    .replace(/^https:\/\/jsr\.io\/(@[^/]+\/[^/]+)\/[^/]+/, "$1")
    .replace(/^(jsr:|npm:|https:\/\/esm\.sh\/(jsr\/)?)\/?/, "")
    .replace(/^@jsr\/([^/]+?)__/, "@$1/")
    .replace(/^(@?[^@]+)@[^/]*/, "$1");
  return MODULES.find(([pattern]) => pattern.test(bare))?.[1] ?? FOREIGN;
}

/** The name of a global variable. */
export function globalName(name: string): string | undefined {
  if (name === "chai") return "#expect";
  return name === "QUnit" ? "#qunit" : name === "expect" ? name : undefined;
}

/** The name of a member of a known value. */
export function memberName(object: string, member: string): string | undefined {
  switch (object) {
    case "assert":
      return ["default", "strict", "assert"].includes(member) ? "assert" : `assert.${member}`;
    case "#avow":
    case "#test":
      if (member === "assert" && object === "#avow") return "assert";
      if (member === "ExecutionContext") return "#context";
      return member === "meta" ? undefined : "#test";
    case "#avow/assert":
      if (member === "empower") return "#empower";
      return member === "assert" ? "assert" : memberName("assert", member);
    case "#empower":
      return member === "default" ? object : undefined;
    case "#expect":
      if (member === "default") return object;
      if (member === "test" || member === "it") return "#expect/test";
      return member === "expect" || member === "assert" ? member : undefined;
    case "expect":
      if (member === "poll") return "expect.poll";
      return ["default", "expect", "soft"].includes(member) ? object : undefined;
    case "#expect/test":
    case "#node:test":
    case "#qunit":
      return object;
    case "#node:test/t":
      return member === "assert" ? "assert" : member === "test" ? "#node:test" : undefined;
    default:
      return `${object}.${member}`;
  }
}

/** The name of what a known function returns. */
export function resultName(callee: string): string | undefined {
  // Such as `test.each(rows)`.
  if (callee === "#test") return callee;
  return callee === "#empower" || callee === "assert.customize" ? "assert" : undefined;
}

/** The name of the first argument that a known function passes to its callback. */
export function callbackParameterName(callee: string): string | undefined {
  if (callee === "#test" || callee === "#avow" || callee === "t.try") return "t";
  if (callee === "#expect/test") return "#expect";
  if (callee === "#node:test") return "#node:test/t";
  return callee === "#qunit" ? "assert" : undefined;
}
