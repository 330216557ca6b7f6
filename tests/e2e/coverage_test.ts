import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { join } from "node:path";
import { promisify } from "node:util";
import { installPeers } from "../support/peers.ts";
import { e2e } from "./harness.ts";

const require = createRequire(join(installPeers("lcov-parse@1.0.0"), "index.js"));
const parseLcov = promisify(require("lcov-parse").source);

/** Each file's counts as another parser reads them, after a check of the totals that it states. */
async function readLcov(project, name = "coverage/lcov.info") {
  const records = await parseLcov(project.read(name));
  return Object.fromEntries(records.map(({ file, lines, functions, branches }) => {
    for (const { found, hit, details } of [lines, functions, branches]) {
      assert.equal(found, details.length);
      assert.equal(hit, details.filter((detail) => (detail.hit ?? detail.taken) > 0).length);
    }
    const ways = {};
    for (const { line, taken } of branches.details) (ways[line] ??= []).push(taken);
    return [file, {
      lines: Object.fromEntries(lines.details.map(({ line, hit }) => [line, hit])),
      functions: functions.details.map(({ name, line, hit }) => `${name}:${line} ${hit}`),
      branches: ways,
    }];
  }));
}

const SOURCES = {
  "src/price.ts": `// Types and wide characters (価格 🛒) must not shift the counts.
interface Item {
  price: number;
}

export function total(items: Item[], member = false): number {
  let sum: number = 0;
  for (const item of items) {
    sum += item.price;
  }
  if (member) {
    return sum * 0.9;
  }
  return sum > 100 ? sum - 5 : sum;
}

export function refund(item: Item): number {
  const fee = 1;
  return item.price - fee;
}

export class Till {
  open(code?: string): string {
    return code ?? "none";
  }
  /* v8 ignore next */
  smash(): void {
    throw new Error("never");
  }
}
/* c8 ignore start */
export const spare = (): number => 1;
/* c8 ignore stop */
`,
  "src/plain file.js": `\ufeffexport function sign(n) {\r
  if (n < 0) return "-";\r
  return "+";\r
}\r
if (globalThis.never) {\r
  sign(0);\r
}\r
`,
  "src/old.cjs": `#!/usr/bin/env node
exports.half = function half(n) {
  if (n % 2) {
    throw new Error("odd");
  }
  return n / 2;
};
`,
  "src/types.ts": "export type Nothing = never;\n",
  "src/unused.ts": "export const unused = () => 1;\n",
  "test/_helper.ts": "export const item = (price: number) => ({ price });\n",
  "test/a.test.ts": `import test from "@avow/test";
    import { Till, total } from "../src/price.ts";
    import { sign } from "../src/plain file.js";
    import "../src/types.ts";
    import { item } from "./_helper.ts";
    test("a", (t) => {
      t.is(total([item(1), item(2)]), 3);
      t.is(new Till().open("x"), "x");
      t.is(sign(1), "+");
    });`,
  "test/b.test.ts": `import test from "@avow/test";
    import { total } from "../src/price.ts";
    import old from "../src/old.cjs";
    test("b", (t) => {
      t.is(total([{ price: 10 }], true), 9);
      t.is(total([]), 0);
      t.is(old.half(4), 2);
    });`,
};

const EXPECTED = {
  "src/old.cjs": {
    lines: { 2: 1, 3: 1, 4: 0, 6: 1 },
    functions: ["half:2 1"],
    branches: { 3: [0, 1] },
  },
  "src/plain file.js": {
    lines: { 2: 1, 3: 1, 5: 1, 6: 0 },
    functions: ["sign:1 1"],
    branches: { 2: [0, 1], 5: [0, 1] },
  },
  "src/price.ts": {
    lines: { 7: 3, 8: 3, 9: 3, 11: 3, 12: 1, 14: 2, 18: 0, 19: 0, 24: 1 },
    functions: ["total:6 3", "refund:17 0", "open:23 1"],
    branches: { 11: [1, 2], 14: [0, 2], 24: [1, 0] },
  },
};

e2e("coverage counts the source as typed, in every isolation, cold and warm", async (project) => {
  project.write(SOURCES);
  // A run without coverage fills the runtime's own cache of compiled code.
  assert.equal((await project.cli()).code, 0);
  assert.throws(() => project.read("coverage/lcov.info"));
  for (const isolate of ["worker", "worker", "process", "reset"]) {
    const { code, stdout, events } = await project.run([
      "--coverage",
      `--isolate=${isolate}`,
      "--concurrency=1",
    ]);
    assert.equal(code, 0);
    assert.deepEqual(events.filter(({ type }) => type === "notice"), []);
    assert.deepEqual(await readLcov(project), EXPECTED, isolate);
    assert.equal(events.at(-2).report, "coverage/lcov.info");
    assert.ok(stdout.includes(`
  Coverage            Lines  Functions  Branches  Lines not run
  src/old.cjs         75.0%     100.0%     50.0%  4
  src/plain file.js   75.0%     100.0%     50.0%  6
  src/price.ts        77.7%      66.6%     66.6%  18-19
  All files           76.4%      80.0%     58.3%  coverage/lcov.info
`));
    project.write({ "coverage/lcov.info": null });
  }
});

