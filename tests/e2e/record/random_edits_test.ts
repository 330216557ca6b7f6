// Random projects and edits: whatever a full run fails, --since-last-run must fail too.
// AVOW_TEST_SEED chooses another project, and AVOW_TEST_EDITS the number of rounds.
import assert from "node:assert/strict";
import { join } from "node:path";
import * as jest from "../dialects/jest/support.ts";
import { SEED } from "../dialects/random_trees.ts";
import * as vitest from "../dialects/vitest/support.ts";
import { e2e } from "../harness.ts";
import { sinceLastRun } from "./support.ts";

const ROUNDS = Number(Deno.env.get("AVOW_TEST_EDITS") ?? 3);
const [MODULES, FUNCTIONS, TESTS] = [8, 48, 24];

/** The ways to declare a function of a name and a body, and to call it. */
const FORMS = [
  (f, body) => [`export function ${f}(): number { return ${body}; }`, `${f}()`],
  (f, body) => [`export const ${f} = () => (${body});`, `${f}()`],
  (f, body) => [`export const ${f} = () => () => ${body};`, `${f}()()`],
  (f, body) => [`export const ${f} = { get é() { return ${body}; }, idle() {} };`, `${f}.é`],
  (f, body) => [`export class ${f} { n; constructor() { this.n = ${body}; } }`, `new ${f}().n`],
  (f, body) => [`export class ${f} { n = ${body} }`, `new ${f}().n`],
  (f, body) => [`export class ${f} { idle = 0; static go = () => ${body} }`, `${f}.go()`],
  (f, body) => [`export class ${f} { #go() { return ${body}; } n = this.#go(); }`, `new ${f}().n`],
  (f, body) => [`export function* ${f}() { yield ${body}; }`, `${f}().next().value`],
  (f, body) => [`export const ${f} = (go = () => ${body}) => go();`, `${f}()`],
  (f, body) => [`export const ${f} = (() => "😀" && ${body})();`, f],
  (f, body) => [`export const ${f} = async (set) => { set(${body}); };`, `given(${f})`],
  (
    f,
    body,
  ) => [`export function ${f}() { return one(); function one() { return ${body}; } }`, `${f}()`],
];

// The engine optimizes a hot function, and then no longer counts its calls in the usual way.
const PRELUDE = `import fs from "node:fs";
  const given = (go) => { let n; go((value) => n = value); return n; };
  const hot = (go) => { let n; for (let i = 0; i < 2e5; i++) n = go(); return n; };`;

/** The ways in which a number comes from outside a function's text. */
const SOURCES = [
  (_, n) => ({ text: `${n}` }),
  (_, n) => ({ text: `${n}` }),
  (_, n) => ({ text: `hot(() => ${n})` }),
  (f, n) => ({ text: `${f}_top`, top: `const ${f}_top = ${n};` }),
  (f, n) => ({ text: `${f}_enum.A`, top: `enum ${f}_enum { A = ${n} }` }),
  (f, n) => ({ text: `+fs.readFileSync("data/${f}", "utf8")`, files: { [`data/${f}`]: `${n}` } }),
  (f, n) => ({ text: `+process.env.${f}`, env: { [f]: `${n}` } }),
];

function generate(seed, first) {
  const below = (
    limit,
  ) => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0, (seed >>> 8) % limit);
  const functions = [];
  for (let at = 0; at < FUNCTIONS; at++) {
    const callee = at > 0 && below(2) ? functions[below(at)] : undefined;
    const [form, source] = [FORMS[below(FORMS.length)], SOURCES[below(SOURCES.length)]];
    functions.push({
      name: `f${at}`,
      module: at * MODULES / FUNCTIONS | 0,
      form,
      source,
      callee,
      n: 1,
    });
  }
  const callOf = ({ form, name }) => form(name, "")[1];
  const valueOf = (one) => one ? one.n + valueOf(one.callee) : 0;
  const tests = Array.from({ length: TESTS }, (_, at) => {
    const one = functions[below(FUNCTIONS)];
    const from = below(2) ? "index" : `m${one.module}`;
    return [
      `t${at}.test.ts`,
      `${first} import { ${one.name} } from "./src/${from}.ts"; ${PRELUDE}
      test("t${at}", () => { if (${callOf(one)} !== ${valueOf(one)}) throw new Error("wrong"); });`,
    ];
  });
  const notes = Array(MODULES).fill("");
  return {
    /** Breaks some functions, mends others, and adds what means nothing. */
    edit() {
      for (const one of functions) one.n = below(16) === 0 ? 2 + below(9) : below(2) ? 1 : one.n;
      notes[below(MODULES)] += `// A comment.\ntype T${below(1e6)} = 1;\n`;
    },
    render() {
      const [files, env] = [Object.fromEntries(tests), {}];
      files["src/index.ts"] = notes.map((_, at) => `export * from "./m${at}.ts";`).join("\n");
      notes.forEach((note, at) => files[`src/m${at}.ts`] = note + PRELUDE);
      for (const { name, module, form, source, callee, n } of functions) {
        const { text, top = "", ...outside } = source(name, n);
        const path = `src/m${module}.ts`;
        const imported = `import { ${callee?.name} } from "./m${callee?.module}.ts";`;
        if (callee && callee.module !== module && !files[path].includes(imported)) {
          files[path] += `\n${imported}`;
        }
        files[path] += `\n${top}\n${form(name, callee ? `${text} + ${callOf(callee)}` : text)[0]}`;
        Object.assign(files, outside.files);
        Object.assign(env, outside.env);
      }
      return { files, env };
    },
  };
}

async function compare(project, first) {
  const generated = generate(SEED, first);
  let [failures, remembered] = [0, 0];
  for (let round = 0; round <= ROUNDS; round++) {
    if (round > 0) generated.edit();
    const { files, env } = generated.render();
    project.write(files);
    const { failed, ran } = await sinceLastRun(project, ["-c1"], { env });
    // With one cache, the full run's failures would tell the next round what to run.
    const apart = { env: { ...env, AVOW_CACHE_DIR: join(project.outside, "other-cache") } };
    const expected = round === 0
      ? []
      : (await sinceLastRun(project, ["-c1", "--no-since-last-run"], apart)).failed;
    assert.deepEqual(failed, expected, `seed ${SEED}, round ${round}`);
    failures += failed.length;
    remembered += TESTS - Object.keys(ran).length;
  }
  console.log(`seed ${SEED}: ${failures} failures, and ${remembered} files remembered`);
  assert.ok(failures > 0 && remembered > 0, "The edits must break some files, and spare others.");
}

const name = (kind) => `random edits fail the same ${kind} files as a full run does`;

e2e(name("node:test"), (project) => compare(project, 'import test from "node:test";'), [
  "deno",
]);

// These take several times as long, so they run only when a seed is asked for.
if (Deno.env.has("AVOW_TEST_SEED")) {
  e2e(name("Jest"), (project) => (jest.writeProject(project, {}, {}), compare(project, "")), [
    "node24",
  ]);
  e2e(name("Vitest"), (project) => {
    vitest.writeProject(project, {});
    return compare(project, 'import { test } from "vitest";');
  }, ["node24"]);
}
