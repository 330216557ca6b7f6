// What each kind of call tells the recorder.
import { isObject, original } from "../../platform/builtins.ts";
import { IMPORTS_UNSEEN } from "../../platform/input_listener.ts";
import { builtin, pathOf, realProcess } from "../../platform/node_modules.ts";
import { type Callable, proxyOf, replaceMethod } from "../intercept.ts";
import { isStatelessAddon } from "../known_safe.ts";
import { withoutCounters } from "./counters.ts";
import type { Effect } from "./known_pure.ts";
import type { Recorder } from "./recorder.ts";

/** A call of one of the runtime's functions. */
export interface WatchedCall {
  readonly name: string;
  /** An effect may replace them. */
  readonly args: unknown[];
}

/** Sees a call before it is made. What it returns sees the result, and gives the caller's. */
export type Effects = Readonly<
  Record<Exclude<Effect, "pure">, (call: WatchedCall) => void | ((result: never) => unknown)>
>;

interface Address {
  readonly port?: number | string;
  readonly host?: string;
  readonly hostname?: string;
  readonly path?: string;
}

const { dirname, isAbsolute, resolve } = builtin("node:path");
const { isPromise, isUint8Array } = builtin("node:util").types;
const { runInContext } = builtin("node:vm");
const { Buffer } = builtin("node:buffer");
const { URL } = builtin("node:url");
const cwd = realProcess.cwd.bind(realProcess);
const LOCAL = /^(localhost|127\.0\.0\.1|0\.0\.0\.0|\[?::1?\]?|::ffff:127\.0\.0\.1|)$/;

/** Nothing for a descriptor or a handle. */
function pathIn(value: unknown): string | undefined {
  const { href } = Object(value);
  const text = isUint8Array(value)
    ? Buffer.from(value).toString()
    : href?.startsWith("file:")
    ? pathOf(href)
    : value;
  if (typeof text !== "string") return undefined;
  return isAbsolute(text) ? resolve(text) : resolve(cwd(), text);
}

/** Has the recorder hear of the text of each function that is read in a realm. */
export function watchFunctionTexts(prototype: object, recorder: Recorder): void {
  const redefine = (object: object, key: PropertyKey, { value }: { value?: unknown }): boolean =>
    Reflect.defineProperty(object, key, { value });
  replaceMethod({ redefine }, prototype, "toString", (real) =>
    proxyOf(real, {
      apply(_, self): string {
        const text = withoutCounters(original.apply(real, self, []) as string);
        recorder.noteFunctionText(text);
        return text;
      },
    }));
}

