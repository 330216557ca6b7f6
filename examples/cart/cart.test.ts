import test, { assert } from "@avow/test";
import { Cart } from "./cart.ts";

test("the total is the sum of the prices", () => {
  const cart = new Cart().add("pen", 15).add("ink", 25);
  assert(cart.total() === 40);
});

test("a negative price is refused", (t) => {
  t.throws(() => new Cart().add("pen", -1), { instanceOf: RangeError });
});

const totals = test.macro({
  exec(t, prices: number[], total: number) {
    t.is(prices.reduce((cart, price) => cart.add("item", price), new Cart()).total(), total);
  },
  title: (_given, prices: number[], total: number) => `[${prices.join(", ")}] comes to ${total}`,
});

test(totals, [], 0);
test(totals, [1, 2, 3], 6);
