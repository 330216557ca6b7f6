// The tools that start Jest with a config of their own.

/** The programs whose `test` command starts Jest: each one's package, and its script that does. */
export const WRAPPERS: Readonly<Record<string, { name: string; script: string } | undefined>> = {
  __proto__: null as never,
  "react-scripts": { name: "react-scripts", script: "scripts/test.js" },
  "kcd-scripts": { name: "kcd-scripts", script: "dist/scripts/test.js" },
};

/** Leads the arguments that a launcher gave to `jest.run`. Unlike `jest`, that sets no NODE_ENV. */
export const FROM_LAUNCHER = "--from-launcher";
