// The text of `avow --help`.
import { type Flag, FLAGS } from "../../host/config/flags.ts";

const USAGE = `Usage
  avow [FLAGS] [PATH...] [-- ARGUMENTS]   Run tests; a PATH is a file, folder or glob
  avow [FLAGS] RUNNER [ARGUMENTS]         Run a command line of vitest, jest, mocha,
                                          ava, node --test or deno test
  avow related FILE...                    Run the tests that these files can reach
  avow list [--files] [PATH...]           Name the tests, or their files, and run none
  avow compare [PATH...]                  Run the project's runner, then avow, and compare
  avow init                               Add a test task and a first test
  avow debug FILE                         Wait for a debugger, and run one file
  avow merge REPORT...                    Join the JSON reports of shards
  avow instrument --help                  Add diagrams to files for another runner
  avow reset-cache                        Delete the compiled files`;

const EXAMPLES = `Examples
  avow                                    Run the test script, or every test
  avow test/parser "src/**/*.test.ts"     Run a folder and a glob
  avow sum.test.ts:3,8-12                 Run the tests on these lines
  avow -m "parses*" -m "!*slowly"         Choose tests by title
  avow --reporter junit=report.xml        Write JUnit beside the usual report
  avow --shard=1/2 --reporter json=1.jsonl
  avow merge 1.jsonl 2.jsonl

Config is the "avow" key of deno.json or package.json, or AVA's own config.
The exit code is 0 only when every file finished and passed.`;

/** The help, ending in a line break. */
export function helpText(): string {
  const section = (title: string, scope?: Flag["scope"]): string =>
    [title, ...FLAGS.filter((flag) => sectionOf(flag) === scope).map(describe)].join("\n");
  return [
    USAGE,
    section("Flags"),
    section("Reports (also for merge)", "report"),
    section("Flags for debug", "debug"),
    EXAMPLES,
  ].join("\n\n") + "\n";
}

function sectionOf({ scope }: Flag): Flag["scope"] {
  return scope === "report" || scope === "debug" ? scope : undefined;
}

function describe({ name, short, value, form, negated, help }: Flag): string {
  const operand = value === undefined ? "" : form === "optional" ? `[=${value}]` : ` ${value}`;
  const spelling = `${short ? `-${short},` : "   "} --${negated ? "no-" : ""}${name}${operand}`;
  return `  ${spelling.padEnd(28)}${help}`;
}
