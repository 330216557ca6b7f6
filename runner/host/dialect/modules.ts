// How a dialect changes what a module means. The two hooks are modelled on Node's.
import type { TestCompileOptions } from "../../../assert/instrument/compile.ts";
import type { ModuleRequest, Unresolved } from "../../protocol/modules.ts";
import type { Cache } from "../project/cache.ts";
import type { CompilerOptions, Project } from "../project/project.ts";
import type { Compiled, CompilerOutput } from "./compiled.ts";

/** The rules of one project of a runner. */
export interface ModuleRules {
  /** Equal rules have equal keys, and share their modules. */
  readonly key: string;
  /** Whether the `customConditions` of a tsconfig have no say within packages. */
  readonly ignoresCustomConditions?: boolean;
  /** Called once for a run. */
  open(context: ModuleContext): ModuleHooks;
}

/** Neither hook is asked about avow's own modules. */
export interface ModuleHooks {
  /** The URL that a request leads to. */
  resolve?(request: ModuleRequest): Promise<string | Unresolved>;
  /** The module at a file's URL, which may have a query. What it throws is the module's fault. */
  load?(url: string): Promise<Compiled>;
}

/** What the hooks can use. */
export interface ModuleContext {
  readonly root: string;
  readonly project: Project;
  readonly cache: Cache;
  /** Changes whenever avow's compiler does, so it belongs in the inputs of what is cached. */
  readonly compilerVersion: string;
  /** The user's further conditions for `exports` and `imports`. */
  readonly conditions: readonly string[];
  /** Whether a URL is the project's own, and not a package's. */
  isProjectUrl(url: string): boolean;
  isInModulePackage(path: string): boolean;
  /** Present if the file's assertions get diagrams. */
  assertionsOf(url: string): AssertionOptions | undefined;
  /** Resolves as avow does without a dialect. */
  resolve(request: ModuleRequest): Promise<string | Unresolved>;
  /** Loads as avow does without a dialect, or with its compiler's output in another form. */
  load(url: string, options?: LoadOptions): Promise<Compiled>;
}

/** What the rewrite of assertions is told about a file. */
export interface AssertionOptions {
  readonly displayName: string;
  readonly signatures: readonly string[];
}

/** How a dialect has avow load a file. */
export interface LoadOptions {
  /** `false` if a style or a picture is no module. */
  readonly assets?: boolean;
  readonly form?: OutputForm;
}

/** A form in which avow's compiler writes a module. The result is cached. */
export interface OutputForm {
  /** Tells the form from all others in the cache. */
  readonly name: string;
  /** The options to compile with, given the file's own. */
  compilerOptions(own: CompilerOptions): CompilerOptions;
  /** Only a cold cache calls this, so the parser is not loaded before. */
  loadCompiler(): Promise<CompileToForm>;
}

/** Compiles a file's text. */
export type CompileToForm = (
  text: string,
  options: TestCompileOptions,
  compilerOptions: CompilerOptions,
) => CompilerOutput;
