// Packages, by every route that a project can take to them.
import { createHash } from "node:crypto";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { installPeers } from "../../support/peers.ts";
import { e2e, type Project } from "../harness.ts";
import { CJS, ESM, link, probeEachWay, writeProbes } from "./probes.ts";

const json = JSON.stringify;
const OK = 'export const word = "ok";';
const importing = (specifier: string): [string, string] => [
  `${ESM} import { word } from "${specifier}";`,
  "word",
];

e2e("packages load from node_modules", async (project) => {
  const names = ["modern", "old", "dual", "linked", "oxc-parser"];
  project.write({
    "package.json": json({
      name: "self",
      type: "module",
      exports: { ".": "./src/word.js", "./typed": "./src/typed.ts" },
      imports: { "#word": "./src/word.js", "#src/*": "./src/*.ts" },
      dependencies: Object.fromEntries(names.map((name) => [name, "*"])),
    }),
    "src/word.js": OK,
    "src/typed.ts": 'export const word: string = "ok";',
    "node_modules/modern/package.json": json({ type: "module", exports: "./main.js" }),
    "node_modules/modern/main.js": 'export { word } from "old"; export { default } from "ava";',
    "node_modules/old/package.json": json({ main: "lib" }),
    "node_modules/old/lib/index.js": 'exports.word = require.cache && require("./word.json");',
    "node_modules/old/lib/word.json": '"ok"',
    "node_modules/dual/package.json": json({ exports: { import: "./a.mjs", require: "./a.cjs" } }),
    "node_modules/dual/a.mjs": 'export const word = "o";',
    "node_modules/dual/a.cjs": 'exports.word = "k";',
    "../linked/package.json": json({ name: "linked", type: "module", exports: "./mod.ts" }),
    "../linked/mod.ts": 'export const word: string = "ok";',
  });
  link(project, "node_modules/linked", "../../linked");
  const peers = join(installPeers("oxc-parser@0.60.0"), "node_modules");
  for (const name of ["oxc-parser", "@oxc-parser"]) {
    cpSync(join(peers, name), join(project.root, "node_modules", name), { recursive: true });
  }
  const parsed = 'parseSync("a.js", "ok").program.body[0].expression.name';
  await probeEachWay(project, {
    "modern.test.ts": [`${ESM} import same, { word } from "modern";`, "same === test && word"],
    "old.test.ts": importing("old"),
    "dynamic.test.ts": [ESM, '(await import("old")).word'],
    "dual.test.cjs": [CJS, '(await import("dual")).word + require("dual").word'],
    "linked.test.ts": importing("linked"),
    "self.test.ts": importing("self"),
    "self_typed.test.js": importing("self/typed"),
    "self.test.cjs": [CJS, 'require("self").word'],
    "hash.test.ts": importing("#word"),
    "hash_typed.test.ts": importing("#src/typed"),
    "addon.test.ts": [`${ESM} import { parseSync } from "oxc-parser";`, parsed],
    "addon.test.cjs": [`${CJS} const { parseSync } = require("oxc-parser");`, parsed],
  });
});

e2e("a project runs from a link to its folder, and with linked files", async (project) => {
  project.write({ "src/word.ts": OK, "../elsewhere/word.ts": OK });
  link(project, "../door", "project");
  link(project, "src/far.ts", "../../elsewhere/word.ts");
  link(project, "src/loop", "..");
  await probeEachWay(project, {
    "near.test.ts": importing("./src/word.ts"),
    "far.test.ts": importing("./src/far.ts"),
  }, { cwd: "../door" });
});

function denoProject(project: Project, files: Record<string, string>): void {
  project.write({ "package.json": null, ...files });
}

