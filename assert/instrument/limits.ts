// The parser is native and recursive: source that nests too deeply ends the whole process with a
// segmentation fault. So depth is estimated first, by a scan that does not recurse.

/** The most UTF-16 units that a source may have. */
export const MAX_SOURCE_LENGTH = 16 * 1024 * 1024;

/** The deepest nesting, where each operator in an unbroken run counts 1 and a bracket counts 4. */
export const MAX_DEPTH = 1600;
const BRACKET_DEPTH = 4;

const TOKEN =
  /\/\/.*|\/\*[^]*?(?:\*\/|$)|[\p{ID_Continue}$#]+|[=!]==?|=>|&&|\|\||\?[?.]|\.\.\.|\n|\S/gu;
const WORD = /[\p{ID_Continue}$#]/uy;
const PREFIX_WORDS = new Set(
  ("typeof void delete await yield new keyof readonly return case throw do else " +
    "in of instanceof as satisfies extends if for while with").split(" "),
);
const INFIX_WORDS = new Set(["else", "in", "instanceof", "as", "satisfies", "extends"]);
const ELSE_AHEAD = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*?else\b/y;

/** The offset at which the source nests past {@link MAX_DEPTH}, or -1. */
export function findExcessDepth(source: string): number {
  /** For each open bracket, the depth outside it and the depth at which that run began. */
  const open: { depth: number; base: number; angles: number; template: boolean }[] = [];
  let depth = 0;
  let base = 0;
  /** Type arguments nest across commas. */
  let angles = 0;
  let afterOperand = false;
  let afterBreak = false;

  function enter(template: boolean): void {
    open.push({ depth, base, angles, template });
    base = depth += BRACKET_DEPTH;
    angles = 0;
    afterOperand = false;
  }

  function skipTemplateText(from: number): void {
    const end = endOfLiteral(source, from, "`");
    TOKEN.lastIndex = end;
    afterOperand = true;
    if (source[end - 1] === "{") enter(true);
  }

  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(source));) {
    const token = match[0];
    const first = token[0];
    if (first === "\n") {
      afterBreak = true;
      continue;
    }
    if (first === "/" && token.length > 1) continue;
    WORD.lastIndex = 0;
    if (WORD.test(token)) {
      // A word straight after an operand opens a new statement or member.
      if (afterOperand && afterBreak && !INFIX_WORDS.has(token)) depth = base, angles = 0;
      afterOperand = !PREFIX_WORDS.has(token);
      if (!afterOperand) depth++;
    } else if (first === '"' || first === "'" || (first === "/" && !afterOperand)) {
      TOKEN.lastIndex = endOfLiteral(source, TOKEN.lastIndex, first);
      afterOperand = true;
    } else if (first === "`") {
      if (afterOperand) depth++;
      skipTemplateText(TOKEN.lastIndex);
    } else if (first === "(" || first === "[" || first === "{") {
      if (afterOperand && first !== "{") depth++;
      enter(false);
    } else if (first === ")" || first === "]" || first === "}") {
      const outer = open.pop();
      if (outer) ({ depth, base, angles } = outer);
      afterOperand = true;
      if (outer?.template) skipTemplateText(TOKEN.lastIndex);
    } else if (first === "," || first === ";") {
      ELSE_AHEAD.lastIndex = TOKEN.lastIndex;
      if (first === ";") angles = 0;
      if (first === "," || !ELSE_AHEAD.test(source)) depth = base + angles * BRACKET_DEPTH;
      afterOperand = false;
    } else {
      if (first === "<") angles++, depth += BRACKET_DEPTH;
      else if (first === ">" && angles > 0) angles--, depth = Math.max(base, depth - BRACKET_DEPTH);
      else depth++;
      afterOperand = false;
    }
    afterBreak = false;
    if (depth > MAX_DEPTH) return match.index;
  }
  return -1;
}

/** Where a string, a regular expression or a stretch of template text ends. */
function endOfLiteral(source: string, from: number, quote: string): number {
  let inClass = false;
  for (let index = from; index < source.length; index++) {
    const character = source[index];
    if (character === "\\") index += source[index + 1] === "\r" ? 2 : 1;
    else if (character === quote && !inClass) return index + 1;
    else if (quote === "`") {
      if (character === "$" && source[index + 1] === "{") return index + 2;
    } else if (character === "\n") return index;
    else if (quote === "/" && (character === "[" || character === "]")) inClass = character === "[";
  }
  return source.length;
}
