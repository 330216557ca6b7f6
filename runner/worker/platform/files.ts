// Reads and writes snapshot files on disk.
import { closeSync, fsyncSync, mkdirSync, openSync, readFileSync, realpathSync } from "node:fs";
import { renameSync, rmSync, writeFileSync } from "node:fs";
import type { Buffer } from "node:buffer";
import { dirname } from "node:path";
import process from "node:process";
import { original } from "../../dialects/ava/worker/expect/basics.ts";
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

/** Replaces a file in one step, so that a crash leaves either all the old text or all the new. */
export function writeAtomically(path: string, text: string): void {
  const target = throughLinks(path);
  const temporary = `${target}.${process.pid}.tmp`;
  let opened = false;
  try {
    mkdirSync(dirname(target), { recursive: true });
    const descriptor = openSync(temporary, "w");
    opened = true;
    try {
      writeFileSync(descriptor, text);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, target);
  } catch (cause) {
    if (opened) rmSync(temporary, { force: true });
    throw new original.Error(
      `The snapshot file ${path} could not be written: ${(cause as Error).message}. ` +
        "Make its folder writable, or choose another with snapshotDir.",
      { cause },
    );
  }
}

function throughLinks(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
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
