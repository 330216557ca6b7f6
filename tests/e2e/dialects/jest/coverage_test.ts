// Jest's coverage and its thresholds, with Jest as the oracle.
import assert from "node:assert/strict";
import { e2e } from "../../harness.ts";
import { runJest, writeProject } from "./support.ts";

const FILES = {
  "src/price.ts": `
    export function price(count: number, rate?: number) {
      if (count < 0) throw new Error("negative");
      return count * (rate ?? /* istanbul ignore next */ 1);
    }`,
  "src/unused.ts": "export const unused = () => 1;",
  "a.test.js": `import { price } from "./src/price";
    test("prices", () => { expect(price(2, 3)).toBe(6); });`,
};

for (const coverageProvider of ["babel", "v8"]) {
  e2e(`the counts of ${coverageProvider} are Jest's, and its threshold holds`, async (project) => {
    writeProject(
      project,
      {
        coverageProvider,
        collectCoverageFrom: ["src/**"],
        coverageReporters: ["json-summary"],
        coverageThreshold: { global: { functions: 100 } },
      },
      FILES,
      "jest --coverage",
    );
    const summary = "coverage/coverage-summary.json";
    assert.equal((await runJest(project, "--coverage")).code, 1);
    const expected = project.read(summary);
    project.write({ [summary]: null });
    const { code, faults, outcomes } = await project.run();
    assert.deepEqual(JSON.parse(project.read(summary)), JSON.parse(expected));
    assert.deepEqual([code, outcomes], [1, { prices: "passed" }]);
    assert.match(faults[0].failure.message, /threshold/);
    assert.equal((await project.cli(["--no-coverage"])).code, 0);
  }, ["node24"]);
}
