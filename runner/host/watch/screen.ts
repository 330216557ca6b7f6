// What a watch says between the reports of its rounds.
import type { ReportOptions } from "../report/types.ts";
import { colored, plain, printable, printableLines, withoutCommands } from "../report/text.ts";
import type { Paint } from "../report/text.ts";
import type { Filters } from "./filters.ts";
import { hasSingleKeys } from "./keyboard.ts";
import { KEY_HELP } from "./keys.ts";

/** Up to three names, and how many more there are. */
export function someOf(names: Iterable<string>): string {
  const all = [...names];
  return printable(all.slice(0, 3).join(", ")) +
    (all.length > 3 ? ` and ${all.length - 3} more` : "");
}

/** Writes beside the terminal report, or to standard error when another format has its place. */
export class Screen {
  readonly #write: (text: string) => void;
  readonly #paint: Paint;
  /** What clears a terminal, and leaves its scrollback. Empty for anything else. */
  readonly #clear: string;
  /** The open question and its answer so far. It stands on the last line, which has no end yet. */
  #question = "";

  constructor({ terminal, color, reporters }: ReportOptions) {
    const isTaken = reporters.some(({ name, file }) => file === undefined && name !== "github");
    this.#write = (text) => {
      const erase = this.#question && "\r\x1b[K";
      terminal[isTaken ? "writeError" : "write"](erase + withoutCommands(text));
    };
    this.#clear = terminal.live && !isTaken ? "\x1b[H\x1b[2J" : "";
    this.#paint = color ? colored : plain;
  }

  /** Opens a round on a clear screen, with why it runs. */
  heading(cause: string): void {
    const time = new Date().toTimeString().slice(0, 8);
    this.#write(
      `${this.#clear}\n  ${this.#paint("cyan", `━━ ${cause}`)}${
        this.#paint("dim", ` · ${time}`)
      }\n`,
    );
  }

  say(text: string): void {
    this.#write(`  ${printable(text)}\n`);
  }

  /** Shows a question with what has been typed so far. */
  ask(question: string, answer: string): void {
    if (!hasSingleKeys()) return this.say(`${question}, or nothing for all, then Enter.`);
    this.#question = `  ${question} ${this.#paint("cyan", "›")} ${printable(answer)}`;
    this.#write(this.#question);
  }

  /** Takes the open question away. */
  endQuestion(): void {
    this.#write("");
    this.#question = "";
  }

  warn(text: string): void {
    this.#write(`  ${this.#paint("yellow", "!")} ${printableLines(text).join("\n    ")}\n`);
  }

  /** Says why there could be no round. */
  error(text: string): void {
    this.#write(`\n  ${this.#paint("red", "✘")} ${printableLines(text).join("\n    ")}\n\n`);
  }

  listKeys(): void {
    const rows = KEY_HELP.map(([keys, action]) =>
      `  ${this.#paint("cyan", keys.padEnd(10))}${action}\n`
    );
    this.#write(`\n${rows.join("")}\n`);
  }

  prompt({ glob, match, failed }: Filters): void {
    const titles = !failed && match && `titles ${match}`;
    const filters = [failed && "what failed", glob && `files ${glob}`, titles]
      .filter(Boolean);
    if (filters.length > 0) this.warn(`Only ${filters.join(" and ")}. Type a to run all once.`);
    const keys = "r rerun · f failed · e explain · u update snapshots · h all keys · q quit";
    const how = hasSingleKeys() ? "Press a key:" : "Type a key, then Enter:";
    this.#write(`  Watching for changes. ${this.#paint("dim", how)}\n`);
    this.#write(`  ${this.#paint("dim", keys)}\n${this.#question}`);
  }
}
