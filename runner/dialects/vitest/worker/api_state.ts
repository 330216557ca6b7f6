// What the parts of Vitest's API share. Modules keep what they import from `vitest`, so with
// `isolate: false` this outlives a file, and they find the running file through it.
import type { DialectContext } from "../../../worker/dialect.ts";
import type { TestConfig } from "../options.ts";
import type { Traits } from "../versions.ts";
import type { Libraries } from "./libraries.ts";
import type { TestTask } from "./tasks.ts";

/** The state behind one instance of Vitest's API. */
export interface ApiState {
  readonly traits: Traits;
  readonly libraries: Libraries;
  readonly config: TestConfig;
  /** Whether it serves only one file. */
  readonly isolates: boolean;
  /** That of the running file. */
  context: DialectContext;
  /** Whether Vitest is to run that file after all. */
  isHandedOver?: boolean;
  /** What `inject` finds. */
  provided: Readonly<Record<string, unknown>>;
  /** The test that the running code belongs to. */
  currentTest(): TestTask | undefined;
}

/** Gives the running file to Vitest, because it does something that avow has no faithful way to do. */
export function handOver(state: ApiState, deed: string): never {
  state.isHandedOver = true;
  state.context.file.handOver("vitest", `they ${deed}`);
  throw new Error(`Only Vitest itself can run tests that ${deed}.`);
}

/** Stands for a member of Vitest's API that avow lacks. Any use of it hands the file over. */
export function lacking(state: ApiState, name: string): object {
  const use = (): never => handOver(state, `use ${name}`);
  return new Proxy(function () {}, { apply: use, construct: use, get: use, set: use });
}

/** Printers, matchers and `await` ask any object for these. */
const PROBED =
  /^(then|default|__esModule|\$\$typeof|@@.*|toJSON|asymmetricMatch|nodeType|tagName|hasAttribute|inspect|length|_isMockFunction|constructor)$/;

/** An object of Vitest's, for which a member that avow lacks hands the file over. */
export function guarded<Known extends object>(state: ApiState, name: string, known: Known): Known {
  return new Proxy(known, {
    get: (_, key) =>
      typeof key === "symbol" || key in known || PROBED.test(key)
        ? Reflect.get(known, key)
        : handOver(state, `use ${name}${key}`),
  });
}
