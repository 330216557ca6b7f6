// Sees which environment variables are read.

/** The name that stands for the list of all names. No variable can have it. */
export const ALL_NAMES = "=";

const { defineProperty, deleteProperty, get, getOwnPropertyDescriptor, has, ownKeys, set } =
  Reflect;
const { getPrototypeOf, setPrototypeOf } = Reflect;

/** Watches `process.env` and its copies. */
export class VariableWatch {
  readonly note: (name: string) => void;
  readonly #unrecorded: <Result>(act: () => Result) => Result;
  readonly #watched = new WeakSet<object>();
  #expectsCopy = false;
  /** The names whose values a copy that is watched itself has yet to take. */
  #uncopied = new Set<string | symbol>();

  constructor(note: (name: string) => void, unrecorded: <Result>(act: () => Result) => Result) {
    this.note = note;
    this.#unrecorded = unrecorded;
  }

  noteAll(variables: object): void {
    for (const name of [ALL_NAMES, ...Object.keys(variables)]) this.note(name);
  }

  isWatched(value: unknown): boolean {
    return this.#watched.has(value as object);
  }

  /** Has every look at `holder.env` noted. */
  watch(holder: { env: object }): void {
    // To list the names is to ask for each one's descriptor, and then to use no more of it.
    let listed = new Set<string | symbol>();
    const note = (name: string | symbol): void => {
      if (typeof name === "string") this.note(name);
    };
    const { env } = holder;
    const unrecorded = this.#unrecorded;
    const handler: ProxyHandler<object> = {
      get: (_, name) => {
        if (!this.#uncopied.delete(name)) note(name);
        return unrecorded(() => get(env, name));
      },
      has: (_, name) => (note(name), has(env, name)),
      getOwnPropertyDescriptor: (_, name) => {
        if (!listed.delete(name)) note(name);
        return unrecorded(() => getOwnPropertyDescriptor(env, name));
      },
      ownKeys: () => {
        const names = unrecorded(() => ownKeys(env));
        listed = new Set(names);
        if (this.#expectsCopy) this.#uncopied = new Set(names);
        else note(ALL_NAMES);
        this.#expectsCopy = false;
        return names;
      },
      set: (_, name, value) => unrecorded(() => set(env, name, value)),
      defineProperty: (_, name, property) => defineProperty(env, name, property),
      deleteProperty: (_, name) => deleteProperty(env, name),
      getPrototypeOf: () => getPrototypeOf(env),
      setPrototypeOf: (_, prototype) => setPrototypeOf(env, prototype),
    };
    setPrototypeOf(handler, null);
    // The engine checks each trap against the target. Deno's `process.env` would then read `Deno.env`.
    const target = "Deno" in globalThis ? unrecorded(() => ({ ...env })) : env;
    this.#watched.add(holder.env = new Proxy(target, handler));
  }

  withCopy<Result>(make: () => Result, holderOf: (made: Result) => { env: object }): Result {
    this.#expectsCopy = true;
    try {
      const made = make();
      if (!this.#expectsCopy) this.watch(holderOf(made));
      return made;
    } finally {
      this.#expectsCopy = false;
      this.#uncopied.clear();
    }
  }
}
