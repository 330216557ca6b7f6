// What a call of the runtime's makes a file depend on. A function that is not named here may read
// anything, so a file that calls it is never remembered. That goes for whatever a later release of a
// runtime adds, too. In these lists `*` stands for any letters, and a name also stands for its `Sync`.
import { GLOBALS } from "../known_safe.ts";

/** What a call means. Each effect but `pure` has a method of its name in `Effects`. */
export type Effect =
  | "pure"
  | "reads"
  | "opens"
  | "probes"
  | "stats"
  | "lists"
  | "follows"
  | "overwrites"
  | "alters"
  | "copies"
  | "links"
  | "makesTemporary"
  | "listens"
  | "connects"
  | "fetches"
  | "looksUp"
  | "readsVariable"
  | "readsVariables"
  | "loadsEnvFile"
  | "loadsAddon"
  | "binds"
  | "makesContext"
  | "compiles"
  | "clones"
  | "startsProcess"
  | "startsThread";

/** The members of one object, by their effects. The first list that has a name holds. */
export type Members = Readonly<Partial<Record<Effect, string>>>;

const IS_DENO = "Deno" in globalThis;
const CLIENTS = "fetch WebSocket WebSocketStream EventSource WebTransport";

/**
 * The `node:` modules that read only the clock, chance and the kind of machine, and all else by way
 * of {@link WATCHED_MODULES}.
 */
export const PURE_MODULES: ReadonlySet<string> = new Set(
  ("_http_common assert assert/strict async_hooks buffer console constants crypto " +
    "diagnostics_channel domain events http http2 https os path path/posix path/win32 perf_hooks " +
    "punycode querystring readline readline/promises stream stream/consumers stream/promises " +
    "stream/web string_decoder sys test timers timers/promises tls tty url util util/types v8 zlib")
    .split(" "),
);

// What takes a descriptor depends on the call that opened it.
const FILES: Members = {
  pure: "close fchmod fchown fdatasync fstat fsync ftruncate futimes read readv write writev Dir " +
    "Dirent Stats ReadStream WriteStream File*Stream _toUnixTimestamp",
  reads: "readFile openAsBlob createReadStream",
  opens: "open",
  probes: "exists",
  stats: "access stat lstat",
  lists: "readdir opendir",
  follows: "realpath readlink",
  overwrites: "writeFile",
  alters: "appendFile createWriteStream *chmod *chown *utimes mkdir rm rmdir truncate unlink",
  copies: "copyFile cp link rename",
  links: "symlink",
  makesTemporary: "mkdtemp",
};

const DNS: Members = { pure: "*DefaultResultOrder", looksUp: "lookup" };

/** The other `node:` modules that a remembered file may import, and objects that they lead to. */
export const WATCHED_MODULES: Readonly<Record<string, Members>> = {
  "child_process": { pure: "ChildProcess", startsProcess: "*" },
  "child_process.ChildProcess.prototype": { startsProcess: "spawn", pure: "*" },
  "cluster": { startsProcess: "fork" },
  "dns": DNS,
  "dns/promises": DNS,
  "fs": FILES,
  "fs.realpath": { follows: "native" },
  "fs.realpathSync": { follows: "native" },
  "fs/promises": FILES,
  "module": {
    pure: "Module SourceMap createRequire isBuiltin find* stripTypeScriptTypes wrap _* " +
      "syncBuiltinESMExports *CompileCache* *SourceMapsSupport",
  },
  "net": { pure: "*" },
  "net.Server.prototype": { listens: "listen", pure: "*" },
  "net.Socket.prototype": { connects: "connect", pure: "*" },
  "process": {
    loadsEnvFile: "loadEnvFile",
    loadsAddon: "dlopen",
    binds: "binding _linkedBinding",
    probes: "chdir",
    pure: `${GLOBALS.parts!.process.safe} unref set* assert _*`,
  },
  "vm": { makesContext: "createContext", compiles: "Script compileFunction runIn*", pure: "*" },
  "worker_threads": { startsThread: "Worker", pure: "*" },
};

/** The global object, and objects that it leads to. */
export const WATCHED_GLOBALS: Readonly<Record<string, Members>> = {
  "globalThis": {
    clones: "structuredClone",
    startsThread: "Worker",
    // Node's go through `net.Socket`.
    fetches: IS_DENO ? CLIENTS : "",
    pure: `${GLOBALS.safe} ${CLIENTS} Performance* *GlobalScope`,
  },
  "globalThis.CacheStorage.prototype": { pure: "constructor" },
  "globalThis.Deno": {
    pure: "test bench exit exitCode cwd execPath inspect umask uid gid hostname loadavg os* " +
      "*emory* cpuUsage consoleSize *refTimer upgradeWebSocket *SignalListener FsFile SeekMode " +
      "Permission* ChildProcess startTls std* args pid ppid noColor mainModule",
    reads: "readFile readTextFile",
    opens: "open",
    probes: "chdir",
    stats: "stat lstat",
    lists: "readDir",
    follows: "realPath readLink",
    overwrites: "create writeFile writeTextFile",
    alters: "chmod chown mkdir remove truncate utime",
    copies: "copyFile link rename",
    links: "symlink",
    makesTemporary: "makeTempDir makeTempFile",
    listens: "listen listenTls serve",
    connects: "connect connectTls",
    startsProcess: "Command run spawn*",
  },
  "globalThis.Deno.env": {
    readsVariable: "get has",
    readsVariables: "toObject",
    pure: "set delete",
  },
};
