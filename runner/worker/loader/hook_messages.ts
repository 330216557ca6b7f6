// What a worker and Node's thread for module hooks say to each other.
import type { MessagePort } from "node:worker_threads";

/** What that thread is told when it starts. */
export interface HooksSetup {
  readonly port: MessagePort;
  readonly rootUrl: string;
  /** The specifiers of the dialects' modules, besides avow's own. */
  readonly provided: readonly string[];
  /** It is 1 while the worker is blocked in the user's call of `register`, and can give no answer. */
  readonly isRegistering: Int32Array;
}

/** A module's code, as a hook returns it. */
export interface Loaded {
  readonly format: "module";
  readonly source: string;
}

/** Asks for the module at a URL or, with a parent, where a specifier leads. */
export interface HookQuestion {
  readonly id: number;
  readonly url: string;
  readonly parent?: string;
}

/** Without an answer, the runtime does as it would have. */
export interface HookAnswer {
  readonly id: number;
  readonly answer?: Loaded | string;
  readonly error?: unknown;
}
