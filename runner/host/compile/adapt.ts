// Fits compiled code to the runner. Few files need it, so a look at the text comes before a parse.
import { Bindings } from "../../../assert/instrument/bindings.ts";
import type { Compiled } from "../../../assert/instrument/compile.ts";
import { Edits } from "../../../compiler/edits.ts";
import { findRecorder, isRecorderCall } from "../../../assert/instrument/rewrite.ts";
import { lookUp, type Survey, survey } from "../../../compiler/scopes.ts";
import { type Node, parseSource, unwrap } from "../../../compiler/syntax.ts";

/** What a file may need. */
export interface Adaptation {
  /** Whether it belongs to the suite, whose assertions are rewritten. */
  readonly assertions: boolean;
  /** Whether it is TypeScript that other tools turn into CommonJS, whatever its syntax. */
  readonly expectsCommonJs: boolean;
}

const MAY_HAVE_UNCOUNTED =
  /\b(assert[\w.]*(hrow|eject|SpyCall|Snapshot|\(.*\.\.\.)|expect\b|(throws|rejects|doesNot\w+)\s*[,}(])/;
const ASSERTION =
  /^(assert(\.(?!customize$)[a-z]\w*)?|std\.assert\w*|#foreign\.assert(SpyCall\w*|\w*Snapshot))$/;

const COMMONJS_VARIABLES = {
  __dirname: "import.meta.dirname",
  __filename: "import.meta.filename",
  require: 'globalThis.process.getBuiltinModule("node:module").createRequire(import.meta.url)',
};

/** Returns the code that a worker runs, and its mappings if it differs from the source. */
export function adapt(
  { code, map, format }: Compiled,
  { assertions, expectsCommonJs }: Adaptation,
  resolve: (specifier: string) => string | undefined,
): { code: string; mappings?: string } {
  const isModule = format === "module";
  const counts = assertions && /\b(assert|expect)/.test(code) && MAY_HAVE_UNCOUNTED.test(code);
  const lends = isModule && expectsCommonJs && /\b(__dirname|__filename|require)\b/.test(code);
  if (!counts && !lends) return { code, mappings: map?.mappings };

  const parsed = parseSource(code, "compiled.js", !isModule);
  const found = survey(parsed);
  const edits = new Edits(parsed.text, parsed.lines);
  const [first] = parsed.program.body;
  if (lends && first && found.usesCommonJs) edits.insert(first.start, commonJsVariables(found));
  if (counts) countAssertions(found, new Bindings(found, resolve), edits);
  if (edits.isEmpty) return { code, mappings: map?.mappings };
  return { code: edits.apply(), mappings: map ? edits.carry(map.mappings) : edits.mappings() };
}

function commonJsVariables({ top }: Survey): string {
  return Object.entries(COMMONJS_VARIABLES)
    .map(([name, value]) => lookUp(name, top) ? "" : `var ${name}=${value};`).join("");
}

/**
 * An assertion that gets no diagram, such as `assert.throws(fn)`, has still been made. The
 * recorder is entered before it, which the worker counts, and the call itself stays as typed.
 */
function countAssertions({ calls }: Survey, bindings: Bindings, edits: Edits): void {
  for (const { node, scope, opensStatement } of calls) {
    let subject = unwrap(node.callee);
    const isMethod = subject.type === "MemberExpression";
    while (subject.type === "MemberExpression") subject = unwrap(subject.object);
    const isExpectation = isMethod && subject.type === "CallExpression" &&
      bindings.nameOf(subject.callee, scope) === "expect";
    if (!isExpectation && !ASSERTION.test(bindings.nameOf(node.callee, scope) ?? "")) continue;
    if (isRecorded(node) || (isExpectation && isRecorded(subject))) continue;
    const count = `(${findRecorder()}).enter()`;
    if (opensStatement) edits.insert(node.start, `void ${count},`);
    else edits.wrap(node, `(${count},`, ")");
  }
}

function isRecorded(call: Node): boolean {
  const last: Node | undefined = call.arguments.at(-1);
  return last !== undefined && isRecorderCall(last.argument ?? last);
}
