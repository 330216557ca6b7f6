// A Vitest project's coverage, by its own provider or by avow.
import assert from "node:assert/strict";
import { e2e } from "../../harness.ts";
import { install } from "../../typescript/support.ts";
import { runNode, TWO } from "../support.ts";
import { OLDER } from "./support.ts";

e2e("without a provider of Vitest's, avow counts the source as typed", async (project) => {
  project.write({
    "package.json": '{ "type": "module", "scripts": { "test": "vitest" } }',
    "rate.ts": "export const rate: number = 2;",
    "tax.ts": [
      'import { rate } from "./rate";',
      "export function tax(price: number) {",
      "  return price * rate;",
      "}",
      "export function idle() {",
      "  return 0;",
      "}",
    ].join("\n"),
    "a.test.ts": `import { expect, test } from "vitest"; import { tax } from "./tax";
      test("taxes", () => { expect(tax(1) + tax(2)).toBe(6); });`,
  });
  assert.equal((await project.run(["--coverage"])).code, 0);
  const lines = project.read("coverage/lcov.info").match(/^(SF|FNDA|DA):.*/gm);
  assert.deepEqual(lines, [
    "SF:rate.ts",
    "DA:1,1",
    "SF:tax.ts",
    "FNDA:2,tax",
    "FNDA:0,idle",
    "DA:3,2",
    "DA:6,0",
  ]);
}, TWO);

const APP = {
  "src/kinds.ts": `export enum Kind { Small, Large }
export interface Shape { size: number }
export class Box {
  constructor(private size: number = 1) {}
  get kind(): Kind {
    return this.size > 9 ? Kind.Large : Kind.Small;
  }
}
export default (shape?: Shape) => shape?.size ?? 0;
`,
  "src/sign.ts": `import sizeOf, { Box } from "./kinds";
import rates from "./rates.json";
export * from "./kinds";
export async function sign(value: number) {
  if (value > 0) return (await import("./late")).late + import.meta.env.MODE;
  /* v8 ignore next 3 */ /* istanbul ignore if -- @preserve */
  if (value < -9) {
    throw new Error("too low");
  }
  return new Box(sizeOf() * rates.usual).kind;
}
`,
  "src/rates.json": '{ "usual": 2 }',
  "src/late.ts": 'export const late = "plus ";',
  "src/untested.ts": "export function idle(a: number) {\n  return a && 1;\n}\n",
  "src/mocked.ts": `import { vi } from "vitest"; import { late } from "./late";
vi.mock("./late", () => ({ late: "mocked" }));
export const seen = late;`,
  "a.test.ts": `import { expect, test } from "vitest"; import { sign } from "./src/sign";
    test("plus", async () => expect(await sign(1)).toBe("plus test"));`,
  "b.test.ts": `// @vitest-environment happy-dom
    import { expect, test } from "vitest"; import { seen } from "./src/mocked";
    import { Kind, sign } from "./src/sign";
    test("zero", async () => expect([await sign(0), seen]).toEqual([Kind.Small, "mocked"]));`,
};

for (const [provider, version] of [["v8", OLDER], ["istanbul", OLDER], ["v8", "2.1.9"]]) {
  e2e(`${provider} coverage has the numbers and verdict of Vitest ${version}`, async (project) => {
    const tools = [`vitest@${version}`, `@vitest/coverage-${provider}@${version}`];
    install(project, ...tools, "happy-dom@20.0.11");
    const configure = (thresholds) => {
      const coverage = {
        provider,
        include: ["src/**"],
        reporter: ["json-summary", "text"],
        thresholds,
      };
      project.write({
        "vitest.config.js": `export default ${JSON.stringify({ test: { coverage } })};`,
      });
    };
    const summary = () => {
      const text = project.read("coverage/coverage-summary.json");
      project.write({ "coverage/coverage-summary.json": null });
      return JSON.parse(text);
    };
    project.write(APP);
    configure({ lines: 10, "src/untested.ts": { functions: 50 } });
    const theirs = await runNode(project, ["node_modules/vitest/vitest.mjs", "run", "--coverage"]);
    assert.equal(theirs.code, 1);
    const expected = summary();
    for (const handOver of [[], ["b.test.ts"]]) {
      project.write({ "avow.config.json": JSON.stringify({ handOver }) });
      const { code, outcomes, faults, events, stdout } = await project
        .run(["vitest", "run", "--coverage"]);
      assert.deepEqual([code, outcomes], [1, { plus: "passed", zero: "passed" }]);
      assert.deepEqual(summary(), expected);
      assert.ok(theirs.stderr.includes(faults[0].failure.message));
      assert.match(stdout, /All files +\|/);
      assert.equal(events.filter((event) => event.handedOver).length, handOver.length);
    }
    assert.equal((await project.run(["--no-coverage", "vitest", "run", "--coverage"])).code, 0);

    configure({ lines: 10, autoUpdate: true });
    project.write({ "docs/mine.md": "kept", "avow.config.json": null });
    assert.equal((await project.run(["--coverage=docs"])).code, 0);
    assert.equal(project.read("docs/mine.md"), "kept");
    assert.match(project.read("vitest.config.js"), RegExp(`"lines": ?${expected.total.lines.pct}`));
  }, ["node24"]);
}
