#!/usr/bin/env -S deno run -A
/**
 * The `avow` command. Importing this module runs it with the arguments of the process.
 *
 * @module
 */
import { startEarly } from "./host/launch/early_start.ts";
import { runtimeComplaint } from "./host/launch/requirements.ts";

const complaint = await runtimeComplaint();
if (complaint) {
  console.error("avow: %s", complaint);
  process.exit(1);
}

await startEarly();
const args = process.argv.slice(2);
const { hostEntry } = await import("./host/launch/bundle/host_entry.ts");
const { main }: { main(args: string[]): Promise<number> } = await import(
  await hostEntry(!args.includes("--no-cache") && !args.includes("reset-cache"))
);
// Exiting is explicit, because a config file may have left a handle open.
process.exit(await main(args));
