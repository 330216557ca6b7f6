// What a test can change that belongs to its whole process. A worker that is reused puts it back
// itself, and the lane does so for one that has ended.

/** A runtime's way to the state of the process. */
export interface ProcessState {
  readEnvironment(): Record<string, string | undefined>;
  /** Without a value, removes the variable. */
  setVariable(name: string, value: string | undefined): void;
  cwd(): string;
  chdir(folder: string): void;
  umask(mask?: number): number;
  /** On Windows, to remove TZ does not bring back the system's time zone. */
  readonly keepsLastZone: boolean;
}

const { hasOwn, keys } = Object;

/** The folder may be gone, and Deno may be denied any of these values. */
function readIfAble<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Notes the environment, the working directory and the umask. The result puts them back. */
export function rememberState(state: ProcessState): () => void {
  const readEnvironment = () => readIfAble(state.readEnvironment) ?? {};
  const then = readEnvironment();
  const names = keys(then);
  const folder = readIfAble(state.cwd);
  const mask = readIfAble(state.umask);
  const zone = state.keepsLastZone && new Intl.DateTimeFormat().resolvedOptions().timeZone;
  return () => {
    if (zone) state.setVariable("TZ", zone);
    const now = readEnvironment();
    for (const name of keys(now)) if (!hasOwn(then, name)) state.setVariable(name, undefined);
    for (const name of names) if (now[name] !== then[name]) state.setVariable(name, then[name]);
    if (folder !== undefined && readIfAble(state.cwd) !== folder) state.chdir(folder);
    if (mask !== undefined && state.umask() !== mask) state.umask(mask);
  };
}

/** The state as Deno has it. Its `process.env` reads the variables one at a time. */
export function denoState({ build, env, cwd, chdir, umask }: typeof Deno): ProcessState {
  const { toObject, set, delete: remove } = env;
  return {
    readEnvironment: toObject,
    setVariable(name, value): void {
      if (value !== undefined) return set(name, value);
      // Before 2.9.6 only setting it is noticed. What is no zone's name stands for the system's.
      if (name === "TZ" && build.os !== "windows") set(name, "/etc/localtime,");
      remove(name);
    },
    cwd,
    chdir,
    umask,
    keepsLastZone: build.os === "windows",
  };
}

/** The state as Node has it. */
export function nodeState({ env, cwd, chdir, platform, umask }: NodeJS.Process): ProcessState {
  return {
    readEnvironment: () => ({ ...env }),
    setVariable: (name, value) => value === undefined ? delete env[name] : env[name] = value,
    cwd,
    chdir,
    umask,
    keepsLastZone: platform === "win32",
  };
}
