import test, { assert } from "@avow/test";
import { Cart } from "../cart/cart.ts";

test("a pen and ink cost 40", () => {
  const cart = new Cart().add("pen", 15).add("ink", 27);
  assert(cart.total() === 40);
});
