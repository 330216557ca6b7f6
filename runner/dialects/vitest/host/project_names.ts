// Between avow's test files and Vitest's. Vitest may take one file twice for one project, to run it
// and to check its types, and avow tells the runs of a file apart by a label.
import type { TestFile } from "../../../host/dialect/test_file.ts";
import type { ListedFile, ResolvedProject } from "../server/protocol.ts";

/** The files that Vitest has listed, and their projects. */
export class ProjectNames {
  readonly #projects: readonly ResolvedProject[];
  #byPath = new Map<string, ListedFile[]>();

  constructor(projects: readonly ResolvedProject[], listed: readonly ListedFile[]) {
    this.#projects = projects;
    this.take(listed);
  }

  get listed(): ListedFile[] {
    return [...this.#byPath.values()].flat();
  }

  /** Replaces the list. */
  take(listed: readonly ListedFile[]): void {
    this.#byPath = new Map();
    for (const file of listed) {
      this.#byPath.set(file.path, [...this.#byPath.get(file.path) ?? [], file]);
    }
  }

  /** What avow calls the project of a file. */
  labelOf({ project, isTypeTest }: Pick<ListedFile, "project" | "isTypeTest">): string | undefined {
    return (isTypeTest ? `${project} types`.trim() : project) || undefined;
  }

  /** A file that the user named, and that Vitest would not run, goes to the nearest project. */
  find({ path, project }: TestFile): ListedFile {
    const listed = this.#byPath.get(path) ?? [];
    const found = listed.find((file) => this.labelOf(file) === project) ?? listed[0];
    if (found) return found;
    const nearness = ({ root, handOver }: ResolvedProject): number =>
      handOver ? -1 : path.startsWith(root) ? root.length : 0;
    const [nearest] = this.#projects.toSorted((a, b) => nearness(b) - nearness(a));
    return { path, project: nearest.name, isTypeTest: false };
  }

  projectOf({ project }: ListedFile): ResolvedProject {
    return this.#projects.find(({ name }) => name === project)!;
  }
}
