// c8 around avow gets true data. For JavaScript, c8 around Node itself says what that is.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { installPeers, nodeExecutable } from "../support/peers.ts";
import { commandFor, e2e } from "./harness.ts";

const source = (exports: string, type = "") =>
  `function sign(value${type}) {
  if (value > 0) {
    return "plus";
  }
  if (value < 0) {
    return "minus";
  }
  return "zero";
}
function unused() {
  return 1;
}
${exports} { sign, unused };
`;
const calls = (value: number) =>
  `import { sign as a } from "./esm.js"; import b from "./old.cjs"; a(${value}); b.sign(${value});`;
const suite = (value: number, more = "") =>
  `import test from "@avow/test"; import { sign } from "./typed.ts"; ${calls(value)}
  test("a", (t) => { t.truthy(sign(${value})); ${more} });`;

function c8(project, command: string[], ...flags: string[]) {
  const bin = join(installPeers("c8@10.1.3"), "node_modules/c8/bin/c8.js");
  const env = { PATH: Deno.env.get("PATH"), AVOW_CACHE_DIR: join(project.outside, "cache") };
  const args = [bin, "--reporter=json", "--exclude=*.test.js", ...flags, ...command];
  const ended = spawnSync(nodeExecutable(24), args, { cwd: project.root, env, encoding: "utf8" });
  const files = Object.values(JSON.parse(project.read("coverage/coverage-final.json")));
  const missed = Object.fromEntries(files.map(({ path, s }) => [
    path.slice(project.root.length + 1),
    Object.keys(s).filter((line) => s[line] === 0).map((line) => Number(line) + 1),
  ]));
  return { ...ended, missed };
}

e2e("c8 gets what ran, in every mode of isolation", (project) => {
  project.write({
    "esm.js": source("export"),
    "old.cjs": source("module.exports ="),
    "typed.ts": `${source("export", ": number")}export enum Kind { A }\n`,
    "child.cjs": `${source("module.exports =")}sign(1); sign(0);`,
    "plain.test.js": `${calls(1)} a(0); b.sign(0);`,
  });
  const expected = c8(project, [nodeExecutable(24), "plain.test.js"]).missed["esm.js"];
  assert.deepEqual(expected, [6, 7, 10, 11, 12]);
  const spawns =
    'process.getBuiltinModule("child_process").execFileSync(process.execPath, ["child.cjs"])';
  project.write({ "plain.test.js": null, "a.test.js": suite(1), "b.test.js": suite(0, spawns) });
  const others = project.runtime === "node24" ? ["worker", "process", "none"] : [];
  for (const isolate of ["reset", ...others]) {
    const avow = [...commandFor(project.runtime), `--isolate=${isolate}`, "--concurrency=1"];
    const { missed, status, stdout, stderr } = c8(project, avow, "--check-coverage", "--lines=95");
    const names = ["child.cjs", "esm.js", "old.cjs", "typed.ts"];
    assert.deepEqual(missed, Object.fromEntries(names.map((name) => [name, expected])), isolate);
    assert.match(stdout, /2 tests passed/);
    assert.match(stderr, /does not meet global threshold \(95%\)/);
    assert.equal(status, 1);
  }
  return Promise.resolve();
}, ["node20", "node24"]);

e2e("c8 gets the source map of a project's own loader", (project) => {
  const tsx = pathToFileURL(
    join(
      installPeers("tsx@4.20.6", "ts-node@10.9.2", "typescript@5.9.3"),
      "node_modules/tsx/dist/loader.mjs",
    ),
  );
  project.write({
    "typed.ts": source("export", ": number"),
    "a.test.js": 'import test from "@avow/test"; import { sign } from "./typed.ts";' +
      'test("a", (t) => t.truthy(sign(1) + sign(0)));',
  });
  const { missed, stdout } = c8(project, [
    ...commandFor("node24"),
    `--node-arguments=--import=${tsx}`,
  ]);
  assert.deepEqual(missed, { "typed.ts": [6, 7, 10, 11, 12] }, stdout);
  return Promise.resolve();
}, ["node24"]);

e2e("c8 gets the counts of TypeScript whose types Node would strip", (project) => {
  project.write({
    "package.json": '{ "type": "module" }',
    "tsconfig.json": '{ "compilerOptions": { "useDefineForClassFields": false } }',
    "typed.ts": `${source("export", ": number")}export class Box { size?: number }\n`,
    "a.test.js":
      'import { it } from "node:test"; import { sign } from "./typed.ts"; it("a", () => void [1, 0].map(sign));',
  });
  const { missed } = c8(project, [...commandFor(project.runtime), "node", "--test"]);
  assert.deepEqual(missed, { "typed.ts": [6, 7, 10, 11, 12] });
}, ["node24"]);
