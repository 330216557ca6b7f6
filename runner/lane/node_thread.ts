// The first module of a worker's thread, where Node can keep the bytecode of those that follow.
import type { LaneSetup } from "../protocol/messages.ts";

const { codeCacheFolder, entry }: LaneSetup = JSON.parse(process.argv[2]);
process.getBuiltinModule("node:module").enableCompileCache(codeCacheFolder);
await import(entry);
