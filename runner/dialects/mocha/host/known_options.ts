// The options of Mocha's that avow is known to honour, or that cannot change a verdict.
import { isKnownNodeFlag, NODE_SETTINGS } from "../../shared/host/node_flags.ts";
import type { MochaAnswer } from "./answer.ts";

const namesIn = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

const HONOURED = namesIn(`
  async-only bail check-leaks delay exit extension fail-zero fgrep file forbid-only forbid-pending
  global grep ignore invert jobs node-option parallel recursive reporter require retries sort timeout ui
`);
// These change how Mocha reports or watches, or how a run that has failed goes on.
const HARMLESS = namesIn(`
  $schema allow-uncaught clear-screen color diff fail-hook-affected-tests full-trace growl
  inline-diffs no-colors posix-exit-codes reporter-option reporter-options slow watch watch-files
  watch-ignore
`);
const REPORTERS = namesIn(`
  doc dot github-actions json json-stream landing list markdown min nyan progress spec tap xunit
`);

/** Why Mocha must run a suite with these options itself, if it must. */
export function reasonToHandOver({ options }: MochaAnswer): string | undefined {
  const { ui, reporter, parallel, grep, fgrep } = options;
  if (ui !== "bdd" && ui !== "tdd") return `the tests use the interface "${ui}"`;
  if (!REPORTERS.has(`${reporter}`)) return "a custom reporter may change the verdict";
  const unknown = Object.entries(options).find(([name, value]) =>
    value !== false && !HONOURED.has(name) && !HARMLESS.has(name) && !isForNode(name, value)
  );
  if (unknown) return `avow does not know the option "${unknown[0]}"`;
  // These are the checks of Mocha's lib/cli/run.js, and Mocha has the words for them.
  const isRefused = (grep && fgrep) || (options.invert && !grep && !fgrep) ||
    (parallel && (options.file || options.sort));
  return isRefused ? "some of its options contradict each other" : undefined;
}

/** The flags with which Mocha's bin/mocha.js would start Node. */
export function nodeFlagsOf({ options }: MochaAnswer): string[] {
  const chosen = options["node-option"] as string[] | undefined;
  if (chosen) return chosen.map((flag) => `--${flag}`);
  return Object.entries(options).filter(([name, value]) => isForNode(name, value))
    .flatMap(([name, values]) => [values].flat().map((value) => nodeFlag(name, value)));
}

function isForNode(name: string, value: unknown): boolean {
  // Mocha loses the value of such a flag unless it follows a `=`.
  const lacksValue = NODE_SETTINGS.test(name) && value === true;
  return name !== "require" && isKnownNodeFlag(name) && !lacksValue;
}

function nodeFlag(name: string, value: unknown): string {
  const flag = name.replace(/^v8-/, "");
  return value === true ? `--${flag}` : value === false ? `--no-${flag}` : `--${flag}=${value}`;
}
