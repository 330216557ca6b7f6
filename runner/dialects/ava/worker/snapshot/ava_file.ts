// Reads AVA's `.snap` files. Their values are in Concordance's encoding, so it compares them too.
// This module and its libraries load only for a test file that has one.
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { gunzipSync } from "node:zlib";
import { decode } from "cborg";
import concordance from "concordance";
import { type Damage, put, type Table } from "./format.ts";
import { serialize } from "./serialize.ts";

const VERSION_BYTES = 2;
const CHECKSUM_BYTES = 32;

/** Compares a value with one of AVA's snapshots, and returns both as text when they differ. */
export type AvaEntry = (value: unknown) => { actual: string; expected: string } | undefined;

interface Payload {
  blocks: { title: string; snapshots: { data?: Uint8Array; rawValue?: string }[] }[];
}

/** The snapshots in the bytes of the file at `path`. */
export function parseAvaSnapshots(file: Buffer, path: string): Table<AvaEntry> | Damage {
  const damaged = (problem: string): Damage => ({
    reason: `AVA's snapshot file ${path} ${problem}.`,
    hint: "Restore it from version control, or record its snapshots anew with --update-snapshots.",
  });
  const versionAt = file.indexOf("\n") + 1;
  const checksumAt = versionAt + VERSION_BYTES;
  const payloadAt = checksumAt + CHECKSUM_BYTES;
  if (
    !file.toString("latin1", 0, versionAt).startsWith("AVA Snapshot v") || file.length < checksumAt
  ) {
    return damaged("does not start as one should");
  }
  const version = file.readUInt16LE(versionAt);
  if (version < 3) {
    return {
      reason: `The snapshots in ${path} were recorded by AVA 3 or older, and are too old to read.`,
      hint:
        "See that the tests pass under that AVA, then record them anew with --update-snapshots.",
    };
  }
  if (version > 4) {
    return damaged(`has version ${version}, and avow reads only versions 3 and 4`);
  }
  const compressed = file.subarray(payloadAt);
  const checksum = createHash("sha256").update(compressed).digest();
  if (!checksum.equals(file.subarray(checksumAt, payloadAt))) return damaged("fails its checksum");

  const table: Table<AvaEntry> = new Map();
  try {
    const { blocks }: Payload = decode(gunzipSync(compressed));
    for (const { title, snapshots } of blocks) {
      // A snapshot that was only ever skipped has neither form.
      snapshots.forEach(({ data, rawValue }, index) => {
        if (rawValue !== undefined) put(table, title, index, rawEntry(rawValue));
        else if (data !== undefined) put(table, title, index, encodedEntry(Buffer.from(data)));
      });
    }
  } catch (error) {
    return damaged(`cannot be decoded (${(error as Error).message})`);
  }
  return table;
}

function rawEntry(stored: string): AvaEntry {
  return (value) =>
    value === stored ? undefined : { actual: serialize(value, 1), expected: serialize(stored) };
}

function encodedEntry(data: Buffer): AvaEntry {
  return (value) => {
    const stored = concordance.deserialize(data);
    const current = concordance.describe(value);
    if (concordance.compareDescriptors(stored, current)) return undefined;
    return {
      actual: concordance.formatDescriptor(current),
      expected: concordance.formatDescriptor(stored),
    };
  };
}
