// The commands that are typed at a watch: single keys on a terminal, and lines from a pipe.

type Filter = "glob" | "match";

/** What was asked for. An empty pattern takes its filter away. */
export type Command =
  | { readonly type: "rerun" | "enter" | "all" | "failed" | "update" | "explain" | "quit" | "help" }
  | { readonly type: Filter; readonly pattern: string }
  /** A question is open, and `answer` is what stands on its line. */
  | { readonly type: "ask"; readonly question: string; readonly answer: string }
  | { readonly type: "cancel" };

const PLAIN = {
  r: "rerun",
  rs: "rerun",
  a: "all",
  f: "failed",
  u: "update",
  e: "explain",
  q: "quit",
} as const;
/** What `h` lists. */
export const KEY_HELP: readonly (readonly [keys: string, action: string])[] = [
  ["r, Enter", "Run again"],
  ["f", "Run only the failed tests, until they pass"],
  ["e", "Run the failed files again, and explain each failure"],
  ["u", "Run again, and update snapshots"],
  ["p", "Filter by part of a path, or a glob"],
  ["t", "Filter by part of a title"],
  ["a", "Run everything once, without the filters"],
  ["q", "Quit"],
];
// g and m are AVA's keys, p and t those of Vitest and Jest.
const QUESTIONS = {
  p: "Part of a file's path, or a glob",
  g: "Part of a file's path, or a glob",
  t: "Part of a title",
  m: "A whole title, with * for any text",
} as const;
type QuestionKey = keyof typeof QUESTIONS;

const asks = (key: string): key is QuestionKey => Object.hasOwn(QUESTIONS, key);
const filterOf = (key: QuestionKey): Filter => key === "p" || key === "g" ? "glob" : "match";
// deno-lint-ignore no-control-regex
const STROKE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|O.)|[^]/gu;

/** Reads typed text, which may arrive in any pieces. */
export class Keys {
  #unfinished = "";
  #asked: QuestionKey | undefined;
  readonly #isSet = { glob: false, match: false };

  /** The commands that text from a pipe completes. */
  readLines(text: string): Command[] {
    const lines = (this.#unfinished + text).split("\n");
    this.#unfinished = lines.pop()!;
    return lines.flatMap((line) => this.#commandOf(line.trim()) ?? []);
  }

  /** The commands that keystrokes give. */
  readStrokes(text: string): Command[] {
    // Pasted text must not update snapshots for holding a u.
    if (!this.#asked && text.trim().length > 1 && !asks(text[0])) return [];
    return (text.match(STROKE) ?? []).flatMap((stroke) => {
      if (this.#asked) return this.#edit(this.#asked, stroke) ?? [];
      if (stroke === "\r" || stroke === "\n") return { type: "enter" };
      return /^[\w?]$/.test(stroke) && this.#commandOf(stroke) || [];
    });
  }

  #edit(key: QuestionKey, stroke: string): Command | undefined {
    const answer = this.#unfinished;
    const isEnter = stroke === "\r" || stroke === "\n";
    // With no filter to take away, this is the Enter that AVA wants after the key.
    if (isEnter && answer === "" && !this.#isSet[filterOf(key)]) return undefined;
    if (isEnter || stroke === "\x1b") {
      this.#unfinished = "";
      if (isEnter) return this.#commandOf(answer.trim());
      this.#asked = undefined;
      return { type: "cancel" };
    }
    if (stroke === "\x7f" || stroke === "\b") this.#unfinished = answer.replace(/.$/su, "");
    else if (stroke === "\x15") this.#unfinished = "";
    else if (!/\p{Cc}/u.test(stroke)) this.#unfinished += stroke;
    return { type: "ask", question: QUESTIONS[key], answer: this.#unfinished };
  }

  #commandOf(line: string): Command | undefined {
    const asked = this.#asked;
    this.#asked = undefined;
    if (asked) return this.#filterBy(asked, line);
    if (line === "") return undefined;
    const key = line.split(/\s/)[0].toLowerCase();
    const rest = line.slice(key.length).trim();
    if (Object.hasOwn(PLAIN, key) && !rest) return { type: PLAIN[key as keyof typeof PLAIN] };
    if (!asks(key)) return { type: "help" };
    if (rest) return this.#filterBy(key, rest);
    this.#asked = key;
    return { type: "ask", question: QUESTIONS[key], answer: "" };
  }

  #filterBy(key: QuestionKey, answer: string): Command {
    const type = filterOf(key);
    this.#isSet[type] = answer !== "";
    return { type, pattern: key === "t" && answer ? `*${answer}*` : answer };
  }
}
