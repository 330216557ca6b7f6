// Finds the quickest form of the command line to load. Deno reads every module that a program could
// import before it starts, and for the whole host that takes longer than running a small file.
import { EXTENSION, OWN_MODULES, PACKAGE_URL } from "../../../protocol/own_modules.ts";
import { cachedBundle } from "./cached_bundle.ts";

/** The modules whose `import()` calls every run makes. */
const ALWAYS_IMPORTING = (["directRun", "hostRuntime"] as const).map((name) =>
  `${OWN_MODULES[name]}.ts`
);

/** The URL of commands/main.ts, or in a checkout of a bundle of it. */
export async function hostEntry(mayCache: boolean): Promise<string> {
  const entry = OWN_MODULES.host + EXTENSION;
  const bundle = mayCache && entry.endsWith(".ts") && await cachedBundle(entry, ALWAYS_IMPORTING);
  return bundle || PACKAGE_URL + entry;
}
