import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { join } from "node:path";
import { empower } from "../../assert/mod.ts";
import { installPeers } from "../support/peers.ts";
import { diagramOf, execute, PRELUDE, run, text, thrownBy } from "./rewritten.ts";

const peer = createRequire(join(
  installPeers(
    "power-assert@1.6.1",
    "espower-source@2.3.0",
    "power-assert-formatter@1.4.1",
    "empower@1.3.1",
    // Later versions of these two bring in a package whose entry Deno cannot `require`.
    "traverse@0.6.6",
    "get-intrinsic@1.3.0",
  ),
  "index.js",
));

class Cart {
  items = ["cup", "pen"];
  total() {
    return 7;
  }
}

function scope() {
  const loop: Record<string, unknown> = { name: "loop" };
  loop.self = loop;
  return {
    cart: new Cart(),
    Cart,
    loop,
    i: 1,
    n: 0,
    wanted: "ink",
    nothing: null,
    missing: undefined,
    yes: true,
    no: false,
    list: [1, 2, 3],
    grid: [[1, 2], [3, 4]],
    // deno-lint-ignore no-sparse-arrays
    sparse: [1, , 3],
    user: { name: "Ada", age: 36, address: { city: "Oslo" }, tags: ["a"] },
    odd: { "a-b": 1, x1: 2, _: 3 },
    bare: Object.create(null),
    double: (x: number) => x * 2,
    add: (a: number, b: number) => a + b,
    tag: (strings: string[]) => strings.length,
    when: new Date(0),
    pattern: /^a+$/gi,
    error: new RangeError("too far"),
    symbol: Symbol("id"),
    boxed: new String("s"),
    quoted: 'say "hi"\n',
    猫: "ねこ",
    mark: "※",
  };
}

// These are spaced as power-assert reprints them.
const ASSERTIONS = `
assert(no)
assert(!yes)
assert(!!n)
assert(nothing)
assert(missing)
assert(-i > n)
assert(~n === i)
assert(typeof wanted === 'number')
assert(typeof user.age !== 'number')
assert(void i)
assert(cart.items[i] === wanted)
assert(cart.total() < 5)
assert(cart.items.length == 3)
assert(cart.items.indexOf(wanted) !== -1)
assert(cart instanceof Array)
assert('zip' in user.address)
assert(user.address.city === user.name)
assert(user['age'] >= 40)
assert(grid[i][n] === list[i])
assert(list[list[n]] > list.length)
assert(list.slice(i).concat(list).join('') === wanted)
assert(list.every(x => x > i))
assert(double(i) === add(i, double(list[2])))
assert(i + n * 2 - list[1] > 0)
assert((i + 1) * 2 % 3 === n)
assert((i << 2 | n) === 5)
assert(i ** 2 / n === n)
assert(n / n)
assert(yes && no)
assert(no || nothing || n)
assert(nothing && nothing.id)
assert(i < n || n > i && yes)
assert(yes ? n : i)
assert(n = no)
assert(i -= 1)
assert(n++)
assert(--i)
assert([i,n].length === 3)
assert([...list,i].includes(9))
assert(add(...list) === 0)
assert({a: i,b: wanted}.c)
assert(new Cart().items === list)
assert(\`\${ wanted }!\` === user.name)
assert(tag\`a\${ i }b\` === 1)
assert(pattern.test(wanted))
assert(when.getTime() > i)
assert(error.message === wanted)
assert(symbol === wanted)
assert(boxed === wanted)
assert(loop.self.name === quoted)
assert(sparse[i])
assert(odd.y)
assert(bare.y)
assert(double === add)
assert(猫.length === i)
assert(mark + 猫 === wanted)
assert.ok(list.length < i)
assert.equal(double(i), list[2])
assert.notEqual(i, list[n])
assert.strictEqual(user.name, wanted)
assert.notStrictEqual(user.tags, user.tags)
assert.deepEqual(list, [i,n])
assert.notDeepEqual(grid[n], [i,2])
assert.deepStrictEqual(user.address, { city: wanted })
assert.notDeepStrictEqual(user.tags, ['a'])
`.trim().split("\n");

/** The source and the value rows, without power-assert's margin and trailing spaces. */
function rowsOf(message: string) {
  const lines = message.split("\n").map((line) => line.slice(2).trimEnd());
  const start = lines.findLastIndex((line) => /^# .*:\d+$/.test(line)) + 2;
  return lines.slice(start, lines.indexOf("", start)).join("\n");
}

function viaPowerAssert(assertion: string) {
  const code = peer("espower-source")(PRELUDE + assertion, "a.test.js");
  return thrownBy(execute(code, peer("power-assert"), scope()));
}

const withTheirFormatter = empower(assert, peer("power-assert-formatter")(), {
  modifyMessageOnRethrow: true,
});

for (const assertion of ASSERTIONS) {
  Deno.test(`draws the rows of power-assert for ${assertion}`, async () => {
    const expected = rowsOf((await viaPowerAssert(assertion)).message);
    assert.match(expected, /^assert.*\n +\|/);
    assert.equal((await diagramOf(assertion, scope())).split("\n\n")[0], expected);
    const { message } = await thrownBy(run(assertion, scope(), withTheirFormatter));
    assert.equal(rowsOf(message), expected, "with power-assert-formatter");
  });
}

Deno.test("powerAssertContext holds what power-assert's holds", async () => {
  const assertion = "assert.equal(cart.items[i], wanted)";
  const { args, source } = (await thrownBy(run(assertion, scope()))).powerAssertContext;
  assert.deepEqual(args, (await viaPowerAssert(assertion)).powerAssertContext.args);
  assert.deepEqual(source, { content: assertion, filepath: "a.test.ts", line: 1 });
});

Deno.test("power-assert-formatter draws syntax that it could not parse", async () => {
  const snippet = "assert((user?.age as number)===\n    await list[i])";
  const { message } = await thrownBy(run(snippet, scope(), withTheirFormatter));
  assert.equal(
    message.slice(message.indexOf("  # ")).replace(/^ {2}| +$/gm, "").trimEnd(),
    text`
# a.test.ts:1

assert((user?.age as number)=== await list[i])
        |     |             |   |     |    |
        |     |             |   |     |    1
        |     |             |   2     [1,2,3]
        |     36            false
        Object{name:"Ada",age:36,address:#Object#,tags:#Array#}

[number] await list[i]
=> 2
[number] user?.age
=> 36
`,
  );
});

Deno.test("power-assert's renderer classes and ours can be mixed", async () => {
  const theirs = peer("power-assert-formatter").renderers;
  const renderers = ["./built-in/file", theirs.AssertionRenderer, theirs.DiagramRenderer];
  const rows = await diagramOf("assert(list[i] > 2)", scope(), { renderers });
  assert.equal(rows.replace(/ +$/gm, ""), await diagramOf("assert(list[i] > 2)", scope()));
});

Deno.test("defaultOptions has the patterns and switches of empower", () => {
  const ours = empower.defaultOptions();
  const theirs = peer("empower").defaultOptions();
  assert.deepEqual(ours, Object.fromEntries(Object.keys(ours).map((key) => [key, theirs[key]])));
});
