// Builds the packages from the checkout in the working directory. It runs on Node too, because
// that is all that `npm install` from git can count on.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { declarationsOf } from "./declarations.ts";
import { jsrPackage } from "./jsr.ts";
import { checkoutManifest } from "./manifest.ts";
import { npmPackage } from "./npm.ts";
import { asJson, type Files, readSources, writeFiles } from "./sources.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { out: { type: "string", default: "dist" }, untyped: { type: "boolean" } },
});
const root = process.cwd();
const sources = readSources(root);

function replace(name: string, files: Files): void {
  const folder = join(values.out, name);
  rmSync(folder, { recursive: true, force: true });
  writeFiles(folder, files);
}

for (const target of positionals.length > 0 ? positionals : ["npm", "jsr"]) {
  if (target === "npm") {
    const declarations = values.untyped ? [] : declarationsOf(sources);
    replace(target, new Map([...await npmPackage(root, sources), ...declarations]));
  } else if (target === "jsr") replace(target, await jsrPackage(root, sources));
  else if (target === "manifest") writeFileSync("package.json", asJson(checkoutManifest(sources)));
  else throw new Error(`There is no target "${target}". Name npm, jsr or manifest.`);
}
