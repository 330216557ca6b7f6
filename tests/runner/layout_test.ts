// The import rules of the source, as docs/architecture.md gives them.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { COMPILER_FOLDERS, OWN_MODULES } from "../../runner/protocol/own_modules.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** What each part of the package may import, besides itself. */
const PARTS = {
  "signature": [],
  "chain": [],
  "compiler": [],
  "assert": ["signature", "compiler"],
  "runner/protocol": ["assert"],
  "runner/host": ["runner/protocol", "assert", "compiler", "signature"],
  "runner/lane": ["runner/protocol"],
  "runner/worker": ["runner/protocol", "assert"],
};

/** A folder may import those in later rows. Those of one row may import each other, one way. */
const LAYERS = {
  host: [
    ["script", "watch"],
    ["run"],
    ["launch", "discover", "compile", "coverage"],
    ["config", "project", "report"],
  ],
  worker: [[""], ["loader", "realm"], ["engine"], ["platform"]],
};

/** avow's own API is AVA's, so the package's entry points may name that one. */
const FOREIGN = ["deno", "node_test", "mocha", "vitest", "jest"];

const files = ["assert", "chain", "compiler", "runner", "signature"].flatMap((folder) =>
  readdirSync(ROOT + folder, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts")).map((path) => `${folder}/${path.replaceAll("\\", "/")}`)
).concat("mod.ts");
const sourceOf = (file) => readFileSync(ROOT + file, "utf8");
const codeOf = (file) => sourceOf(file).replace(/^\s*(\/?\*|\/\/).*$/gm, "");
const imports = files.flatMap((from) =>
  [...codeOf(from).matchAll(/(?:from |import |import\(\s*)"(\.[^"]+\.ts)"/g)]
    .map(([, path]) => ({ from, to: posix.join(posix.dirname(from), path) }))
);

/** The name of the folder at a depth, or "" for a file that stands higher. */
const folderOf = (file, depth) => file.split("/").slice(0, -1)[depth] ?? "";
const partOf = (file) => Object.keys(PARTS).find((part) => file.startsWith(`${part}/`));
const dialectOf = (file) => file.startsWith("runner/dialects/") ? folderOf(file, 2) : undefined;
const assertNone = (found) => assert.deepEqual(found.map(({ from, to }) => `${from} → ${to}`), []);

/** The first circle among some imports, as the list of its members. */
function circleIn(edges) {
  const targets = Map.groupBy(edges, ({ from }) => from);
  const done = new Set();
  const visit = (path) => {
    const last = path.at(-1);
    if (path.indexOf(last) < path.length - 1) return path.slice(path.indexOf(last));
    if (done.has(last)) return undefined;
    for (const { to } of targets.get(last) ?? []) {
      const circle = visit([...path, to]);
      if (circle) return circle;
    }
    done.add(last);
  };
  return [...targets.keys()].map((from) => visit([from])).find(Boolean);
}

Deno.test("the libraries and the core import only what they may, and never a dialect", () => {
  assert.ok(imports.length > 500);
  assertNone(
    imports.filter(({ from, to }) =>
      partOf(from) && ![partOf(from), ...PARTS[partOf(from)]].includes(partOf(to))
    ),
  );
});

Deno.test("of assert/, only the rewrite uses the compiler", () => {
  assertNone(
    imports.filter(({ from, to }) =>
      partOf(from) === "assert" && folderOf(from, 1) !== "instrument" && partOf(to) === "compiler"
    ),
  );
});

Deno.test("the code of the core and the compiler names no other runner", () => {
  // These hold what users read or type, as does the name of the report format jest-json.
  const speaks = ["runner/host/config/options.ts", "runner/host/config/dom_environment.ts"];
  const core = files.filter((file) => /^(runner\/|compiler)/.test(partOf(file) ?? ""));
  const naming = core.filter((file) => /vitest|jest(?![-_]?json)|mocha/i.test(codeOf(file)));
  assert.deepEqual(naming.filter((file) => !speaks.includes(file)), []);
});

Deno.test("only main/ imports a foreign dialect, so that one can be deleted", () => {
  assertNone(
    imports.filter(({ from, to }) =>
      FOREIGN.includes(dialectOf(to)) && dialectOf(from) !== dialectOf(to) &&
      !from.startsWith("runner/main/")
    ),
  );
});

Deno.test("a dialect imports no other, and keeps its host and its worker apart", () => {
  const sideOf = (file) => /\/(host|worker)\//.exec(file)?.[1];
  assertNone(
    imports.filter(({ from, to }) =>
      dialectOf(from) && (
        to.startsWith("runner/main/") ||
        ![undefined, "shared", dialectOf(from)].includes(dialectOf(to)) ||
        (sideOf(from) && sideOf(to) && sideOf(from) !== sideOf(to))
      )
    ),
  );
});

for (const [side, rows] of Object.entries(LAYERS)) {
  Deno.test(`imports within the ${side} run downward`, () => {
    // The host's own level and its dialect/ hold the types that every layer speaks in.
    const isLayered = (file) =>
      partOf(file) === `runner/${side}` &&
      (side !== "host" || !["", "dialect"].includes(folderOf(file, 2)));
    const rowOf = (file) => rows.findIndex((row) => row.includes(folderOf(file, 2)));
    assert.deepEqual(files.filter((file) => isLayered(file) && rowOf(file) === -1), []);
    const within = imports.filter(({ from, to }) => isLayered(from) && isLayered(to));
    assertNone(within.filter(({ from, to }) => rowOf(to) < rowOf(from)));
    const parts = within.map(({ from, to }) => ({ from: folderOf(from, 2), to: folderOf(to, 2) }));
    assert.equal(circleIn(parts.filter(({ from, to }) => from !== to)), undefined);
  });
}

Deno.test("reporters read events, and nothing else of the host's", () => {
  assertNone(
    imports.filter(({ from, to }) =>
      from.startsWith("runner/host/report/") && partOf(to) === "runner/host" &&
      !["report", ""].includes(folderOf(to, 2))
    ),
  );
});

Deno.test("no file imports itself, however indirectly, not even for a type", () => {
  assert.equal(circleIn(imports), undefined);
});

Deno.test("one exported type name means one thing", () => {
  const declared = files.flatMap((file) =>
    [...codeOf(file).matchAll(/^export (?:abstract )?(?:interface|type|class) (\w+)/gm)]
      .map(([, name]) => ({ name, file }))
  );
  const twice = [...Map.groupBy(declared, ({ name }) => name)].filter(([, all]) => all.length > 1);
  assert.deepEqual(twice.map(([name, all]) => `${name}: ${all.map(({ file }) => file)}`), []);
});

Deno.test("every path that is built from strings leads somewhere", () => {
  const loaded = files.flatMap((file) =>
    [...codeOf(file).matchAll(/"((?:runner|assert|compiler)\/[\w/]+)"/g)].map(([, path]) => path)
  );
  const paths = [...Object.values(OWN_MODULES), ...COMPILER_FOLDERS, ...loaded];
  assert.deepEqual(
    paths.filter((path) => !["", ".ts"].some((end) => existsSync(ROOT + path + end))),
    [],
  );
});
