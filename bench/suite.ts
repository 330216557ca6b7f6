// Writes the benchmark's suite in each runner's own dialect. The work is the same in all of them.
import { join } from "node:path";

/** How one runner declares a test and compares two values. */
export interface Dialect {
  readonly imports: string;
  readonly declare: string;
  readonly parameter: string;
  equal(actual: string, expected: string): string;
}

const strictEqual = (actual: string, expected: string): string =>
  `assert.strictEqual(${actual}, ${expected})`;
const toBe = (actual: string, expected: string): string => `expect(${actual}).toBe(${expected})`;
const NODE_ASSERT = 'import assert from "node:assert";';

/** The dialects, by runner. */
export const DIALECTS = {
  avow: {
    imports: 'import test, { assert } from "@avow/test";',
    declare: "test",
    parameter: "",
    equal: (actual, expected) => `assert(${actual} === ${expected})`,
  },
  ava: {
    imports: 'import test from "ava";',
    declare: "test",
    parameter: "t",
    equal: (actual, expected) => `t.is(${actual}, ${expected})`,
  },
  deno: { imports: NODE_ASSERT, declare: "Deno.test", parameter: "", equal: strictEqual },
  node: {
    imports: `import test from "node:test";\n${NODE_ASSERT}`,
    declare: "test",
    parameter: "",
    equal: strictEqual,
  },
  vitest: {
    imports: 'import { expect, test } from "vitest";',
    declare: "test",
    parameter: "",
    equal: toBe,
  },
  bun: {
    imports: 'import { expect, test } from "bun:test";',
    declare: "test",
    parameter: "",
    equal: toBe,
  },
} satisfies Record<string, Dialect>;

const SHARED_MODULE = `export interface Item {
  readonly name: string;
  readonly price: number;
}

export class Cart {
  readonly items: Item[] = [];

  add(name: string, price: number): this {
    this.items.push({ name, price });
    return this;
  }

  total(): number {
    return this.items.reduce((sum, item) => sum + item.price, 0);
  }
}
`;

/** How large a suite is. */
export interface Size {
  readonly files: number;
  readonly tests: number;
}

/** Fills a folder with TypeScript test files that import one shared module. */
export function writeSuite(folder: string, dialect: Dialect, { files, tests }: Size): void {
  Deno.mkdirSync(folder, { recursive: true });
  Deno.writeTextFileSync(join(folder, "cart.ts"), SHARED_MODULE);
  for (let file = 0; file < files; file++) {
    const cases = Array.from(
      { length: tests },
      (_, index) =>
        `${dialect.declare}("cart ${file} adds item ${index}", (${dialect.parameter}) => {
  const cart: Cart = new Cart().add("pen", ${file}).add("ink", ${index});
  ${dialect.equal("cart.total()", String(file + index))};
});
`,
    );
    const text = [`${dialect.imports}\nimport { Cart } from "./cart.ts";\n`, ...cases].join("\n");
    Deno.writeTextFileSync(join(folder, `cart${file}.test.ts`), text);
  }
}
