// Checked by the compiler, never run.
import type { TestFn } from "../../../runner/dialects/ava/worker/test_chain.ts";
import { keyOf, typeOf } from "./same.ts";

declare const anyTest: TestFn;
const test = anyTest as TestFn<{ port: number }>;
const body = () => {};

test("title", (t) => typeOf(t.context.port).is<number>(true));
test.only.failing.serial("title", (_, count) => typeOf(count).is<number>(true), 1);
test.always.after((t) => typeOf(t.context.port).is<number>(true));
test.afterEach.always.skip("title", body);
test.cb("title", (t) => t.end());
test.before.cb((t) => t.end());
test.todo.serial("title");
test.skipIf(true).runIf("yes").only("title", body);
test.runIf(false).beforeEach(body);
test(test.macro({ exec: (_, _count: number) => {}, title: (_, count) => `${count}` }), 1);
typeOf(test.meta.file).is<string>(true);
typeOf(keyOf(test.always)).is<"serial" | "skip" | "cb" | "after" | "afterEach">(true);
typeOf(keyOf(test.todo)).is<"serial">(true);

// @ts-expect-error: unfinished
test.always("title", body);
// @ts-expect-error: they exclude each other
test.only.skip;
// @ts-expect-error: only after hooks are always run
test.before.always;
// @ts-expect-error: they exclude each other
test.failing.todo;
// @ts-expect-error: two kinds of hook
test.before.after;
// @ts-expect-error: a hook cannot be the only one
test.before.only;
// @ts-expect-error: a hook cannot be expected to fail
test.failing.afterEach;
// @ts-expect-error: repeated
test.serial.serial;
// @ts-expect-error: conditions do not apply to hooks
test.before.skipIf;
// @ts-expect-error: a todo has no body
test.todo("title", body);
// @ts-expect-error: only cb tests have end
test("title", (t) => t.end());
// @ts-expect-error: a test needs a title
test(body);
// @ts-expect-error: the condition is missing
test.skipIf("title", body);

test.each([[1, "a"], [2, "b"]]).serial("%d", (t, count, name) => {
  typeOf([t.context.port, count]).is<number[]>(true);
  typeOf(name).is<string>(true);
});
test.skip.each([{ count: 1 }])(
  ({ count }) => `${count}`,
  (_, row) => typeOf(row.count).is<number>(true),
);
test.group.each(["a"])("%s", (name) => typeOf(name).is<string>(true));
test("doubles", (t) => {
  const spy = t.stub(Math, "abs", t.spy((value: number) => value));
  typeOf(spy.mock.calls).is<[value: number][]>(true);
  // @ts-expect-error: the replacement must fit
  t.stub(Math, "abs", "text");
});
// @ts-expect-error: a hook has no table
test.before.each;
