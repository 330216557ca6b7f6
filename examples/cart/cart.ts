/** Something in a cart. */
export interface Item {
  readonly name: string;
  readonly price: number;
}

/** A shopping cart. */
export class Cart {
  readonly items: Item[] = [];

  add(name: string, price: number): this {
    if (price < 0) throw new RangeError(`The price of ${name} is negative.`);
    this.items.push({ name, price });
    return this;
  }

  total(): number {
    return this.items.reduce((sum, item) => sum + item.price, 0);
  }
}
