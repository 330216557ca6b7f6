// Files, suites and tests as Vitest's libraries and its users see them.
import type { Retry } from "../options.ts";

/** A function of a test's, about whose parameters avow knows nothing. */
export type Callback = (...args: unknown[]) => unknown;

interface CommonTask {
  id: string;
  readonly name: string;
  readonly fullName: string;
  readonly fullTestName?: string;
  readonly file: FileTask;
  /** Absent at the top of the file. */
  readonly suite?: SuiteTask;
  mode: "run" | "skip" | "todo";
  readonly meta: Record<string, unknown>;
  readonly tags: readonly string[];
  readonly concurrent?: boolean;
  readonly shuffle?: boolean;
  readonly each?: boolean;
  result?: TaskResult;
}

/** How a task has fared so far. */
export interface TaskResult {
  state: "run" | "pass" | "fail" | "skip";
  errors?: unknown[];
  readonly retryCount?: number;
  readonly repeatCount?: number;
  readonly startTime: number;
}

/** A suite. */
export interface SuiteTask extends CommonTask {
  readonly type: "suite";
  readonly tasks: (SuiteTask | TestTask)[];
}

/** A file. */
export interface FileTask extends SuiteTask {
  readonly filepath: string;
  readonly projectName?: string;
  readonly pool?: string;
}

/** A test. */
export interface TestTask extends CommonTask {
  readonly type: "test";
  readonly fullTestName: string;
  readonly timeout: number;
  readonly retry?: Retry;
  readonly repeats?: number;
  readonly fails?: boolean;
  readonly annotations: object[];
  context?: TaskContext;
  onFinished?: Callback[];
  onFailed?: Callback[];
  /** The assertions that have yet to settle. */
  promises?: Promise<unknown>[];
}

/** What a test and its hooks are given, and where its fixtures are put. */
export type TaskContext = Record<string, unknown>;

/** A file's id. Tests use ids as names for what they store, so no two files may have the same. */
export function fileIdOf(name: string, project = ""): string {
  let hash = 0;
  for (const character of name + project) hash = Math.imul(hash, 31) + character.charCodeAt(0) | 0;
  return `${hash}`;
}

/** A test's name after those of its suites that have one. Its snapshots are stored under that. */
export function wholeNameOf({ name, suite }: TestTask | SuiteTask): string {
  return [suite && wholeNameOf(suite), name].filter(Boolean).join(" > ");
}

/** A name as Vitest takes it: text, or a function or a class. */
export function titleOf(name: unknown): string {
  return typeof name === "function" ? name.name || "<anonymous>" : String(name);
}

/** Whether a value can be awaited. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}