/** The effects, as they tell a recorder. */
export function effectsOn(recorder: Recorder): Effects {
  const withPath = (act: (path: string, second: unknown) => void) => ({ args }: WatchedCall) => {
    const path = pathIn(args[0]);
    if (path !== undefined) act(path, args[1]);
  };
  const contexts = new WeakSet<object>();
  const alters = (path: string): void => recorder.noteChange("kind", path);
  const connect = ({ port, host, hostname = host, path }: Address): void => {
    const isOwn = recorder.servers.map((addressOf) => addressOf()).some((own) =>
      path
        ? own === path || Object(own).path === path
        : LOCAL.test(hostname ?? "") && Object(own).port === Number(port)
    );
    if (!isOwn) recorder.noteDoubt("connects to a server that it did not start");
  };
  const fetch = (address: string): void => {
    const { protocol, hostname, port } = new URL(address);
    if (protocol === "file:") recorder.notePath("content", pathOf(address));
    else if (protocol !== "data:" && protocol !== "blob:") connect({ hostname, port });
  };
  return {
    reads: withPath((path) => recorder.notePath("content", path)),
    opens: withPath((path, how) => {
      const { truncate, write, append } = Object(how);
      if (truncate || how === "w" || how === "w+") recorder.noteOverwrite(path);
      else if (write || append || (typeof how === "string" && /^[aw]/.test(how))) {
        recorder.noteChange("content", path);
      } else recorder.notePath("content", path);
    }),
    probes: withPath((path) => recorder.notePath("kind", path)),
    stats: withPath((path) => recorder.notePath("stats", path)),
    lists: withPath((path, options) =>
      recorder.notePath(Object(options).recursive ? "tree" : "listing", path)
    ),
    follows: withPath((path) => recorder.notePath("target", path)),
    overwrites({ args: [file, , options] }): void {
      const [path, { append, flag = "w" }] = [pathIn(file), Object(options)];
      if (path === undefined) return;
      if (append || flag !== "w") alters(path);
      else recorder.noteOverwrite(path);
    },
    alters: withPath(alters),
    copies: withPath((from, to) => {
      recorder.noteCopy(from);
      alters(pathIn(to)!);
    }),
    links({ args: [target, link] }): void {
      const path = pathIn(link)!;
      alters(path);
      const leadsTo = typeof target === "string" ? resolve(dirname(path), target) : pathIn(target)!;
      if (!recorder.isOwn(leadsTo)) recorder.noteDoubt("makes a link to what it did not write");
    },
    makesTemporary({ args }): ((result: unknown) => unknown) | void {
      const note = (made: unknown): unknown => (recorder.noteMade(pathIn(made)), made);
      const done = args.at(-1) as Callable;
      if (typeof done !== "function") {
        return (result) => isPromise(result) ? result.then(note) : note(result);
      }
      args[args.length - 1] = (error: unknown, made: unknown) => done(error, note(made));
    },
    listens: () => (server: { addr?: unknown; address(): unknown }) => {
      // It may have closed by the time that a test makes sure of just that.
      let known: unknown;
      const addressOf = (): unknown => known = server.addr ?? server.address() ?? known;
      addressOf();
      recorder.servers.push(addressOf);
      return server;
    },
    connects({ args }): void {
      // `net.connect` passes its arguments on as one list.
      const [first, host] = args.flat();
      if (isObject(first)) connect(first);
      else if (Number.isNaN(Number(first))) connect({ path: `${first}` });
      else connect({ port: Number(first), host: typeof host === "string" ? host : undefined });
    },
    fetches({ args: [request] }): (result: unknown) => unknown {
      fetch(`${Object(request).url ?? request}`);
      const follow = (response: unknown): unknown => {
        const { redirected, url } = response as Response;
        if (redirected) fetch(url);
        return response;
      };
      return (result) => isPromise(result) ? result.then(follow) : result;
    },
    looksUp({ args: [name] }): void {
      if (!LOCAL.test(`${name}`)) recorder.noteDoubt("looks up a host's name");
    },
    readsVariable: ({ args: [name] }) => recorder.variables.note(`${name}`),
    readsVariables: () => (all: object) => (recorder.variables.noteAll(all), all),
    loadsEnvFile: ({ args: [path = ".env"] }) => recorder.notePath("content", pathIn(path)!),
    loadsAddon({ args: [, path] }): void {
      if (isStatelessAddon(path)) recorder.notePath("content", pathIn(path)!);
      else recorder.noteDoubt("loads a native addon");
    },
    binds({ name, args: [binding] }): void {
      if (!/^(util|constants|natives|uv)$/.test(`${binding}`)) recorder.noteDoubt(`uses ${name}`);
    },
    makesContext: () => (context: object) => {
      // A context may be handed in again.
      if (contexts.has(context)) return context;
      contexts.add(context);
      watchFunctionTexts(runInContext("(() => {}).constructor.prototype", context), recorder);
      recorder.counters.declare((script) => runInContext(script, context));
      return context;
    },
    compiles({ args }): void {
      const isByRuntime = (options: unknown): boolean =>
        isObject(options) && typeof Reflect.get(options, "importModuleDynamically") === "symbol";
      if (isByRuntime(args.at(-1))) recorder.noteDoubt(IMPORTS_UNSEEN);
    },
    clones({ args }): void {
      // No proxy can be cloned.
      if (recorder.variables.isWatched(args[0])) args[0] = { ...args[0] as object };
    },
    startsProcess: () => recorder.noteDoubt("starts a process"),
    startsThread: () => recorder.noteDoubt("starts a thread"),
  };
}
