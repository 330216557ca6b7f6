// What avow knows of the programs that test scripts start. Any other program just runs.
import type { CommandOptions } from "../../host/config/options.ts";
import { HOST_DIALECTS } from "../host_dialects.ts";

/** Fits `NAME=value`. */
export const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

/** Makes a test for any of some patterns, which spaces part. */
const anyOf = (patterns: string): RegExp => new RegExp(`^(${patterns.split(/\s+/).join("|")})$`);

/** These run the command that follows their own arguments. */
const WRAPPERS = `cross-env env npx pnpx bunx exec time timeout nice xargs dotenvx? env-cmd
  xvfb-(run|maybe) doppler infisical op varlock c8 nyc monocart mcr`;
/** These start scripts or a runner by themselves. */
const LAUNCHERS = `npm pnpm yarn(pkg)? bun corepack nr ni turbo nx lerna npm-run-all2? run-[sp]
  concurrently nps wsrun start-server-and-test start-test server-test cross-env-shell dotenv-cli
  glob firebase make just (ba|z|da)?sh [\\w.-]+\\.sh ng craco react-app-rewired kcd-scripts tsdx dts
  vue-cli-service wp-scripts backstage-cli`;

/** Fits the name of a program that runs the command after its own arguments. */
export const WRAPPER: RegExp = anyOf(WRAPPERS);
/** Fits the name of a program, or of its package, whose purpose is to start other programs. */
export const LAUNCHER: RegExp = anyOf(`${WRAPPERS} ${LAUNCHERS}`);

/** Fits the text of a program that starts Jest, as `react-scripts eject` leaves one. */
export const CALLS_JEST = /\bjest\b["')]*\.run\(/;

/** Fits the text of a shell script that may start a runner, or the command that it is given. */
export const NAMES_RUNNER =
  /\b(vitest|jest|_?mocha|avow|ava|deno|p?npm|yarn|make|turbo|nx|lerna)\b|--test\b|\.sh\b|\$[@*1]/;

/** Fits a command that reports the coverage which an earlier one measured. */
export const COVERAGE_REPORT = /^(npx )?(c8|nyc) (report|check-coverage|merge)\b/;

/** Fits the name of a runner. A program that is given one is taken for a wrapper of the project's. */
export const RUNNER_NAME = /^(vitest|jest|mocha|ava|avow)$/;

/** Fits a word that has the shell find a runner, as `$(yarn bin jest)` does. */
export const FINDS_RUNNER = /(\$\(|`).*\b(vitest|jest|_?mocha|ava)\b/;

const LINTER = anyOf(`eslint(_d)? tslint xo (semi|ts-)?standard jshint jscs oxlint stylelint biome
  rome prettier oxfmt dprint markdownlint(-cli2)? cspell knip publint attw lockfile-lint shellcheck
  flow svelte-check ls-engines installed-check npmPkgJsonLint editorconfig-checker eclint sherif`);
const LINTER_SUBCOMMANDS: Readonly<Record<string, RegExp>> = {
  "deno": /^(lint|fmt|check)$/,
  "vp": /^(lint|fmt|check)$/,
  "astro": /^check$/,
  "next": /^lint$/,
  "ng": /^lint$/,
  "gts": /^(lint|check)$/,
  "expo": /^lint$/,
  "nuxi": /^typecheck$/,
  "nuxt": /^typecheck$/,
  "kcd-scripts": /^(lint|format|typecheck)$/,
  "vue-cli-service": /^lint$/,
};
const OTHER_RUNNER = anyOf(`tap tape uvu jasmine qunit lab karma testem wtr web-test-runner
  playwright cypress wdio testcafe nightwatch cucumber-js tsd tstyche`);

/** The name by which a command's first word is known: `jest` for `node_modules/jest/bin/jest.js`. */
export function programOf(word: string): string {
  const name = word.replace(/^.*[\\/]|\.([cm]?js|cmd|exe)$/g, "");
  const owner = /^.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/.][^\\/]*)[\\/]/.exec(word)?.[1];
  return owner && /^(cli|index|main|bin)$/.test(name) ? owner : name;
}

/** The options that stand for a command, if that starts a runner which avow has a dialect for. */
export function runnerOptionsOf(words: readonly string[]): CommandOptions | undefined {
  const isKnown = (command: NonNullable<CommandOptions["command"]>): boolean =>
    HOST_DIALECTS.some((dialect) => dialect.isStartedBy(command));
  const [first = "", ...args] = words;
  const program = programOf(first);
  const at = program === "node" ? binIn(args) : -1;
  const command = at === -1
    ? { program, args }
    : { program: programOf(args[at]), args: args.slice(at + 1) };
  if (!isKnown(command)) return undefined;
  return at > 0 ? { command, nodeArguments: args.slice(0, at) } : { command };
}

/** Where among Node's arguments a package's command stands, or -1. */
function binIn(args: readonly string[]): number {
  return args.findIndex((word, at) =>
    /^(?!-).*node_modules[\\/]/.test(word) &&
    !/^(-r|--(require|import|(experimental-)?loader|test-reporter))$/.test(args[at - 1])
  );
}

/** How many of a command's first words start avow itself: 0 if it starts something else. */
export function avowWordsIn(words: readonly string[]): number {
  const isAvow = (word: string): boolean =>
    programOf(word) === "avow" || /^((jsr|npm):)?@avow\/test(@[^/]+)?(\/cli)?$/.test(word) ||
    /(^|[\\/])runner[\\/]cli\.[jt]s$/.test(word);
  const at = /^(node|deno)$/.test(programOf(words[0]))
    ? words.findIndex((word, at) => at > 0 && !/^(-|(run|x)$)/.test(word))
    : 0;
  return at !== -1 && isAvow(words[at]) ? at + 1 : 0;
}

/** Whether a command is a linter, a formatter, or a type checker that builds nothing. */
export function isLinter([first, ...args]: readonly string[]): boolean {
  const program = programOf(first);
  if (/^(vue-)?tsc$|^tsgo$/.test(program)) {
    return args.some((word, at) => /^--noemit$/i.test(word) && args[at + 1] !== "false");
  }
  return LINTER.test(program) ||
    (Object.hasOwn(LINTER_SUBCOMMANDS, program) && LINTER_SUBCOMMANDS[program].test(args[0]));
}

/** Whether a command runs tests with a runner that avow has no dialect for. */
export function isOtherRunner([first, ...args]: readonly string[]): boolean {
  const program = programOf(first);
  return (OTHER_RUNNER.test(program) && !args.includes("install")) ||
    (program === "bun" && args[0] === "test");
}
