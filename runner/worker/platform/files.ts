// Reads and removes snapshot files on disk.
import { readFileSync, rmSync } from "node:fs";
import type { Buffer } from "node:buffer";
import type { Damage } from "../../dialects/ava/worker/snapshot/format.ts";

/** A file's bytes, `undefined` when there is no such file, or why it cannot be read. */
export function readIfPresent(path: string): Buffer | Damage | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code, message } = error as Error & { code?: string };
    if (code === "ENOENT" || code === "ENOTDIR") return undefined;
    return {
      reason: `The snapshot file ${path} cannot be read: ${message}`,
      hint: "Check that it is a file, and that you may read it.",
    };
  }
}

/** Deletes a file, if it is there. */
export function remove(path: string): void {
  rmSync(path, { force: true });
}

/** Deletes AVA's snapshot file, and its report unless someone else wrote a file of that name. */
export function removeAvaFiles(avaPath: string): void {
  remove(avaPath);
  const reportPath = avaPath.replace(/\.snap$/, ".md");
  const report = readIfPresent(reportPath);
  if (report && !("reason" in report) && report.toString().startsWith("# Snapshot report for `")) {
    remove(reportPath);
  }
}
