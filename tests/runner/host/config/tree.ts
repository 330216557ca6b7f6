// Small projects in temporary folders.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

let parent: string | undefined;

/** Writes the files into a fresh folder, which goes when the tests end. Objects are written as JSON. */
export function tree(files: Record<string, string | Uint8Array | object>): string {
  if (parent === undefined) {
    const made = parent = realpathSync(mkdtempSync(join(tmpdir(), "avow-tree-")));
    // The search for a root and for config stops at a repository.
    mkdirSync(join(made, ".git"));
    addEventListener("unload", () => rmSync(made, { recursive: true, force: true }));
  }
  const root = mkdtempSync(join(parent, "project-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    const isRaw = typeof content === "string" || content instanceof Uint8Array;
    writeFileSync(join(root, name), isRaw ? content : JSON.stringify(content));
  }
  return root;
}

/** Files with these names that all hold `content`. */
export function filesOf(
  names: string[],
  content = 'test("x", () => {});\n',
): Record<string, string> {
  return Object.fromEntries(names.map((name) => [name, content]));
}

/** What `assert.throws` expects of a `UsageError` with such a message. */
export function usage(message: RegExp): { name: RegExp; message: RegExp } {
  return { name: /^(Usage|Config)Error$/, message };
}
