// Reads a snapshot file, which may not exist yet.
import { readFileSync } from "node:fs";
import type { Buffer } from "node:buffer";

/** Why a snapshot file cannot be used, and what to do about it. */
export interface UnreadableFile {
  readonly reason: string;
  readonly hint: string;
}

/** A file's bytes, `undefined` when there is no such file, or why it cannot be read. */
export function readIfPresent(path: string): Buffer | UnreadableFile | undefined {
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
