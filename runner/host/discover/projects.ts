// A runner's config may have several projects, and a file that more than one takes runs for each.
import type { TestFile } from "../settings.ts";

/** The files, each followed by its further runs. Those carry their project in their names. */
export function withProjects(
  files: readonly TestFile[],
  projectsByPath: ReadonlyMap<string, readonly (string | undefined)[]>,
): TestFile[] {
  return files.flatMap((file) =>
    projectsByPath.get(file.path)?.map((project, at) =>
      project === undefined
        ? file
        : { ...file, project, name: at === 0 ? file.name : `${file.name} [${project}]` }
    ) ?? [file]
  );
}
