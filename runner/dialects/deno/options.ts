// What the host tells a worker of a file that may call `Deno.test`.

/** What the `test` key of a deno.json asks of each `Deno.test`. */
export interface DenoTestConfig {
  readonly sanitizeOps: boolean;
  readonly sanitizeResources: boolean;
  readonly hasPermissions: boolean;
}

/** The name of the dialect, on the host's side and in a worker. */
export const DENO_TEST = "deno test";

/** Why `deno test` must run a file whose tests ask for what only it can do. */
export const NEEDS_DENO_TEST = 'only it can enforce "permissions" and "sanitizeOps"';
