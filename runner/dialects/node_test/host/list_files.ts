// The files that `node --test` runs. Node has no way to be asked, so this follows
// `createTestFileList` in its lib/internal/test_runner/runner.js.
import { basename, resolve } from "node:path";
import { baseOf, globsMatcher } from "../../../host/discover/globs.ts";
import { nameOf } from "../../../host/discover/names.ts";
import { statOf } from "../../../host/project/json_file.ts";
import { walk } from "../../../host/project/walk.ts";

const USUAL_NAMES = ["test", "test/**/*", "test-*", "*[._-]test"];

/** Globs from `cwd` for the paths of a command line. `!` excludes. */
export function globsOf(cwd: string, paths: readonly string[], takesTypeScript: boolean): string[] {
  const ending = takesTypeScript ? "{js,mjs,cjs,ts,mts,cts}" : "{js,mjs,cjs}";
  const usual = (folder: string): string[] =>
    USUAL_NAMES.map((name) => `${folder}**/${name}.${ending}`);
  if (paths.length === 0) return usual("");
  return paths.flatMap((path) => {
    if (path.startsWith("!")) return [path.replace(/^!\.\//, "!")];
    const name = nameOf(cwd, resolve(cwd, path));
    if (!statOf(resolve(cwd, path))?.isDirectory()) return [name];
    // Node 20 searches a folder, and takes every script in one that is named `test`.
    return basename(name) === "test" ? [`${name}/**/*.${ending}`] : usual(name && `${name}/`);
  });
}

/** The absolute paths of the files that the globs fit, sorted as Node sorts them. */
export async function listFiles(cwd: string, globs: readonly string[]): Promise<string[]> {
  const wanted = globs.filter((glob) => !glob.startsWith("!"));
  const isFile = (glob: string): boolean => statOf(resolve(cwd, glob))?.isFile() === true;
  const found = new Set(wanted.filter(isFile).map((name) => resolve(cwd, name)));
  const patterns = globs.filter((glob) => !isFile(glob));
  const fits = await globsMatcher(patterns);
  for (const base of new Set(wanted.filter((glob) => !isFile(glob)).map(baseOf))) {
    walk(resolve(cwd, base), {
      hidden: false,
      enters: () => true,
      file: (path) => void (fits(nameOf(cwd, path)) && found.add(path)),
      unreadable() {},
    });
  }
  return [...found].sort();
}
