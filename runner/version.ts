import manifest from "../deno.json" with { type: "json" };

/** The version of avow. */
export const VERSION: string = manifest.version;
