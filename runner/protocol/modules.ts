// Modules as the host hands them to a worker's registry.

/** How a module is asked for. A package may offer a different file to each. */
export type RequestKind = "import" | "require";

/** Where a file is wrong. Lines and columns count from 1. */
export interface SourceFault {
  readonly message: string;
  readonly line: number;
  readonly column: number;
  /** False if the file's syntax is not to blame, as when the compiler itself cannot be loaded. */
  readonly isSyntaxError?: boolean;
}

/** A module, ready to run. */
export interface ModuleSource {
  readonly url: string;
  /** `runtime` is what only the runtime's own loader can run, such as Wasm. A dialect runs `dialect` itself. */
  readonly format: "module" | "commonjs" | "json" | "runtime" | "dialect";
  /** With its source map inline, if it is not as it was written. */
  readonly code: string;
  readonly isCompiled?: boolean;
  /** Whether it is JSON that an import must say is JSON, as Node has it. */
  readonly needsAttribute?: boolean;
  /** It was written as an ES module, and is CommonJS because its project's compiler makes it so. */
  readonly wasModule?: boolean;
  /** It has a top-level await, so one that `wasModule` can only require it once it has run. */
  readonly awaits?: boolean;
  /** The URLs of the configs and the declarations that have a say in what it means. */
  readonly dependsOn?: readonly string[];
  /** What an ES module can import from it, if it is CommonJS. */
  readonly names?: readonly string[];
  /**
   * For the record: where a statement could be the first of each function's body. A negative number
   * is the offset of a body that is an expression.
   */
  readonly bodies?: readonly number[];
  /** It is current while its file has this stamp. avow's own have none, and are read once. */
  readonly stamp?: string;
  /** Why it cannot be loaded. */
  readonly fault?: SourceFault;
  /** Its file is not there. */
  readonly isMissing?: boolean;
}

/** Why a specifier leads nowhere. */
export interface Unresolved {
  readonly message: string;
  readonly code: string;
  /** The URLs of files that would have done. */
  readonly tried: readonly string[];
  readonly remedy?: string;
}

/** A specifier, as a module uses it. */
export interface ModuleRequest {
  readonly kind: RequestKind;
  readonly parent: string;
  readonly specifier: string;
}

/** A module that a worker has not had yet, with the URLs that its specifiers are known to lead to. */
export interface Delivered {
  readonly source: ModuleSource;
  readonly targets: Readonly<Record<RequestKind, Readonly<Record<string, string>>>>;
}

/** Where some requests lead, and the modules that are there or are imported from there. */
export interface Resolutions {
  readonly targets: readonly (string | Unresolved)[];
  readonly modules: readonly Delivered[];
}

/** How the further lines of a failed import's message start. A report shows them apart. */
export const ADVICE = { tried: "\nTried: ", remedy: "\nHint: " } as const;

/** Node makes new instances of ES modules only with this. Tests do not see it among their flags. */
export const VM_MODULES_FLAG = "--experimental-vm-modules";
