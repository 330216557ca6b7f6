// The functions that lowered syntax calls, which are oxc's own. They are appended to the output as
// declarations, which hoist, so no line moves and the user needs no helper package.
import decorate from "@oxc-project/runtime/helpers/esm/decorate";
import decorateMetadata from "@oxc-project/runtime/helpers/esm/decorateMetadata";
import decorateParam from "@oxc-project/runtime/helpers/esm/decorateParam";
import usingCtx from "@oxc-project/runtime/helpers/esm/usingCtx";

/** The object on which the transformer expects its helpers. */
const HOLDER = "babelHelpers";

const HELPERS: Record<string, object> = { decorate, decorateMetadata, decorateParam, usingCtx };

/** Adds the helpers that some code calls. Its lines and columns stay as they are. */
export function appendHelpers(code: string, names: string[]): string {
  for (const name of names) {
    if (!HELPERS[name]) throw new Error(`The file needs the helper "${name}", which avow lacks.`);
    code = code.replaceAll(`${HOLDER}.${name}(`, `${HOLDER}_${name}(`);
    code += `\n${String(HELPERS[name]).replace(/^function \w+/, `function ${HOLDER}_${name}`)}\n`;
  }
  return code;
}
