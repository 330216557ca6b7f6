// Imports a file that the host has linked, which takes no module hooks.
import { type Linked, TEST_MODULE_KEY } from "../protocol.ts";
import * as testModule from "./test_module.ts";

// An export that is missing, or a copy that was removed from the cache. No code has run by then.
const NOT_LINKED = /^(The requested module|Module not found) ['"]file:\S*\/linked\/[\w-]+\.mjs['"]/;

/** Says whether the copies fit together. If not, the usual way of loading names the real files. */
export async function importLinked({ entry }: Linked): Promise<boolean> {
  Reflect.defineProperty(globalThis, Symbol.for(TEST_MODULE_KEY), { value: testModule });
  try {
    await import(entry);
    return true;
  } catch (error) {
    if (error instanceof Error && NOT_LINKED.test(error.message)) return false;
    throw error;
  }
}
