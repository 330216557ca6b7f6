// Either runner can read the snapshots that the other has written.
import assert from "node:assert/strict";
import { e2e } from "../../harness.ts";
import { TWO } from "../support.ts";
import { runJest, writeProject } from "./support.ts";

const [TEST, SNAPSHOTS] = ["a.test.ts", "__snapshots__/a.test.ts.snap"];
const MARKED = "b.test.js";
const FILES = {
  "money.js":
    `module.exports = { test: (value) => value?.cents, serialize: ({ cents }) => cents / 100 + " EUR" };`,
  [MARKED]: '\ufefftest("after a BOM", () => expect(1).toMatchInlineSnapshot());',
  [TEST]: `import { join } from "node:path";

describe("the cart", () => {
  test("in a file", () => {
    expect({ price: { cents: 250 }, text: "a \`b\` \\\\ \${c}\\nd" }).toMatchSnapshot();
    expect({ id: Math.random() }).toMatchSnapshot({ id: expect.any(Number) }, "with a hint");
    expect(() => { throw new Error("empty"); }).toThrowErrorMatchingSnapshot();
  });
  test("inline", async () => {
    const items: string[] = [join("a")];
    expect(items.concat("b")).toMatchInlineSnapshot();
    await expect(Promise.resolve(items.length)).resolves.toMatchInlineSnapshot(\`0\`);
  });
});
`,
};

let expected;

e2e("snapshots are written as Jest writes them, and judged as it judges them", async (project) => {
  writeProject(project, { snapshotSerializers: ["./money.js"] }, FILES);
  const written = () =>
    Object.fromEntries([TEST, MARKED, SNAPSHOTS].map((name) => [name, project.read(name)]));
  const outcomes = async (env = {}) => Object.values((await project.run([TEST], { env })).outcomes);
  if (!expected) {
    assert.equal((await runJest(project, "-u")).code, 0);
    expected = written();
    project.write({ ...FILES, [SNAPSHOTS]: null });
  }
  assert.deepEqual(await outcomes({ CI: "true" }), ["failed", "failed"]);
  project.write({
    [SNAPSHOTS]: `${expected[SNAPSHOTS]}\nexports[\`obsolete 1\`] = \`1\`;\n`.replace("2.5", "9"),
  });
  assert.equal((await project.cli(["-u"])).code, 0);
  assert.deepEqual(written(), expected);
  project.write({ [SNAPSHOTS]: expected[SNAPSHOTS].replace("2.5 EUR", "3 EUR") });
  assert.deepEqual(await outcomes(), ["failed", "passed"]);
}, TWO);
