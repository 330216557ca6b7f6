// Notes what a process reads: files, folders, modules and environment variables. It replaces the
// runtime's functions for good, so it belongs in a process of its own.
import { createRequire, syncBuiltinESMExports } from "node:module";
import { dirname, isAbsolute, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { PACKAGE_URL } from "../../../protocol/own_modules.ts";
import { type Input, OBSERVERS, type Variables } from "./inputs.ts";

type Way = Input[0];

const { readFileSync } = process.getBuiltinModule("node:fs");
const FILE_FUNCTIONS: Partial<Record<Way, string>> = {
  content: "readFile open createReadStream",
  kind: "exists access stat lstat",
  target: "realpath readlink",
  listing: "readdir opendir",
  unknown: "glob",
};
const UNFORESEEABLE = {
  "node:child_process": "exec execFile spawn fork",
  "node:net": "connect createConnection",
  "node:tls": "connect",
};

// Nearly every tool has this package, which looks among the variables for the options of its log.
const LISTS_FOR_LOGGING = /[\\/]debug[\\/]src[\\/]node\.js\b/;

/** What a tool does that looks like an input, and is none. */
export interface Exemptions {
  /** Fits a program whose result depends only on what it is given, such as a compiler. */
  readonly programs?: RegExp;
  /** Fits the file of code that copies the environment, and then uses none of it unseen. */
  readonly copiers?: RegExp;
  /** Fits a file that the tool makes from other inputs, and removes again. */
  readonly temporaryFiles?: RegExp;
}

const LOADS_FIRST = /^(-r$|--(require|import|(experimental-)?loader|env-file))/;

/** The one recorder of a process. */
export class InputRecorder {
  readonly #initial: Variables = { ...process.env };
  readonly #env = process.env;
  readonly #ignoredFolders: string[] = [];
  readonly #seen = new Set<string>();
  readonly #modules = createRequire(resolve("package.json")).cache;
  readonly #exemptions: Exemptions;
  #inputs: Input[] = [];
  #isPaused = false;
  #moduleCount = -1;

  constructor(exemptions: Exemptions = {}) {
    this.#exemptions = exemptions;
    const fs = process.getBuiltinModule("node:fs");
    for (const [way, names] of Object.entries(FILE_FUNCTIONS)) {
      for (const owner of [fs, fs.promises]) this.#watch(owner, names, way as Way);
    }
    for (const [name, functions] of Object.entries(UNFORESEEABLE)) {
      this.#watch(process.getBuiltinModule(name)!, functions, "unknown");
    }
    this.#watch(fs.realpathSync, "native", "target");
    this.#watch(globalThis, "fetch", "unknown");
    this.#watchFailedRequires();
    syncBuiltinESMExports();
    this.#watchVariables();
    // What these have read came before anyone could watch.
    if (process.execArgv.some((flag) => LOADS_FIRST.test(flag))) this.note("unknown", "preload");
  }

  /** The variables that the process has set, or with `null` removed. */
  get changedVariables(): Record<string, string | null> {
    const [before, now] = [this.#initial, this.#env];
    return Object.fromEntries(
      Object.keys({ ...before, ...now }).filter((name) => before[name] !== now[name])
        .map((name) => [name, now[name] ?? null]),
    );
  }

  /** Adds an input, as it is now. A variable counts as the process got it. */
  note(way: Way, subject: string): void {
    const key = `${way} ${subject}`;
    if (this.#isPaused || this.#seen.has(key)) return;
    this.#seen.add(key);
    if (this.#ignoredFolders.some((folder) => subject.startsWith(folder))) return;
    if (this.#exemptions.temporaryFiles?.test(subject)) return;
    this.#isPaused = true;
    this.#inputs.push([way, subject, OBSERVERS[way](subject, this.#initial)]);
    this.#isPaused = false;
  }

  /** Leaves out what lies in a folder, such as a tool's own cache. */
  ignore(folder: string): void {
    this.#ignoredFolders.push(folder);
  }

  /** Does something whose inputs the caller notes by itself. */
  async without<Result>(act: () => Promise<Result>): Promise<Result> {
    this.#isPaused = true;
    try {
      return await act();
    } finally {
      this.#isPaused = false;
    }
  }

  /** The inputs that are new since the last call. */
  async take(): Promise<Input[]> {
    const required = Object.keys(this.#modules);
    if (required.length !== this.#moduleCount) {
      this.#moduleCount = required.length;
      const imported = await importedFiles();
      for (const path of [...required, ...imported]) this.note("content", path);
      // On Deno an ES module gets the functions of `node:fs` as they were, and so reads unseen.
      const readsUnseen = (path: string): boolean =>
        /["'](node:)?fs\b|\bDeno\./.test(readFileSync(path, "utf8"));
      if ("Deno" in globalThis && imported.some(readsUnseen)) this.note("unknown", "import");
    }
    return this.#inputs.splice(0);
  }

  /** Has what was noted before count again when it is next looked at. */
  startOver(): void {
    this.#seen.clear();
  }

  #watchVariables(): void {
    const { copiers } = this.#exemptions;
    // A spread lists the names and reads each value at one place in the code. A loop has two.
    let copy: string | undefined;
    const get = (env: Variables, name: string | symbol): unknown => {
      if (copy && placeCalling(get) !== copy) copy = undefined;
      if (typeof name === "string" && !copy) this.note("variable", name);
      return Reflect.get(env, name);
    };
    const ownKeys = (env: Variables): (string | symbol)[] => {
      const place = placeCalling(ownKeys);
      copy = copiers?.test(place) ? place : undefined;
      if (!LISTS_FOR_LOGGING.test(place)) this.note("variableNames", "");
      return Reflect.ownKeys(env);
    };
    process.env = new Proxy(process.env, {
      get,
      ownKeys,
      has: (env, name) => (get(env, name), name in env),
      set: (env, name, value) => Reflect.set(env, name, value),
    });
  }

  /** A config may try for a module that is optional. The runtime looks for it past `node:fs`. */
  #watchFailedRequires(): void {
    const Module = process.getBuiltinModule("node:module");
    const real = Reflect.get(Module, "_resolveFilename");
    const apply = (_: unknown, self: unknown, args: [string, { path?: string }?]): unknown => {
      try {
        return Reflect.apply(real, self, args);
      } catch (error) {
        const [request, parent] = args;
        const isPath = request.startsWith(".") || isAbsolute(request);
        if (isPath) this.note("listing", dirname(resolve(parent?.path ?? "", request)));
        else this.note("kind", resolve("node_modules", request));
        throw error;
      }
    };
    Reflect.set(Module, "_resolveFilename", new Proxy(real, { apply }));
  }

  #watch(owner: object, names: string, way: Way): void {
    for (const name of names.split(" ").flatMap((name) => [name, `${name}Sync`])) {
      const real: unknown = Reflect.get(owner, name);
      if (typeof real !== "function") continue;
      const apply = (_: unknown, self: unknown, args: unknown[]): unknown => {
        const [subject, options] = args;
        const isDeep = way === "listing" && (options as { recursive?: boolean })?.recursive;
        if (way === "unknown" || isDeep) {
          if (isDeep || !this.#exemptions.programs?.test(`${subject}`)) this.note("unknown", name);
        } else if (subject instanceof URL) this.note(way, fileURLToPath(subject));
        else if (typeof subject === "string") this.note(way, resolve(subject));
        // To start a program is to copy every variable, on which an exempt one does not depend.
        const wasPaused = this.#isPaused;
        this.#isPaused ||= way === "unknown";
        try {
          return Reflect.apply(real, self, args);
        } finally {
          this.#isPaused = wasPaused;
        }
      };
      Reflect.set(owner, name, new Proxy(real, { apply }));
    }
  }
}

/** The frame of the code that has called a function which is running. */
function placeCalling(running: (...args: never[]) => unknown): string {
  const holder = { stack: "" };
  Error.captureStackTrace(holder, running);
  return holder.stack.split("\n").find((line) => /:\d+\)?$/.test(line)) ?? "";
}

/** The loader of ES modules reads past `node:fs`, but the engine can list what it has compiled. */
async function importedFiles(): Promise<string[]> {
  const session = new (process.getBuiltinModule("node:inspector").Session)();
  const paths: string[] = [];
  session.connect();
  session.on("Debugger.scriptParsed", ({ params: { url, isModule } }) => {
    const isOthers = url.startsWith("file:") && !url.startsWith(`${PACKAGE_URL}runner/`);
    if (isModule && isOthers) paths.push(fileURLToPath(url));
  });
  await new Promise((resolve) => session.post("Debugger.enable", resolve));
  session.disconnect();
  return paths;
}
