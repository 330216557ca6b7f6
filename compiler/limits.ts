// The parser is native and recursive: source that nests too deeply ends the whole process with a
// segmentation fault. So depth is estimated first, by a scan that does not recurse. It only guesses
// at what a `/` or a `<` is, which is why the limit is under half of what a 2 MB stack bears.

/** The most UTF-16 units that a source may have. */
export const MAX_SOURCE_LENGTH = 16 * 1024 * 1024;

/** What to tell a user whose source is past the limit. */
export function tooLarge({ length }: string): string {
  return `The file has ${length} characters, and the limit is ${MAX_SOURCE_LENGTH}. ` +
    "Split it, or move its data to a JSON file.";
}

/** What to tell a user whose source is within that limit, but has too large a tree. */
export const TOO_MUCH_CODE = "The file has too much code: the limit is about 8 million names, " +
  "values and statements. Split it into several files.";

/** Depth is counted in operators of one unbroken run. Other things cost the parser more, or less. */
const MAX_DEPTH = 4000;
const BRACKET = 10;
const NESTED_CLAUSE = 8;
const UNION_MEMBER = 0.25;

/** What to tell a user whose code is past the limit. */
export const TOO_DEEP = "The code nests too deeply: the limit is about 400 brackets, 500 `else` " +
  "branches or 4000 operators in a row. Split it into several statements.";

const WORD = /[\w$#\u00aa-\u2027\u202a-\uffff]+/y;
const COMMENT = /\/\/.*|\/\*[^]*?(?:\*\/|$)/y;
const ELSE_AHEAD = /\s*(?:(?:\/\/.*\n|\/\*[^*]*\*\/)\s*)?else\b/y;
const JSX_OPENING = /<(?:>|[A-Za-z][\w.:-]*(?![\w.:-]|,| extends))/y;
const STRING_AHEAD = /\s*["']/y;

/** Words that an operand follows. A `head` has parentheses first; an `infix` follows an operand. */
const KEYWORDS = new Map(
  Object.entries({
    prefix: "typeof void delete await yield new keyof return throw do async class function",
    head: "if for while with",
    infix: "else in of instanceof as satisfies extends",
    label: "case",
  }).flatMap(([role, words]) => words.split(" ").map((word) => [word, role])),
);

/** The scan's state between one pair of brackets. */
interface NestingLevel {
  readonly outer: NestingLevel | undefined;
  readonly opener: "head" | "template" | "other";
  /** The depth just inside the bracket. */
  readonly base: number;
  /** What the present run of operators adds. A comma ends it. */
  run: number;
  /** What open type arguments, `else` branches and JSX elements add. They outlast a comma. */
  angles: number;
  branches: number;
  elements: number;
}

function depthOf({ base, run, angles, branches, elements }: NestingLevel): number {
  return base + run + branches * NESTED_CLAUSE + (angles + elements) * BRACKET;
}

function inside(outer: NestingLevel | undefined, opener: NestingLevel["opener"]): NestingLevel {
  const base = outer ? depthOf(outer) + (opener === "template" ? 2 : 1) * BRACKET : 0;
  return { outer, opener, base, run: 0, angles: 0, branches: 0, elements: 0 };
}

/** The offset at which the source nests past the limit, or -1. */
export function findExcessDepth(source: string, jsx: boolean): number {
  let level = inside(undefined, "other");
  let afterOperand = false;
  let role: string | undefined;
  const matches = (pattern: RegExp, at: number) => (pattern.lastIndex = at, pattern.test(source));

  for (let at = 0, next = 1; at < source.length; at = next++) {
    if (source.charCodeAt(at) <= 32) continue;
    const character = source[at];
    const afterHead = role === "head";
    const followsOperand: boolean = afterOperand;
    role = undefined;
    afterOperand = false;
    switch (character) {
      case "(":
      case "[":
      case "{":
        if (followsOperand && character !== "{") level.run++;
        level = inside(level, afterHead ? "head" : "other");
        break;
      case ")":
      case "]":
      case "}": {
        const { opener } = level;
        level = level.outer ?? level;
        afterOperand = opener !== "head";
        if (opener !== "template") break;
      }
      // falls through
      case "`":
        if (followsOperand && character === "`") level.run++;
        next = endOfLiteral(source, next, "`");
        afterOperand = source[next - 1] !== "{";
        if (!afterOperand) level = inside(level, "template");
        break;
      case '"':
      case "'":
        afterOperand = true;
        // An apostrophe in the text of an element.
        if (followsOperand && level.elements > 0) break;
        if (followsOperand) level.run = 0;
        next = endOfLiteral(source, next, character);
        break;
      case "/":
        if (matches(COMMENT, at)) [next, afterOperand] = [COMMENT.lastIndex, followsOperand];
        else if (level.elements > 0 && (source[next] === ">" || source[at - 1] === "<")) {
          level.elements--;
          level.run = 0;
        } else if (followsOperand) level.run++;
        else [next, afterOperand] = [endOfLiteral(source, next, "/"), true];
        break;
      case ";":
        if (!matches(ELSE_AHEAD, next)) level.branches = 0;
        level.run = level.angles = level.elements = 0;
        break;
      case ",":
        level.run = 0;
        break;
      case "<":
        if (source[next] === "=") next++, level.run++;
        else if (jsx && (!followsOperand || level.elements > 0) && matches(JSX_OPENING, at)) {
          level.elements++;
        } else if (source[at - 1] !== " " && source[next] !== "/") level.angles++;
        else level.run++;
        break;
      case ">":
        if (source[at - 1] === "=") level.run += NESTED_CLAUSE;
        else if (source[next] === "=") next++, level.run++;
        else if (level.angles > 0) [level.angles, afterOperand] = [level.angles - 1, true];
        else level.run++;
        break;
      case "=":
        if (source[next] === "=") next += source[next + 1] === "=" ? 2 : 1;
        level.run += next > at + 1 || source[next] === ">" || source[at - 1] === "!"
          ? 1
          : NESTED_CLAUSE;
        break;
      case "?":
      case ":":
        if (source[next] === "?") next++;
        level.run += next > at + 1 || source[next] === "." ? 1 : NESTED_CLAUSE;
        break;
      case "&":
      case "|":
        // No type has a doubled one, so any `<` that is still open was a comparison.
        if (source[next] === character) next++, level.angles = 0;
        level.run += next === at + 1 && matches(STRING_AHEAD, next) ? UNION_MEMBER : 1;
        break;
      case "!":
      case "+":
      case "-":
        if (character !== "!" && source[next] === character) next++;
        afterOperand = followsOperand && (character === "!" || next === at + 2);
        level.run++;
        break;
      default:
        if (!matches(WORD, at)) {
          level.run++;
          break;
        }
        next = WORD.lastIndex;
        role = source[at - 1] === "." ? undefined : KEYWORDS.get(source.slice(at, next));
        // A word straight after an operand opens a new statement or member.
        if (role === "label" || (followsOperand && role !== "infix")) {
          level.run = level.angles = 0;
          if (role === "head") level.branches = 0;
        }
        if (source.startsWith("else", at) && role) {
          [level.branches, level.run] = [level.branches + 1, 0];
        } else if (role) level.run += NESTED_CLAUSE;
        afterOperand = !role;
    }
    if (depthOf(level) > MAX_DEPTH) return at;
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
