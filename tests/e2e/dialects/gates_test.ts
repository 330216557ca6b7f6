// Coverage and type checks fail a run of avow exactly when they fail the project's own command.
import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { installPeers, nodeExecutable } from "../../support/peers.ts";
import { e2e, type Project } from "../harness.ts";
import { install } from "../typescript/support.ts";
import { installMocha, peers, runNode } from "./support.ts";

const source = (exports) =>
  `function sign(value = 0) {
  // A comment, and a line that is empty.

  if (value > 0) return "plus";
  if (value < 0) {
    return "minus";
  }
  return value ?? "none";
}
class Box { open() { return [1].map((n) => n ? n : 0); } close() {} }
/* node:coverage disable */ /* c8 ignore start */
function debug() {
  console.log();
}
/* node:coverage enable */ /* c8 ignore stop */
${exports} { sign, Box };
`;
const SOURCES = { "esm.js": source("export"), "old.cjs": source("module.exports =") };
const calls = (value) =>
  `import assert from "node:assert"; import { sign, Box } from "../esm.js"; import old from "../old.cjs";
it("signs", () => {
  assert.equal(sign(${value}), old.sign(${value}));
  if (!new Box().open()) {
    assert.fail("never");
  }
});
`;

function withScript(project: Project, test: string, more = {}): void {
  project.write({ "package.json": JSON.stringify({ type: "module", scripts: { test }, ...more }) });
}

/** The lines of a tracefile that hold totals, and the lines of source that did not run. */
const totalsIn = (project: Project, name: string) =>
  project.read(name).match(/^(SF|LF|LH|FNF|FNH|BRF|BRH):.*|^DA:\d+,0$/gm);

e2e("node --test's coverage has Node's numbers and Node's verdict", async (project) => {
  const it = 'import { it } from "node:test";';
  project.write({
    ...SOURCES,
    "child.cjs": `${source("module.exports =")}sign(-1);`,
    "test/a.js": it + calls(1),
    "test/b.js": `${it}${calls(0)}process.getBuiltinModule("child_process")
      .execFileSync(process.execPath, ["child.cjs"]);`,
  });
  const flags = (least) => [
    ...["--test", "--experimental-test-coverage", `--test-coverage-lines=${least}`],
    ...["--test-coverage-exclude=none", "--test-reporter=lcov", "--test-reporter-destination=lcov"],
  ];
  assert.equal((await runNode(project, flags(99))).code, 1);
  const expected = totalsIn(project, "lcov");
  for (const handOver of [[], ["test/b.js"]]) {
    project.write({ lcov: null, "avow.config.json": JSON.stringify({ handOver }) });
    const { code, faults, events, stdout } = await project.run(["node", ...flags(99)]);
    assert.deepEqual([code, totalsIn(project, "lcov")], [1, expected]);
    assert.match(faults[0].failure.message, /line coverage does not meet threshold of 99%/);
    assert.match(stdout, /all files +\|/);
    assert.equal(events.filter((event) => event.handedOver).length, handOver.length);
  }
  assert.equal((await project.run(["node", ...flags(50)])).code, 0);
  assert.equal((await project.run(["--no-coverage", "node", ...flags(99)])).code, 0);
}, ["node24"]);

for (const tool of ["c8@10.1.3", "nyc@17.1.0"]) {
  const [name] = tool.split("@");
  e2e(`${name} around Mocha has its own numbers and verdict`, async (project) => {
    const bin = join(installPeers(tool), "node_modules/.bin");
    const env = { PATH: `${dirname(nodeExecutable(24))}:${bin}:${Deno.env.get("PATH")}` };
    const required = 'const old = require("../old.cjs"); it("requires", () => void old.sign());';
    installMocha(project);
    project.write({ ...SOURCES, "test/a.js": calls(1), "test/b.cjs": required });
    withScript(project, `${name} --check-coverage mocha`, {
      [name]: { lines: 99, exclude: ["none"], reporter: ["lcovonly"] },
    });
    const mocha = join(peers(), "mocha/bin/mocha.js");
    assert.equal(
      (await runNode(project, [join(bin, name), "--check-coverage", "node", mocha], env)).code,
      1,
    );
    const expected = totalsIn(project, "coverage/lcov.info");
    project.write({ "coverage/lcov.info": null });
    const { code, outcomes, events } = await project.run([], { env });
    assert.deepEqual([code, outcomes], [1, { signs: "passed", requires: "passed" }]);
    assert.deepEqual(totalsIn(project, "coverage/lcov.info"), expected);
    if (name === "c8") assert.ok(events.every((event) => !event.handedOver));
    assert.equal((await project.run(["--no-coverage"], { env })).code, 0);
  }, ["node24"]);
}

e2e("ts-node's type errors fail the run, in the files that it would load", async (project) => {
  const tsconfig = (tsNode = {}) =>
    JSON.stringify({
      "ts-node": tsNode,
      compilerOptions: { module: "commonjs", strict: true, types: [], lib: ["es5"] },
    });
  install(project, "tsx@4.20.6", "ts-node@10.9.2", "typescript@5.9.3");
  installMocha(project);
  project.write({
    "package.json": "{}",
    "tsconfig.json": tsconfig(),
    "size.ts": "export const size: number = 1;",
    "types.ts": 'export type Size = number;\nexport const unloaded: number = "";',
    "a.ts": `import { size } from "./size"; import type { Size } from "./types";
      declare function it(title: string, body: () => void): void;
      it("runs", () => void (size as Size));`,
  });
  const run = async (...flags) => {
    const { code, faults } = await project.run([
      ...flags,
      "mocha",
      "-r",
      "ts-node/register",
      "a.ts",
    ]);
    return [code, ...faults.map(({ title, failure }) => `${title} ${failure.name}`)];
  };
  assert.deepEqual(await run(), [0]);
  project.write({ "size.ts": 'export const size: number = "one";' });
  const failed = [1, "Type error at size.ts:1:14 TS2322"];
  assert.deepEqual([await run(), await run(), await run("--no-check")], [failed, failed, [0]]);
  project.write({ "tsconfig.json": tsconfig({ ignoreDiagnostics: [2322] }) });
  assert.deepEqual(await run(), [0]);
  project.write({ "tsconfig.json": tsconfig({ transpileOnly: true }) });
  assert.deepEqual(await run(), [0]);
}, ["node24"]);
