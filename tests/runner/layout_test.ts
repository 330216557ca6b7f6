// The import rules of runner/, as docs/architecture.md gives them.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { COMPILER_FOLDERS, OWN_MODULES } from "../../runner/protocol/own_modules.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A part may import those in later rows. Parts of one row may import each other, in one direction. */
const LAYERS = {
  host: [
    ["commands"],
    ["watch"],
    ["run"],
    ["launch", "discover", "compile", "coverage"],
    ["config", "project", "report"],
    [""],
  ],
  worker: [[""], ["dialects"], ["loader", "realm"], ["snapshot", "expect", "engine"], ["platform"]],
};

// It imports every module that is started by its URL, so that a registry can reach them.
const LISTS_ENTRIES = "runner/main/entries.ts";

const files = readdirSync(`${ROOT}runner`, { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".ts")).map((path) => `runner/${path.replaceAll("\\", "/")}`);
const textOf = (file) => readFileSync(ROOT + file, "utf8").replace(/^\s*(\/?\*|\/\/).*$/gm, "");
const imports = files.filter((file) => file !== LISTS_ENTRIES).flatMap((from) =>
  [...textOf(from).matchAll(/(?:from |import |import\(\s*)"(\.[^"]+\.ts)"/g)]
    .map(([, path]) => ({ from, to: posix.join(posix.dirname(from), path) }))
);

/** The name of the folder at a depth, or "" for a file that stands higher. */
const folderOf = (file, depth) => file.split("/").slice(0, -1)[depth] ?? "";
const sideOf = (file) => folderOf(file, 0) === "runner" ? folderOf(file, 1) : undefined;
const assertNone = (found) => assert.deepEqual(found.map(({ from, to }) => `${from} → ${to}`), []);

/** The first circle among some imports, as the list of its members. */
function circleIn(edges) {
  const done = new Set();
  const visit = (path) => {
    const last = path.at(-1);
    if (path.indexOf(last) < path.length - 1) return path.slice(path.indexOf(last));
    if (done.has(last)) return undefined;
    for (const { to } of edges.filter(({ from }) => from === last)) {
      const circle = visit([...path, to]);
      if (circle) return circle;
    }
    done.add(last);
  };
  return edges.map(({ from }) => visit([from])).find(Boolean);
}

Deno.test("the sides share the protocol, and never import each other", () => {
  assert.ok(imports.length > 500);
  assertNone(
    imports.filter(({ from, to }) =>
      sideOf(from) && ![undefined, "protocol", sideOf(from)].includes(sideOf(to))
    ),
  );
});

for (const [side, rows] of Object.entries(LAYERS)) {
  Deno.test(`imports within the ${side} run downward`, () => {
    const rowOf = (file) => rows.findIndex((row) => row.includes(folderOf(file, 2)));
    assert.deepEqual(files.filter((file) => sideOf(file) === side && rowOf(file) === -1), []);
    const within = imports.filter(({ from, to }) => sideOf(from) === side && sideOf(to) === side);
    assertNone(within.filter(({ from, to }) => rowOf(to) < rowOf(from)));
    const parts = within.map(({ from, to }) => ({ from: folderOf(from, 2), to: folderOf(to, 2) }));
    assert.equal(circleIn(parts.filter(({ from, to }) => from !== to)), undefined);
  });
}

Deno.test("reporters read events, and nothing else of the host's", () => {
  assertNone(
    imports.filter(({ from, to }) =>
      from.startsWith("runner/host/report/") && sideOf(to) === "host" &&
      !["report", ""].includes(folderOf(to, 2))
    ),
  );
});

Deno.test("no dialect imports another", () => {
  const dialectOf = (file) => folderOf(file, 2) === "dialects" ? folderOf(file, 3) : "";
  assertNone(
    imports.filter(({ from, to }) =>
      dialectOf(from) && dialectOf(to) && dialectOf(from) !== dialectOf(to)
    ),
  );
});

Deno.test("no file imports itself, however indirectly, not even for a type", () => {
  assert.equal(circleIn(imports), undefined);
});

Deno.test("every path that is built from strings leads somewhere", () => {
  const paths = [...Object.values(OWN_MODULES).map((path) => `${path}.ts`), ...COMPILER_FOLDERS];
  assert.deepEqual(paths.filter((path) => !existsSync(ROOT + path)), []);
});
