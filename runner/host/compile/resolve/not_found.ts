// Says what was tried for an import that leads nowhere, and what would help in this project.
import { basename, dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import {
  manifestIn,
  packageEntry,
  splitPackageName,
} from "../../../../compiler/config/packages.ts";
import { bestMatch } from "../../../../compiler/config/paths.ts";
import type { ModuleRequest, Unresolved } from "../../../protocol/modules.ts";
import { stampOf } from "../../../protocol/stamp.ts";
import { nameOf } from "../../discover/names.ts";
import { ancestorsOf } from "../../project/manifests.ts";
import type { Project } from "../../project/project.ts";

const INSTALLERS = {
  "pnpm-lock.yaml": "pnpm",
  "yarn.lock": "yarn",
  "bun.lock": "bun",
  "deno.lock": "deno",
};

/** Why a request leads to none of some paths. */
export function notFound(
  { specifier, parent }: ModuleRequest,
  paths: readonly string[],
  remedy?: string,
): Unresolved {
  const importer = parent.startsWith("file:") ? fileURLToPath(parent) : parent;
  const written = basename(specifier.replace(/\?.*/s, ""));
  const wanted = paths.find((path) => basename(path) === written) ?? paths[0] ?? specifier;
  const declarations = wanted.replace(/(\.([cm]?)[jt]s)?$/, ".d.$2ts");
  return {
    message: `Cannot find module '${wanted}' imported from ${importer}`,
    code: "ERR_MODULE_NOT_FOUND",
    tried: paths.map((path) => pathToFileURL(path).href),
    remedy: stampOf(declarations)
      ? `${basename(declarations)} has only types. Import them with \`import type\`.`
      : remedy,
  };
}

/** What to do about a bare specifier, in the project's file at `importer`, that was not found. */
export function remedyFor(
  specifier: string,
  importer: string,
  project: Project,
  root: string,
): string {
  const { name } = splitPackageName(specifier);
  const isDenoProject = project.compiler === "deno";
  const config = isDenoProject ? undefined : project.tsconfigs.ownerOf(importer);
  const configName = config ? nameOf(root, config.path) : "tsconfig.json";
  const alias = bestMatch(config?.options.paths ?? {}, specifier)?.key;
  if (alias && alias !== "*") {
    return `Check the name, and "${alias}" under "paths" in ${configName}.`;
  }
  if (name[0] === "#") return 'Check the name, and "imports" in package.json.';
  if (/^(@\/|[~$])/.test(specifier)) {
    const place = isDenoProject ? '"imports" in deno.json' : `"paths" in ${configName}`;
    return `This looks like an alias. Declare it under ${place}.`;
  }
  const folder = packageEntry(specifier, dirname(importer))?.folder;
  if (folder) {
    return folder.includes("node_modules")
      ? `${name} is installed, but offers no such file.`
      : `Build ${name}, or point the "exports" of ${
        nameOf(root, join(folder, "package.json"))
      } at its source.`;
  }
  if (isDenoProject) return 'Install it, or add it to "imports" in deno.json.';
  const folders = ancestorsOf(dirname(importer));
  const [, tool = "npm"] = Object.entries(INSTALLERS)
    .find(([lock]) => folders.some((above) => stampOf(join(above, lock)))) ?? [];
  const isListed = folders.map(manifestIn).some(({ dependencies, devDependencies }) =>
    name in Object(dependencies) || name in Object(devDependencies)
  );
  return isListed
    ? `package.json lists it, but it is not installed. Run \`${tool} install\`.`
    : `Check the name, or install it with \`${tool} add ${name}\`.`;
}