e2e("merge sums the coverage of all shards, and refuses that of some", async (project) => {
  project.write(SOURCES);
  await project.cli(["--shard=1/2", "--coverage=one", "--reporter=json=1.jsonl"]);
  await project.cli(["--shard=2/2", "--coverage=two", "--reporter=json=2.jsonl"]);
  await project.cli(["--shard=2/2", "--reporter=json=bare.jsonl"]);
  assert.equal((await readLcov(project, "one/lcov.info"))["src/price.ts"].lines[12], 0);

  const partial = await project.cli(["merge", "1.jsonl", "bare.jsonl"]);
  assert.equal(partial.code, 0);
  assert.match(partial.stdout, /Coverage is left out: only 1 of 2 shards/);
  assert.throws(() => project.read("coverage/lcov.info"));

  const merged = await project.cli(["merge", "1.jsonl", "2.jsonl"]);
  assert.equal(merged.code, 0);
  assert.match(merged.stdout, /All files +76\.4% +80\.0% +58\.3%/);
  assert.deepEqual(await readLcov(project), EXPECTED);
});

e2e("coverage changes no diagram, and says what it could not do", async (project) => {
  project.write({
    "used.js": "export const one = () => 1;\n",
    "edited.js": "export const two = () => 2;\n",
    "taken": "",
  }).suite(`
    import { writeFileSync } from "node:fs";
    import { one } from "./used.js";
    import "./edited.js";
    test("counts", (t) => { let n = 0; t.assert(++n && n > 4 * one()); });
    test("edits", (t) => {
      if (process.env.EDIT) writeFileSync("edited.js", "export const two = () => 1 + 1;");
      t.pass();
    });`);
  const without = await project.run();
  const covered = await project.run(["--coverage"], { env: { EDIT: "1" } });
  assert.equal(covered.code, 1);
  const { explanation } = covered.test("counts").failures[0];
  assert.ok(explanation.values.length > 3);
  assert.deepEqual(explanation, without.test("counts").failures[0].explanation);
  assert.deepEqual(Object.keys(await readLcov(project)), ["used.js"]);
  assert.match(covered.stdout, /edited\.js: Its coverage is left out: it changed during the run/);

  const unwritable = await project.run(["--coverage=taken", "--match=edits"]);
  assert.equal(unwritable.code, 1);
  assert.match(unwritable.faults[0].failure.message, /lcov\.info could not be written/);
});

const configured = (avow) => ({ "package.json": JSON.stringify({ type: "module", avow }) });

e2e("coverageInclude counts what no test loads, and nothing outside its globs", async (project) => {
  const coverageInclude = ["./src/", "!src/*.cjs", "scr/**"];
  project.write({
    ...SOURCES,
    ...configured({ coverageInclude }),
    "src/idle.cjs": "exports.a = 1;\n",
    "src/deep/idle.js": "export function f(a) {\n  return a ? 1 : 2;\n}\n",
    "src/broken.ts": "export const = ;\n",
    "src/shapes.d.ts": "export declare const a: number;\n",
    "src/near.test.ts": 'import test from "@avow/test"; test("near", (t) => t.pass());',
    "tools/build.ts": "export const build = () => 1;\n",
  });
  const { code, events } = await project.run(["--coverage", "test"]);
  assert.equal(code, 0);
  const { "src/old.cjs": _excluded, ...loaded } = EXPECTED;
  assert.deepEqual(await readLcov(project), {
    ...loaded,
    "src/deep/idle.js": { lines: { 2: 0 }, functions: ["f:1 0"], branches: { 2: [0, 0] } },
    "src/unused.ts": { lines: { 1: 0 }, functions: ["(anonymous_0):1 0"], branches: {} },
  });
  assert.deepEqual(
    events.filter(({ type }) => type === "notice").map(({ file, message }) => file ?? message),
    ["src/broken.ts", '"scr/**" in coverageInclude leads to no code under test.'],
  );
}, ["deno", "node20"]);

e2e("thresholds fail a whole run and a merge, and never a shard", async (project) => {
  const coverageThresholds = { lines: 76.5, functions: 80, branches: 50 };
  project.write({ ...SOURCES, ...configured({ coverageThresholds }) });
  const missed =
    "Coverage of lines is 76.4% (13 of 17), below the threshold of 76.5%. It takes 1 more.";
  assert.equal((await project.cli()).code, 0);
  const whole = await project.run(["--coverage"]);
  assert.deepEqual([whole.code, whole.faults.map(({ failure }) => failure.message)], [1, [missed]]);

  for (const [name, ...flags] of [["1", "--coverage"], ["2", "--coverage"], ["2bare"]]) {
    const args = [`--shard=${name[0]}/2`, `--reporter=json=${name}.jsonl`, ...flags];
    assert.equal((await project.cli(args)).code, 0);
  }
  project.write({ "coverage/index.html": null });
  const merged = await project.run(["merge", "1.jsonl", "2.jsonl"]);
  assert.deepEqual([merged.code, merged.faults.map(({ failure }) => failure.message)], [1, [
    missed,
  ]]);
  assert.match(project.read("coverage/index.html"), /76\.4%/);
  assert.equal((await project.cli(["merge", "1.jsonl", "2bare.jsonl"])).code, 1);

  project.write(configured({ coverageThresholds: { ...coverageThresholds, lines: 76.4 } }));
  assert.equal((await project.cli(["--coverage"])).code, 0);
}, ["deno"]);
