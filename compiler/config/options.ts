// The compiler options that bear on what runs, and how they are read from a config.
import { dirname, resolve } from "node:path";
import { isRecord } from "./json_file.ts";
import { ConfigError } from "./config_error.ts";

/** Compiler options. Paths are absolute, and words such as a `target` are in lower case. */
export interface TsconfigOptions {
  readonly target?: string;
  readonly module?: string;
  /** Such as `react`, `react-jsx`, `react-jsxdev`, `precompile` or `preserve`. */
  readonly jsx?: string;
  readonly jsxImportSource?: string;
  readonly jsxFactory?: string;
  readonly jsxFragmentFactory?: string;
  readonly jsxPrecompileSkipElements?: readonly string[];
  readonly reactNamespace?: string;
  readonly experimentalDecorators?: boolean;
  readonly emitDecoratorMetadata?: boolean;
  readonly useDefineForClassFields?: boolean;
  readonly verbatimModuleSyntax?: boolean;
  readonly preserveValueImports?: boolean;
  readonly importsNotUsedAsValues?: string;
  readonly isolatedModules?: boolean;
  readonly esModuleInterop?: boolean;
  readonly strict?: boolean;
  readonly strictNullChecks?: boolean;
  readonly alwaysStrict?: boolean;
  readonly noEmit?: boolean;
  readonly emitDeclarationOnly?: boolean;
  readonly outFile?: string;
  readonly outDir?: string;
  readonly rootDir?: string;
  readonly baseUrl?: string;
  /** In a finished config the targets are absolute too. */
  readonly paths?: Readonly<Record<string, readonly string[]>>;
  readonly rootDirs?: readonly string[];
  readonly customConditions?: readonly string[];
  readonly moduleSuffixes?: readonly string[];
  readonly plugins?: readonly { readonly transform?: string }[];
}

interface Kind {
  readonly wanted: string;
  fits(value: unknown): boolean;
  read?(value: never, absolute: (path: string) => string): unknown;
}

const isString = (value: unknown): boolean => typeof value === "string";
const isStrings = (value: unknown): boolean => Array.isArray(value) && value.every(isString);

const SWITCH: Kind = { wanted: "a boolean", fits: (value) => typeof value === "boolean" };
const TEXT: Kind = { wanted: "a string", fits: isString };
const WORD: Kind = { ...TEXT, read: (word: string) => word.toLowerCase() };
const PATH: Kind = { ...TEXT, read: (path: string, absolute) => absolute(path) };
const TEXTS: Kind = { wanted: "a list of strings", fits: isStrings };

const KINDS: Readonly<Record<keyof TsconfigOptions, Kind>> = {
  target: WORD,
  module: WORD,
  jsx: WORD,
  jsxImportSource: TEXT,
  jsxFactory: TEXT,
  jsxFragmentFactory: TEXT,
  jsxPrecompileSkipElements: TEXTS,
  reactNamespace: TEXT,
  experimentalDecorators: SWITCH,
  emitDecoratorMetadata: SWITCH,
  useDefineForClassFields: SWITCH,
  verbatimModuleSyntax: SWITCH,
  preserveValueImports: SWITCH,
  importsNotUsedAsValues: WORD,
  isolatedModules: SWITCH,
  esModuleInterop: SWITCH,
  strict: SWITCH,
  strictNullChecks: SWITCH,
  alwaysStrict: SWITCH,
  noEmit: SWITCH,
  emitDeclarationOnly: SWITCH,
  outFile: PATH,
  outDir: PATH,
  rootDir: PATH,
  baseUrl: PATH,
  paths: {
    wanted: 'an object of lists, such as { "@/*": ["./src/*"] }',
    fits: (value) => isRecord(value) && Object.values(value).every(isStrings),
  },
  rootDirs: { ...TEXTS, read: (paths: string[], absolute) => paths.map(absolute) },
  customConditions: TEXTS,
  moduleSuffixes: TEXTS,
  plugins: {
    wanted: "a list of objects",
    fits: (value) => Array.isArray(value) && value.every(isRecord),
  },
};

/** A path that a config in `folder` gives. `${configDir}` is the folder of the config in use. */
export function absolutePath(written: string, folder: string, configDir: string): string {
  const path = written.replaceAll("\\", "/");
  const rest = /^\$\{configDir\}(.*)/is.exec(path)?.[1];
  return rest === undefined ? resolve(folder, path) : resolve(configDir, `./${rest}`);
}

/** The options that the config at `path` states. One that it sets to null is there as undefined. */
export function parseCompilerOptions(
  stated: unknown,
  path: string,
  configDir: string = dirname(path),
): TsconfigOptions {
  const absolute = (written: string): string => absolutePath(written, dirname(path), configDir);
  const known = Object.entries(isRecord(stated) ? stated : {})
    .filter(([key]) => Object.hasOwn(KINDS, key));
  return Object.fromEntries(known.map(([key, value]) => {
    if (value === null) return [key, undefined];
    const { wanted, fits, read } = KINDS[key as keyof TsconfigOptions];
    if (fits(value)) return [key, read ? read(value as never, absolute) : value];
    throw new ConfigError(
      `"${key}" in ${path} must be ${wanted}, but it is ${JSON.stringify(value)}.`,
    );
  }));
}
