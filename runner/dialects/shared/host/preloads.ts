// The modules that another runner is told to load before the tests.
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { UsageError } from "../../../host/usage_error.ts";
import type { Config } from "../../../host/config/options.ts";
import type { SuiteRequest } from "../../../host/dialect/dialect.ts";
import { listOf } from "../../../host/project/json_file.ts";
import type { Preloaded } from "../preloaded.ts";
import { installedPackage } from "./installed.ts";
import { isSuperseded, type LoaderRequest, requireHookOf } from "./typescript_loader.ts";

const ON_DENO = "Deno" in globalThis;
const LOADER = /^--(experimental-)?loader=/;
const COMPILES_NOTHING = /^(dotenv|chai|should|reflect-metadata)(\/|$)/;
const PRELOAD = /^--(require|import|(experimental-)?loader)=/;

/** What the flags that another runner hands to Node amount to. */
export interface NodeFlags {
  /** The modules to load before each file, as they were typed. */
  readonly preloads: readonly string[];
  /** Whether there is a module besides those: a loader, or one that avow stands in for. */
  readonly hasLoader: boolean;
  readonly loaderRequest: LoaderRequest;
  readonly config: Config;
  readonly preloaded: Preloaded;
  /** Whether nothing is loaded first that could compile TypeScript. */
  readonly isBare: boolean;
  readonly notices: readonly string[];
}

/**
 * Reads flags for Node, and those in NODE_OPTIONS. `runnersOwn` are flags of the same meaning that
 * the runner acts on itself.
 */
export function readNodeFlags(
  words: readonly string[],
  { program, cwd, chosen }: SuiteRequest & { readonly program: string },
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
  const preloads = [...valuesOf(/^--require=/), ...valuesOf(/^--import=/)]
    .filter((name) => !isSuperseded(name));
  const conditions = valuesOf(/^--conditions=/);
  const tsconfig = valuesOf(/^--tsconfig=/).at(-1);
  // Node really loads those of a command such as `node -r ts-node/register mocha.js`.
  const all = [...named, ...modulesNamedIn([...options, ...listOf(chosen.nodeArguments)])];
  const loaderRequest = { names: [program, ...all], tsconfig, cwd, env: variables };
  return {
    loaderRequest,
    isBare: /^(node|_?mocha)$/.test(program) && listOf(chosen.require).length === 0 &&
      all.every((name) => COMPILES_NOTHING.test(name)),
    hasLoader: named.length > preloads.length,
    preloaded: {
      execArgv: ON_DENO ? [] : [
        ...program === "tsx" ? flagOfTsx(cwd) : [],
        ...flagsIn(words).filter((flag) => PRELOAD.test(flag)),
      ],
      nodeOptions: isInherited ? undefined : variables.NODE_OPTIONS,
      requireHook: requireHookOf(loaderRequest),
    },
    preloads,
    config: {
      nodeArguments: ON_DENO ? [] : nodeArguments,
      environmentVariables: isInherited || options.length === 0 ? {} : { NODE_OPTIONS: "" },
      denoArguments: ON_DENO ? onDeno.filter((flag) => flag !== undefined) : [],
      conditions: conditions.length > 0 ? conditions : undefined,
    },
    notices: lost.length > 0
      ? [`These flags are Node's, and have no effect on Deno: ${lost.join(" ")}`]
      : [],
  };
}

/** The modules that some of Node's flags have it load first. */
export function modulesNamedIn(words: readonly string[]): string[] {
  return flagsIn(words).filter((flag) => PRELOAD.test(flag)).map((flag) =>
    flag.replace(PRELOAD, "")
  );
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
