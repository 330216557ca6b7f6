// Turns a module into CommonJS as tsc does, which is what a test that stubs an export relies on.
// This pass works on the transformer's output, and moves no code.
import { Edits } from "../edits.ts";
import { type Node, parseCompiled } from "../syntax.ts";
import { markGenerated } from "./helpers.ts";
import { Module } from "./module.ts";
import { redirect } from "./references.ts";

/** How tsc would write CommonJS. */
export interface CommonJsOutput {
  readonly esModuleInterop: boolean;
  /** Whether `import()` becomes `require`, as under `"module": "commonjs"`. */
  readonly requiresDynamicImports: boolean;
  /** Whether a file without imports and exports is strict too. */
  readonly alwaysStrict: boolean;
  /** Whether imports run before all other code, and exports are getters that cannot be stubbed. */
  readonly likeEsbuild?: boolean;
}

/** Rewrites some JavaScript, and keeps its mappings in step. `isMarked` adds `__esModule`. */
export function toCommonJs(
  code: string,
  mappings: string,
  { isModule, isMarked, ...output }: CommonJsOutput & { isModule: boolean; isMarked: boolean },
): { code: string; mappings: string } {
  const parsed = parseCompiled(code);
  const edits = new Edits(code, parsed.lines);
  const module = new Module(edits, output.esModuleInterop, output.likeEsbuild);
  const statements: Node[] = parsed.program.body;
  const leading = statements.findIndex(({ source }) => !source);
  statements.forEach((statement, at) => module.declare(statement, at < leading));
  for (const statement of statements) module.exportByName(statement);
  const wrap = (): string => output.esModuleInterop ? module.use("__importStar") : "(m)=>m";
  redirect(parsed, edits, {
    places: module.places,
    updates: module.updates,
    dynamicImport: output.requiresDynamicImports
      ? () => `${module.use("__importLater")}(${wrap()},`
      : undefined,
  });
  const prelude = (isModule || output.alwaysStrict ? '"use strict";' : "") +
    (isMarked ? 'Object.defineProperty(exports,"__esModule",{value:true});' : "") +
    module.prelude();
  edits.insert(
    code.startsWith("#!") ? parsed.lines.starts[1] ?? code.length : 0,
    markGenerated(prelude),
  );
  const edited = edits.apply();
  return { code: edited + module.helpers(), mappings: edits.carry(mappings) };
}
