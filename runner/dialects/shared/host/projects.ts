// The `projects` of Vitest and Jest: each has its own files and options, and a file that several
// take is run once for each.
import { resolve } from "node:path";
import type { DialectOptions } from "../../../protocol/dialects.ts";
import { statOf } from "../../../host/project/json_file.ts";
import type { TestFile } from "../../../host/settings.ts";
import type { RunnerSetup } from "./runner_setup.ts";

/** One project of a runner's. */
export interface Project {
  readonly name: string;
  /** Whether the file at an absolute path is one of its tests. */
  takes(path: string): boolean;
  /** Why its files cannot run. A run that selects none of them goes ahead. */
  readonly refusal?: Error;
  dialectsOf(file: TestFile, text: string): DialectOptions;
}

/** Which files some projects take, and with what dialects. */
export function filesOfProjects(
  root: string,
  projects: readonly Project[],
): Pick<RunnerSetup, "files" | "projectsOf" | "dialectsOf"> {
  const takers = (path: string): Project[] => projects.filter((project) => project.takes(path));
  return {
    files: (name) => takers(resolve(root, name)).length > 0,
    projectsOf: (path) =>
      takers(path).map(({ name, refusal }) => {
        if (refusal) throw refusal;
        return name;
      }),
    dialectsOf: (file, text) =>
      (takers(file.path).find(({ name }) => name === file.project) ?? projects[0]).dialectsOf(
        file,
        text,
      ),
  };
}

/** Tells whether a path with forward slashes fits one of the globs, hidden folders included. */
export async function globsTest(globs: readonly string[]): Promise<(name: string) => boolean> {
  if (globs.length === 0) return () => false;
  const { default: picomatch } = await import("picomatch");
  return picomatch(globs.map((glob) => glob.replace(/^\.\//, "")), { dot: true });
}

/** The files and folders that a glob names. */
export async function pathsOf(glob: string, root: string): Promise<string[]> {
  const whole = resolve(root, glob).replaceAll("\\", "/");
  const { isGlob, base } = (await import("picomatch")).default.scan(whole);
  if (!isGlob) return statOf(whole) ? [resolve(whole)] : [];
  const fits = await globsTest([whole]);
  const { readdirSync } = process.getBuiltinModule("node:fs");
  const below = (folder: string, depth: number): string[] =>
    depth === 0 || !statOf(folder)?.isDirectory() ? [] : readdirSync(folder)
      .filter((name) => !/^(node_modules$|\.)/.test(name))
      .flatMap((name) => [`${folder}/${name}`, ...below(`${folder}/${name}`, depth - 1)]);
  const depth = glob.includes("**") ? Infinity : whole.slice(base.length).split("/").length - 1;
  return below(base, depth).filter((path) => fits(path)).map((path) => resolve(path));
}
