// What the host tells a worker of the modules that Node was told to load first.

/** How those modules would show, had Node loaded them. avow loads them itself, or stands in. */
export interface Preloaded {
  /** Node's flags that name them. */
  readonly execArgv: readonly string[];
  /** NODE_OPTIONS, if a lane is started without it. */
  readonly nodeOptions?: string;
  /** A `require` hook for TypeScript. Packages look for ts-node by itself. */
  readonly requireHook?: "ts-node" | "other";
}
