import { once } from "node:events";
import { mock } from "node:test";
import test, { assert } from "@avow/test";
import * as shop from "./checkout.ts";

test("arithmetic", () => {
  const [price, percent] = [80, 25];
  assert(shop.discounted(price, percent) === 60);
});

test("every", () => {
  const lines = [{ sku: "pen", left: 4 }, { sku: "ink", left: 0 }];
  assert(shop.inStock(lines).every((line) => line.left > 0));
});

test("an overwritten field", (t) => {
  const chosen = { currency: "EUR" };
  t.deepEqual(shop.withDefaults(chosen), { currency: "EUR", copies: 1 });
});

test("formatting", (t) => {
  t.is(shop.pounds(1250), "£12.50");
});

test("stale state passed to a spy", (t) => {
  const onChange = mock.fn((_count: number) => {});
  shop.counter(onChange).click();
  t.deepEqual(onChange.mock.calls[0].arguments, [1]);
});

test("a wrong ARIA role", () => {
  const form = shop.declinedForm();
  assert(form.some(({ role }) => role === "alert"));
});

test("a wrong error class", (t) => {
  t.throws(() => shop.parseCount("0"), { instanceOf: RangeError });
});

test("a debounce that is not cleared", async (t) => {
  const search = mock.fn((_text: string) => {});
  const type = shop.debounced(search);
  for (const text of ["p", "pe", "pen"]) type(text);
  await new Promise((resolve) => setTimeout(resolve, 20));
  t.is(search.mock.callCount(), 1);
});

test("a missing ok check", async (t) => {
  const response = Response.json({ error: "down" }, { status: 500 });
  await t.throwsAsync(shop.linesIn(response), { message: "HTTP 500" });
});

test("a misspelt property", (t) => {
  const order = shop.order();
  t.is(shop.greeting(order), "Dear Ada,");
});

test("waiting for the wrong event", async (t) => {
  t.timeout(500);
  const job = shop.printLabel();
  await once(job, "finish");
  t.pass();
});
