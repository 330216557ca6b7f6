// The modules that another runner is told to load before the tests.
import { createRequire } from "node:module";
import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import { UsageError } from "../../../host/usage_error.ts";
import type { Config } from "../../../host/config/options.ts";
import type { Suite } from "../../../host/dialect/dialect.ts";
import type { Preloaded } from "../preloaded.ts";
import { installedPackage } from "./installed.ts";

const ON_DENO = "Deno" in globalThis;
const LOADER = /^--(experimental-)?loader=/;
const PRELOAD = /^--(require|import|(experimental-)?loader)=/;
const COMPILES_TYPESCRIPT =
  /^(ts-node|tsx|esbuild-register|@swc-node\/register|@swc\/register|@esbuild-kit\/\w+-loader|sucrase\/register|jiti|tsconfig-paths|source-map-support|espower-typescript|intelli-espower-loader|espower-loader)(\/|$)/;
const HOOKS_REQUIRE =
  /^(tsx(\/cjs)?$|esbuild-register|@swc-node\/register|@swc\/register|sucrase\/register|espower-typescript)/;

/** Whether a module only does what avow does by itself: compile, map stacks or draw diagrams. */
function isSuperseded(specifier: string): boolean {
  return COMPILES_TYPESCRIPT.test(asPackage(specifier));
}

function asPackage(specifier: string): string {
  return specifier.replace(/^(\.\/)?node_modules\//, "");
}

/** What the flags that another runner hands to Node amount to. */
export interface NodeFlags {
  /** The modules to load before each file, as they were typed. */
  readonly preloads: readonly string[];
  /** Those, the loaders, and the modules that avow stands in for. */
  readonly named: readonly string[];
  /** The tsconfig that a flag names. */
  readonly tsconfig?: string;
  readonly config: Config;
  readonly typeScriptOutput: Suite["typeScriptOutput"];
  readonly preloaded: Preloaded;
  readonly notices: readonly string[];
}

/**
 * Reads flags for Node, and those in NODE_OPTIONS. `runnersOwn` are flags of the same meaning that
 * the runner acts on itself.
 */
export function readNodeFlags(
  words: readonly string[],
  { program, cwd }: { readonly program: string; readonly cwd: string },
  runnersOwn: readonly string[] = [],
): NodeFlags {
  const variables = process.env;
  const options = variables.NODE_OPTIONS?.match(/\S+/g) ?? [];
  const isInherited = !options.some((word) => isSuperseded(word.replace(/^-.*=/, ""))) && !ON_DENO;
  const flags = flagsIn([...isInherited ? [] : options, ...words, ...runnersOwn]);
  const valuesOf = (name: RegExp): string[] =>
    flags.filter((flag) => name.test(flag)).map((flag) => flag.slice(flag.indexOf("=") + 1));
  const named = [...valuesOf(/^--require=/), ...valuesOf(/^--import=/), ...valuesOf(LOADER)];
  const nodeArguments = flags.filter((flag) =>
    LOADER.test(flag)
      ? !isSuperseded(flag.replace(LOADER, ""))
      : !/^--(require|import|conditions|tsconfig)=/.test(flag)
  );
  const onDeno = nodeArguments.map((flag) =>
    /^--expose[-_]gc$/.test(flag)
      ? "--v8-flags=--expose-gc"
      : /^--env-file=/.test(flag)
      ? flag
      : undefined
  );
  const lost = ON_DENO ? nodeArguments.filter((_, at) => !onDeno[at]) : [];
  const loader = lost.find((flag) => LOADER.test(flag));
  if (loader) throw new UsageError(`Deno has nothing like ${loader}. Run avow on Node.`);
  const tsconfig = [
    ...valuesOf(/^--tsconfig=/),
    variables.TS_NODE_PROJECT,
    variables.TSX_TSCONFIG_PATH,
  ]
    .find((path) => path && basename(path) !== "tsconfig.json");
  const conditions = valuesOf(/^--conditions=/);
  const uses = (tool: RegExp): boolean =>
    [program, ...named].some((name) => tool.test(asPackage(name)));
  return {
    named,
    tsconfig: valuesOf(/^--tsconfig=/).at(-1),
    typeScriptOutput: uses(/^(ts-mocha|ts-node(\/register.*)?)$/)
      ? { module: "commonjs" }
      : uses(/^(tsx(\/cjs)?|esbuild-register)$/)
      ? { module: "nodenext", esModuleInterop: true, readOnlyExports: true }
      : uses(/^(@swc-node|@swc)\/register$/)
      ? { module: "nodenext", esModuleInterop: true }
      : undefined,
    preloaded: {
      execArgv: ON_DENO ? [] : [
        ...program === "tsx" ? flagOfTsx(cwd) : [],
        ...flagsIn(words).filter((flag) => PRELOAD.test(flag)),
      ],
      nodeOptions: isInherited ? undefined : variables.NODE_OPTIONS,
      requireHook: uses(/^(ts-mocha|ts-node(\/.*)?)$/)
        ? "ts-node"
        : uses(HOOKS_REQUIRE)
        ? "other"
        : undefined,
    },
    preloads: [...valuesOf(/^--require=/), ...valuesOf(/^--import=/)].filter((name) =>
      !isSuperseded(name)
    ),
    config: {
      nodeArguments: ON_DENO ? [] : nodeArguments,
      environmentVariables: isInherited || options.length === 0 ? {} : { NODE_OPTIONS: "" },
      denoArguments: ON_DENO ? onDeno.filter((flag) => flag !== undefined) : [],
      conditions: conditions.length > 0 ? conditions : undefined,
    },
    notices: [
      ...tsconfig
        ? [
          `The test script names ${tsconfig}, but avow finds each file's tsconfig as an editor does.`,
        ]
        : [],
      ...lost.length > 0
        ? [`These flags are Node's, and have no effect on Deno: ${lost.join(" ")}`]
        : [],
    ],
  };
}

/** The value of a flag stands after a `=`, or is the next word. */
function flagsIn(words: readonly string[]): string[] {
  const flags: string[] = [];
  for (const word of words) {
    if (word.startsWith("-")) flags.push({ "-r": "--require", "-C": "--conditions" }[word] ?? word);
    else flags.push(`${flags.pop()}=${word}`);
  }
  return flags;
}

/** The command `tsx` starts Node with this. A child process may have another working folder. */
function flagOfTsx(cwd: string): string[] {
  const tsx = installedPackage("tsx", cwd);
  return tsx ? [`--import=${pathToFileURL(createRequire(tsx.path).resolve("tsx"))}`] : [];
}
