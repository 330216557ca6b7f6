// Compiles a project as the host does, in this process, and runs the output.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { compile } from "../../assert/instrument/compile.ts";
import { compileOptionsOf } from "../../runner/host/compile/compile_options.ts";
import { compilerOptionsFor, readProject } from "../../runner/host/project/project.ts";
import { installPeers } from "../support/peers.ts";

export const TYPESCRIPT = join(installPeers("typescript@5.9.3"), "node_modules", "typescript");
export const ts = createRequire(import.meta.url)(TYPESCRIPT);

function findSource(specifier, importer) {
  const stem = resolve(dirname(importer), specifier.replace(/\.js$/, ""));
  const path = [`${stem}.ts`, `${stem}.d.ts`].find(existsSync);
  return path && { path, text: readFileSync(path, "utf8") };
}

/** What avow makes of one of a project's files. */
export function ours(root, name) {
  const filename = join(root, name);
  const options = compilerOptionsFor(readProject(root), filename);
  return compile(readFileSync(filename, "utf8"), {
    ...compileOptionsOf(options, filename, false),
    findSource: options.compiler === "tsc" ? findSource : undefined,
    filename,
    displayName: name,
    assertions: false,
  });
}

/** The config at a path, as tsc reads it. */
export function parsedByTsc(path) {
  return ts.getParsedCommandLineOfConfigFile(path, {}, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic: ({ messageText }) => assert.fail(messageText),
  });
}

const libraries = new Map();

/** What tsc emits for the whole project, by the names of the sources. */
export function emittedByTsc(root) {
  const { fileNames, options } = parsedByTsc(join(root, "tsconfig.json"));
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getSourceFile = (path, ...rest) => {
    if (path.startsWith(root)) return getSourceFile(path, ...rest);
    if (!libraries.has(path)) libraries.set(path, getSourceFile(path, ...rest));
    return libraries.get(path);
  };
  const emitted = {};
  const program = ts.createProgram(fileNames, { ...options, noCheck: true, types: [] }, host);
  program.emit(undefined, (_path, code, _mark, _fail, [{ fileName }]) => {
    emitted[fileName.slice(root.length + 1)] = code;
  });
  return emitted;
}

/** Runs `main` among some compiled files, and returns what it passed to `log`. */
export async function logOf(root, folder, files, isCommonJs) {
  const all = { ...files, "package.json": `{"type":"${isCommonJs ? "commonjs" : "module"}"}` };
  for (const [name, code] of Object.entries(all)) {
    const path = join(root, folder, name.replace(/\.tsx?$/, ".js"));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code);
  }
  const logged = [];
  globalThis.log = (...values) => void logged.push(Deno.inspect(values, { depth: 20 }));
  const main = join(root, folder, "main.js");
  const { done } = isCommonJs ? createRequire(main)(main) : await import(`file://${main}`);
  await done;
  assert.ok(logged.length > 0);
  return logged;
}
