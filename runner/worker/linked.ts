// Imports a file that the host has linked, which takes no module hooks.
import type { LinkedModule } from "../protocol.ts";
import * as testModule from "./test_module.ts";

const HANDOVER = "avow.testModule";

function urlOf(code: string): string {
  return URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
}

/** Imports the last of the modules, each of which imports only earlier ones and avow. */
export async function importLinked(
  modules: readonly LinkedModule[],
): Promise<void> {
  // Importing the worker's own module would have Deno read and check all of it again.
  const avowUrl = urlOf(`const avow = globalThis[Symbol.for("${HANDOVER}")];
    export const { ${Object.keys(testModule).filter((name) => name !== "default")} } = avow;
    export default avow.default;`);
  Reflect.defineProperty(globalThis, Symbol.for(HANDOVER), { value: testModule });
  const urls: string[] = [];
  for (const { parts } of modules) {
    const code = parts.map((part) =>
      typeof part === "string" ? part : JSON.stringify(urls[part] ?? avowUrl)
    );
    urls.push(urlOf(code.join("")));
  }
  await import(urls.at(-1)!);
}

/** Whether an error says that an import names no export. No code has run by then. */
export function failedToLink(error: unknown): boolean {
  return error instanceof SyntaxError &&
    /^The requested module '.+' (does not provide|contains conflicting)/.test(error.message);
}
