// The loaders of TypeScript that avow compiles in place of, and what each would make of a file.
import { join, resolve } from "node:path";
import { parseCompilerOptions, type TsconfigOptions } from "../../../../compiler/config/options.ts";
import { readTsconfig, type Tsconfig } from "../../../../compiler/config/tsconfig.ts";
import type { LoaderRules } from "../../../host/dialect/dialect.ts";
import { readJsonObject, statOf, stringsIn } from "../../../host/project/json_file.ts";
import { ancestorsOf } from "../../../host/project/manifests.ts";
import { UsageError } from "../../../host/usage_error.ts";
import type { Preloaded } from "../preloaded.ts";
import type { Variables } from "./inputs.ts";

const SUPERSEDED =
  /^(ts-node|tsx|esbuild-register|@swc-node\/register|@swc\/register|@esbuild-kit\/\w+-loader|sucrase\/register|jiti|tsconfig-paths|source-map-support|espower-typescript|intelli-espower-loader|espower-loader)(\/|$)/;
const TS_NODE = /^(ts-mocha$|ts-node(\/|$))/;
const HOOKS_REQUIRE =
  /^(tsx(\/cjs)?$|esbuild-register|@swc-node\/register|@swc\/register|sucrase\/register|espower-typescript)/;

const FOR_NODE = { module: "nodenext", esModuleInterop: true };
const OF_ESBUILD = { likeEsbuild: true, emitDecoratorMetadata: false };
/** The options that a loader puts in place of the tsconfig's. */
const OVERRIDES: readonly [RegExp, LoaderRules["options"]][] = [
  [/^(ts-mocha|ts-node(\/register.*)?)$/, { module: "commonjs" }],
  [/^(tsx(\/cjs)?|esbuild-register)$/, { ...FOR_NODE, ...OF_ESBUILD }],
  [/^tsx\/esm$/, OF_ESBUILD],
  [/^(@swc-node|@swc)\/register$/, FOR_NODE],
];

/** How a runner is told to load TypeScript. */
export interface LoaderRequest {
  /** The runner's program, and the modules that are loaded before the tests. */
  readonly names: readonly string[];
  /** The tsconfig that a flag names. */
  readonly tsconfig?: string;
  readonly cwd: string;
  readonly env: Variables;
}

/** Whether a module only does what avow does by itself: compile, map stacks or draw diagrams. */
export function isSuperseded(specifier: string): boolean {
  return SUPERSEDED.test(asPackage(specifier));
}

/** The kind of `require` hook that the modules would leave. */
export function requireHookOf(request: LoaderRequest): Preloaded["requireHook"] {
  return uses(request, TS_NODE) ? "ts-node" : uses(request, HOOKS_REQUIRE) ? "other" : undefined;
}

/** Nothing if there is no such loader. Throws a `UsageError` if its tsconfig is missing. */
export function loaderRulesOf(request: LoaderRequest): LoaderRules | undefined {
  const options = OVERRIDES.find(([loader]) => uses(request, loader))?.[1];
  const { cwd, env } = request;
  if (!uses(request, TS_NODE)) {
    const named = request.tsconfig ??
      (uses(request, /^tsx(\/|$)/) ? env.TSX_TSCONFIG_PATH : env.TS_NODE_PROJECT);
    const tsconfig = named && uses(request, SUPERSEDED) ? tsconfigAt(named, cwd) : undefined;
    return options || tsconfig ? { options, tsconfig } : undefined;
  }
  // Unlike an editor, ts-node has one tsconfig for all files.
  const named = request.tsconfig ?? env.TS_NODE_PROJECT;
  const tsconfig = named
    ? tsconfigAt(named, cwd)
    : ancestorsOf(cwd).map((folder) => join(folder, "tsconfig.json")).find(statOf);
  const config = tsconfig ? readTsconfig(tsconfig) : undefined;
  const section = sectionOf(config);
  return {
    tsconfig,
    options: {
      ...tsconfig && parseCompilerOptions(section.compilerOptions, tsconfig),
      ...optionsOfVariable(request),
      ...options,
    },
    handOver: reasonForTsNode(section, config, env),
  };
}

function asPackage(specifier: string): string {
  return specifier.replace(/^(\.\/)?node_modules\//, "");
}

function uses({ names }: LoaderRequest, loader: RegExp): boolean {
  return names.some((name) => loader.test(asPackage(name)));
}

function tsconfigAt(named: string, cwd: string): string {
  const place = resolve(cwd, named);
  const path = statOf(place)?.isDirectory() ? join(place, "tsconfig.json") : place;
  if (statOf(path)) return path;
  throw new UsageError(`The tests are to be compiled by ${named}, but there is no ${path}.`);
}

/** The `ts-node` section, which a tsconfig inherits key by key. */
function sectionOf(config: Tsconfig | undefined): Record<string, unknown> {
  const sections = config?.sources.map((path) => readJsonObject(path)?.["ts-node"]) ?? [];
  return Object.assign({}, ...sections.reverse());
}

function optionsOfVariable({ cwd, env }: LoaderRequest): TsconfigOptions {
  const variable = "TS_NODE_COMPILER_OPTIONS";
  let stated: unknown;
  try {
    stated = JSON.parse(env[variable] || "{}");
  } catch (cause) {
    throw new UsageError(`${variable} must be JSON, but it is ${env[variable]}`, { cause });
  }
  return parseCompilerOptions(stated, variable, cwd);
}

function reasonForTsNode(
  section: Record<string, unknown>,
  config: Tsconfig | undefined,
  env: Variables,
): string | undefined {
  const preload = stringsIn(section.require).find((name) => !isSuperseded(name));
  if (preload) return `ts-node is set to load ${preload}`;
  const compiler = env.TS_NODE_COMPILER ?? section.compiler ?? "typescript";
  if (compiler !== "typescript") return `ts-node is set to compile with ${compiler}`;
  const transformer = config?.options.plugins?.find(({ transform }) => transform)?.transform;
  return transformer && `the tsconfig has the transformer ${transformer}`;
}