e2e("deno.jsonc, its scopes, its workspace and npm: are in force", async (project) => {
  denoProject(project, {
    "deno.jsonc": `{ // With a comment.
      "workspace": ["./member"],
      "imports": { "@/": "./src/", "word": "./src/wrong.ts", "glob": "npm:picomatch@4.0.7",
        "width": "npm:get-east-asian-width@1.7.0", "check": "node:assert" },
      "scopes": { "./scoped/": { "word": "./src/word.ts" } },
    }`,
    "src/word.ts": OK,
    "src/wrong.ts": 'export const word = "wrong";',
    "src/uses_npm.ts": 'import glob from "glob"; export const word = glob("o*")("ok") && "ok";',
    "member/deno.json": json({
      name: "@my/member",
      version: "1.0.0",
      exports: "./mod.ts",
      imports: { own: "../src/word.ts" },
    }),
    "member/mod.ts": 'export { word } from "own";',
  });
  const globbed = 'glob("o*")("ok") && "ok"';
  await probeEachWay(project, {
    "prefix.test.ts": importing("@/word.ts"),
    "scoped/scope.test.ts": importing("word"),
    "member.test.ts": importing("@my/member"),
    "member/own.test.ts": importing("own"),
    "mapped.test.ts": [`${ESM} import glob from "glob";`, globbed],
    "subpath.test.ts": [`${ESM} import glob from "glob/posix.js";`, globbed],
    "direct.test.ts": [`${ESM} import glob from "npm:picomatch@4.0.7";`, globbed],
    "source.test.ts": importing("./src/uses_npm.ts"),
    "dynamic.test.ts": [ESM, '(await import("width")).eastAsianWidth(97) && "ok"'],
    "dynamic_direct.test.ts": [
      ESM,
      '(await import("npm:diff@9.0.0")).diffChars("", "ok")[0].value',
    ],
    "jsr_name.test.ts": ['import { test } from "jsr:@avow/test@^0.1";', '"ok"'],
  });
}, ["deno"]);

e2e("jsr:, http and a remote import map are served to tests and helpers", async (project) => {
  const served: Record<string, string> = {
    "/@my/words/meta.json": json({ versions: { "1.0.0": {} } }),
    "/@my/words/mod.ts": 'export * from "./word.ts";',
    "/@my/words/word.ts": 'export const word: string = "ok";',
    "/plain/mod.ts": 'export * from "./word.ts";',
    "/plain/word.ts": 'export const word: string = "ok";',
    "/map.json": json({ imports: { remote: "./plain/mod.ts" } }),
  };
  const manifest: Record<string, unknown> = {};
  for (const name of ["/mod.ts", "/word.ts"]) {
    const text = served[`/@my/words/1.0.0${name}`] = served[`/@my/words${name}`];
    const hash = createHash("sha256").update(text);
    manifest[name] = { size: text.length, checksum: `sha256-${hash.digest("hex")}` };
  }
  served["/@my/words/1.0.0_meta.json"] = json({ manifest, exports: { ".": "./mod.ts" } });
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const text = served[new URL(url).pathname];
    const type = url.endsWith(".ts") ? "application/typescript" : "application/json";
    return new Response(text, { status: text ? 200 : 404, headers: { "content-type": type } });
  });
  const origin = `http://127.0.0.1:${server.addr.port}`;
  try {
    denoProject(project, {
      "deno.json": json({ imports: { words: "jsr:@my/words@1" } }),
      "_helper.ts": `export { word } from "words"; import "${origin}/plain/mod.ts";`,
      "src/word.ts": 'export { word } from "jsr:@my/words@^1.0.0";',
    });
    const options = { env: { JSR_URL: origin } };
    await probeEachWay(project, {
      "mapped.test.ts": importing("words"),
      "direct.test.ts": importing("jsr:@my/words@1.0.0"),
      "dynamic.test.ts": [ESM, '(await import("words")).word'],
      "http.test.ts": importing(`${origin}/plain/mod.ts`),
      "dynamic_http.test.ts": [ESM, `(await import("${origin}/plain/word.ts")).word`],
      "helper.test.ts": importing("./_helper.ts"),
      "source.test.ts": importing("./src/word.ts"),
    }, options);

    const avow = { denoArguments: [`--import-map=${origin}/map.json`] };
    project.write({ "deno.json": json({ avow }) });
    await writeProbes(project, { "map.test.ts": importing("remote") })(["map.test.ts"], options);
  } finally {
    await server.shutdown();
  }
}, ["deno"]);
