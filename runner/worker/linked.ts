// Imports a file that the host has linked, which takes no module hooks.
import type { LinkedModule } from "../protocol.ts";

/** Imports the last of the modules, each of which imports only earlier ones and avow. */
export async function importLinked(
  modules: readonly LinkedModule[],
  avowUrl: string,
): Promise<void> {
  const urls: string[] = [];
  for (const { parts } of modules) {
    const code = parts.map((part) =>
      typeof part === "string" ? part : JSON.stringify(urls[part] ?? avowUrl)
    );
    urls.push(URL.createObjectURL(new Blob([code.join("")], { type: "text/javascript" })));
  }
  await import(urls.at(-1)!);
}

/** Whether an error says that an import names no export. No code has run by then. */
export function failedToLink(error: unknown): boolean {
  return error instanceof SyntaxError &&
    /^The requested module '.+' (does not provide|contains conflicting)/.test(error.message);
}
