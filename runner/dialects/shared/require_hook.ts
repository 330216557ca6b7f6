// What the host tells a worker of a `require` hook for TypeScript that avow stands in for.

/** Packages look for ts-node by itself, and for the others only by their extensions. */
export type RequireHook = "ts-node" | "other";
