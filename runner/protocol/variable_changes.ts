// Changes to the environment, as one process tells another of them.

/** Environment variables to set, or with `null` to remove. */
export type VariableChanges = Readonly<Record<string, string | null>>;

/** Makes the changes to some variables, and returns those. */
export function withChanges(env: NodeJS.ProcessEnv, changes: VariableChanges): NodeJS.ProcessEnv {
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) delete env[name];
    else env[name] = value;
  }
  return env;
}
