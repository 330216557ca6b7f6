// The text of `avow list`: a line for each test or file, and on standard error what went wrong.
import { wholeTitle } from "../../protocol/titles.ts";
import { drawFailures } from "./failure.ts";
import { printable, printableLines } from "./text.ts";
import type { Format, Terminal } from "./types.ts";

/** Prints when all is known, so that the order is the files' own. */
export function testList(terminal: Terminal, isFilesOnly: boolean): Format {
  const lines = new Map<string, string[]>();
  let files: readonly string[] = [];
  return (event) => {
    switch (event.type) {
      case "run-start":
        return void (files = event.files);
      case "tests-selected": {
        const { file, tests = [] } = event;
        const own = tests.map(({ path, location }) =>
          location
            ? `${location.file}:${location.line}${file.slice(location.file.length)}  ${
              wholeTitle(path)
            }`
            : `${file}  ${wholeTitle(path)}`
        );
        return void lines.set(file, [...lines.get(file) ?? [], ...own]);
      }
      case "notice":
        return terminal.writeError(`${printableLines(event.message).join("\n")}\n`);
      case "fault":
        return terminal.writeError(`${drawFailures([event.failure], event.file)}\n\n`);
      case "run-end": {
        const all = isFilesOnly ? files : files.flatMap((file) => lines.get(file) ?? []);
        return terminal.write(all.map((line) => `${printable(line)}\n`).join(""));
      }
    }
  };
}
