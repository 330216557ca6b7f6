// How Vitest or Jest changes what a module means, for the files that were written for it.

/** A regular expression, as it travels. */
export interface Pattern {
  readonly source: string;
  readonly flags: string;
}

/** Stands for other specifiers, of which the first that leads somewhere is taken. `$1` is a group. */
export interface Alias extends Pattern {
  readonly to: readonly string[];
}

/** Compiler options in the words of a tsconfig, which win over the file's own. */
export type OptionOverrides = Readonly<Record<string, unknown>>;

/** A transformer of Jest's that runs for real. */
export interface Transformer {
  readonly path: string;
  readonly options: object;
  /** What it is told of the project. */
  readonly config: object;
}

/** The transformer that Jest would use for the paths that fit. */
export interface Transform extends Pattern {
  /** Babel and swc move imports to the top, and give `import *` a copy that can be written to. */
  readonly style: "tsc" | "babel";
  readonly compilerOptions: OptionOverrides;
  /** The path of the tsconfig that it reads, if not the file's own. */
  readonly tsconfig?: string;
  /** Present if avow's compiler cannot stand in for it. */
  readonly transformer?: Transformer;
}

interface CommonRules {
  /** Equal rules have equal keys. */
  readonly key: string;
  readonly aliases: readonly Alias[];
  readonly conditions: readonly string[];
  /** What a specifier may leave out, with dots. */
  readonly extensions: readonly string[];
  /** The names or paths of the folders that hold packages. */
  readonly folders: readonly string[];
}

/** Under Vitest the project's modules run as functions, whose exports can be replaced. */
export interface VitestRules extends CommonRules {
  readonly runner: "vitest";
  readonly root: string;
  /** The paths in packages that run as the project's own do. */
  readonly inlined: readonly Pattern[];
  /** Whether a tsconfig's `paths` come before packages. */
  readonly prefersPaths: boolean;
  /** The fields of a package.json that come before `main`. */
  readonly mainFields: readonly string[];
  /** The packages that are found from the root, whoever imports them. */
  readonly deduped: readonly string[];
  /** Present if the project's Vite runs plugins. They may compile for a server or for a browser. */
  readonly plugins?: { readonly key: string; readonly ssr: boolean };
  /** The styles that Vite processes. Any other is empty. */
  readonly styles: { readonly include: readonly Pattern[]; readonly exclude: readonly Pattern[] };
  /** Whether a class of a CSS module has a hash of its file in its name. */
  readonly scopesClasses: boolean;
  readonly inlinesSvg: boolean;
  readonly compilerOptions: OptionOverrides;
}

/** Under Jest they become CommonJS. */
export interface JestRules extends CommonRules {
  readonly runner: "jest";
  readonly transforms: readonly Transform[];
  /** Fits the paths, with forward slashes, that are left as they are. */
  readonly untransformed: string;
  /** Whether a package's `exports` count. */
  readonly readsExports: boolean;
  /** The paths of the project's own resolver, of its root, and of Jest's package that calls it. */
  readonly resolver?: { readonly path: string; readonly rootDir: string; readonly caller: string };
  /** Present if Jest runs ES modules as such, with the further extensions that count as those. */
  readonly esExtensions?: readonly string[];
}

/** The rules of either runner. */
export type RunnerRules = VitestRules | JestRules;

/** The rules that a file's dialects bring, if any. */
export function rulesOf(
  { vitest, jest }: Readonly<Record<string, unknown>>,
): RunnerRules | undefined {
  return ((vitest ?? jest) as { rules: RunnerRules } | undefined)?.rules;
}

/** The expression that a pattern stands for. */
export function regExpOf({ source, flags }: Pattern): RegExp {
  return new RegExp(source, flags);
}
