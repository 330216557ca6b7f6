// What a file may call, and still leave its worker as good as new. A member that is not named here
// may keep state that cannot be seen, so calling it replaces the worker. That goes for whatever a
// later release of a runtime adds, too. In these lists `*` stands for any letters.

/** What is known of one object's functions. */
export interface Surface {
  /** The members that leave nothing behind, or only what shows in properties. */
  readonly safe: string;
  /** More that are safe where the worker can list the files and sockets that are open. */
  readonly opening?: string;
  /** More that are safe where the worker knows of every timer. */
  readonly timing?: string;
  /** Safe members that hand work to another thread, whose end must be waited for. */
  readonly background?: string;
  /** Says which of their calls do, if not all. */
  readonly backgroundIf?: (args: readonly unknown[]) => boolean;
  /** Safe members whose result, or its promise, has a prototype that no property leads to. */
  readonly revealing?: string;
  /** Safe members whose result is closed when the file ends, by its `close`, which calls no one. */
  readonly closing?: string;
  /** Members that are safe only for some arguments. */
  readonly safeIf?: Readonly<Record<string, (args: readonly unknown[]) => boolean>>;
  /** Safe members whose result later files may get too, so that it must be recorded. */
  readonly sharing?: readonly string[];
  /** Members, or paths to them, that are judged by lists of their own. */
  readonly parts?: Readonly<Record<string, Surface>>;
  /** The `node:` modules whose classes its results are instances of. */
  readonly brings?: string;
}

const IS_DENO = "Deno" in globalThis;
const ALL: Surface = { safe: "*" };
const EVENTS = "on once off emit addListener prepend* remove*Listener* *MaxListeners listener* " +
  "rawListeners eventNames addEventListener dispatchEvent constructor";

// These packages' addons are functions of their arguments. Each `require` of one makes new exports.
const STATELESS_ADDON =
  /[\\/]node_modules[\\/](bcrypt|argon2|bufferutil|utf-8-validate|@node-rs[\\/](bcrypt|argon2)[^\\/]*|@rollup[\\/]rollup-[^\\/]+)[\\/]/;

/** Whether a native addon is known to keep nothing, and to call back only when a job has ended. */
export function isStatelessAddon(path: unknown): boolean {
  return typeof path === "string" && STATELESS_ADDON.test(path);
}

const CONSOLE: Surface = {
  safe: "log info debug warn error trace dir dirxml table assert clear Console _std*ErrorHandler " +
    "createTask timeStamp",
};

const PERFORMANCE: Surface = {
  safe:
    `now toJSON mark markResourceTiming measure clear* getEntries* eventLoopUtilization ${EVENTS}`,
};

const SUBTLE: Surface = { safe: "*", background: "*", revealing: "*Key" };

const PROCESS: Surface = {
  safe:
    "nextTick cwd chdir hrtime uptime *Usage *Memory get*id getgroups *kill umask emitWarning " +
    "exit reallyExit abort getBuiltinModule getActiveResourcesInfo _getActive* loadEnvFile " +
    `hasUncaughtExceptionCaptureCallback _rawDebug _tickCallback _fatalException ref ${EVENTS}`,
  // chai asks for the first as it loads.
  safeIf: {
    binding: (args) => args[0] === "util" || args[0] === "constants",
    dlopen: (args) => isStatelessAddon(args[1]),
  },
  sharing: ["binding"],
  parts: {
    report: { safe: "getReport writeReport" },
    finalization: { safe: "" },
  },
};

const DENO: Surface = {
  safe: "test bench exit cwd chdir execPath inspect kill umask uid gid hostname loadavg os* " +
    "networkInterfaces *emory* cpuUsage consoleSize refTimer unrefTimer resolveDns listen* connect* startTls " +
    "serve upgradeWebSocket addSignalListener removeSignalListener watchFs Command ChildProcess spawn* " +
    "FsFile SeekMode Permission* open* create* read* write* stat* lstat* realPath* remove* rename* " +
    "copyFile* mkdir* makeTemp* chmod* chown* link* symlink* truncate* utime*",
  revealing: "listen* connect* startTls watchFs",
  parts: { permissions: { safe: "query*" } },
};

/** The global object. */
export const GLOBALS: Surface = {
  safe:
    "Object Function Array Number Boolean String Symbol BigInt Date RegExp Promise Proxy *Error " +
    "Map Set WeakMap WeakSet WeakRef FinalizationRegistry Iterator *Array *ArrayBuffer DataView *DisposableStack eval " +
    "parseFloat parseInt isFinite isNaN escape unescape *codeURI* atob btoa structuredClone " +
    "queueMicrotask setTimeout setInterval setImmediate clearTimeout clearInterval clearImmediate " +
    "Buffer Blob File FileReader FormData Headers Request Response URL* Text*coder* DOM* *Event " +
    "EventTarget AbortController AbortSignal *Stream *Stream*Reader *Stream*Writer *Stream*Request " +
    "*Stream*Controller *QueuingStrategy MessageChannel MessagePort Crypto* SubtleCrypto Navigator " +
    "Performance PerformanceEntry PerformanceMark PerformanceMeasure PerformanceResourceTiming " +
    "BroadcastChannel Window Location Storage ImageData alert confirm prompt " +
    "reportError close gc addEventListener removeEventListener dispatchEvent",
  closing: "BroadcastChannel",
  background: "*ompressionStream",
  parts: {
    console: CONSOLE,
    process: PROCESS,
    Deno: DENO,
    performance: PERFORMANCE,
    Atomics: {
      safe: "add and compareExchange exchange isLockFree load notify or pause store sub wait xor",
    },
    // On Deno its timer is not one of `node:timers`.
    AbortSignal: { safe: "abort any", timing: IS_DENO ? "" : "timeout" },
    crypto: { safe: "*", parts: { "subtle.__proto__": SUBTLE } },
    navigator: { safe: "*", parts: { "locks.__proto__": { safe: "query" } } },
    Intl: { safe: "*", parts: { "Segmenter.prototype": { safe: "*", revealing: "segment" } } },
    WebAssembly: { safe: "*", background: "compile* instantiate*" },
    URL: { safe: "parse canParse *ObjectURL" },
    // On Deno these are the runner's own, and their items are properties.
    localStorage: IS_DENO ? ALL : { safe: "" },
    sessionStorage: IS_DENO ? ALL : { safe: "" },
    caches: { safe: "" },
  },
};

const FILES = "access* appendFile* *chmod* *chown* close* copyFile* cp* exists* *stat* *sync* " +
  "*Sync *truncate* *utimes* glob* link* mkdir* mkdtemp* read* realpath* rename* rm* symlink* " +
  "unlink* write* Dir Dirent Stats _toUnixTimestamp";

/** A server or a socket that was told not to keep the thread alive still has its descriptor. */
const NET: Surface = {
  safe: "isIP* BlockList SocketAddress getDefault* _normalizeArgs",
  opening: "connect create* Server Socket Stream",
  brings: "stream",
};

const HTTP: Surface = {
  safe: "validateHeader* IncomingMessage OutgoingMessage ServerResponse",
  opening: "get request createServer Server Agent ClientRequest _connectionListener",
  brings: "net",
};

const DNS: Surface = { safe: "lookup* resolve* reverse Resolver get*" };

/** The `node:` modules. To import any other replaces the worker. */
export const MODULES: Readonly<Record<string, Surface | undefined>> = {
  // These hold no state, or none but that of the process, which a fresh worker would share.
  ...Object.fromEntries(
    ("assert assert/strict buffer constants os path path/posix path/win32 punycode " +
      "querystring readline readline/promises stream/consumers stream/promises stream/web " +
      "string_decoder timers tty url util/types").split(" ").map((name) => [name, ALL]),
  ),
  // msw and nock take their parser from it.
  "_http_common": { safe: "HTTPParser _check* isLenient", brings: "http" },
  "async_hooks": { safe: "AsyncLocalStorage AsyncResource execution* triggerAsyncId" },
  "child_process": {
    safe: "*Sync",
    opening: "exec execFile spawn fork ChildProcess",
    parts: { "ChildProcess.prototype": { safe: "constructor spawn kill ref send disconnect" } },
    brings: "net",
  },
  // Packages such as shortid only ask whether they are in a worker of it.
  "cluster": { safe: EVENTS, brings: "child_process" },
  "console": CONSOLE,
  "crypto": {
    safe: "*",
    background: "pbkdf2 scrypt hkdf argon2 generateKey generateKeyPair generatePrime checkPrime " +
      "randomBytes randomFill randomInt sign verify diffieHellman *capsulate",
    backgroundIf: (args) => typeof args[args.length - 1] === "function",
    parts: { "webcrypto.subtle.__proto__": SUBTLE },
  },
  "dgram": { safe: "", opening: "createSocket Socket" },
  "diagnostics_channel": {
    safe: "channel tracingChannel hasSubscribers unsubscribe Channel",
    // A channel has its subscribers in its properties.
    sharing: ["channel", "tracingChannel", "Channel"],
  },
  "dns": { ...DNS, parts: { promises: DNS } },
  "dns/promises": DNS,
  "events": {
    safe: "EventEmitter* init on once get* listenerCount addAbortListener",
    // With no emitter, it sets the default past its accessor.
    safeIf: { setMaxListeners: (args) => args.length > 1 },
  },
  "fs": {
    safe: FILES,
    opening: "open opendir openAsBlob create*Stream *ReadStream *WriteStream Utf8Stream",
    brings: "fs/promises",
  },
  "fs/promises": { safe: FILES, opening: "open opendir", revealing: "open" },
  "http": HTTP,
  "http2": { safe: "get*Settings Http2Server*", brings: "tls" },
  "https": { ...HTTP, brings: "http tls" },
  "module": {
    safe:
      "Module SourceMap createRequire isBuiltin find* stripTypeScriptTypes syncBuiltinESMExports " +
      "register* wrap getCompileCacheDir _load _resolve* _findPath _nodeModulePaths _stat _readPackage",
  },
  "net": NET,
  "perf_hooks": {
    safe: "Performance PerformanceEntry PerformanceMark PerformanceMeasure createHistogram",
    revealing: "createHistogram",
    parts: { performance: PERFORMANCE },
  },
  "process": PROCESS,
  "stream": {
    safe:
      "Stream Readable Writable Duplex Transform PassThrough pipeline finished compose destroy " +
      "duplexPair addAbortSignal is* _* getDefaultHighWaterMark",
  },
  "timers/promises": { safe: "", timing: "set*" },
  "tls": {
    safe: "checkServerIdentity convert* createSecureContext SecureContext get*",
    opening: "connect createServer Server TLSSocket",
    brings: "net",
  },
  "util": {
    safe:
      "is* format* inspect inherits promisify callbackify debug debuglog styleText strip* toUSVString " +
      "parse* get* diff aborted transferableAbort* Text*coder MIME* log deprecate _*",
  },
  "v8": {
    safe:
      "serialize deserialize *erializer get* cachedDataVersionTag isStringOneByteRepresentation",
  },
  "vm": {
    safe:
      "createContext isContext runInContext runInNewContext compileFunction createScript *Script *Module",
    parts: {
      "Script.prototype": { safe: "constructor runInContext runInNewContext createCachedData" },
    },
  },
  "worker_threads": {
    closing: "BroadcastChannel",
    safe: "*Channel MessagePort receiveMessageOnPort getEnvironmentData mark* isMarked*",
  },
  "zlib": {
    safe: "*",
    background: "create* *flate *flateRaw *zip *ompress",
  },
};

/** The accessors, besides the global object's, that are undone by setting the old value again. */
export const SET_BACK: ReadonlySet<unknown> = new Set(
  "defaultMaxListeners captureRejections exitCode globalAgent ReadStream WriteStream FileReadStream FileWriteStream _stdout _stderr"
    .split(" "),
);

/**
 * graceful-fs, which much of npm depends on, defines this on the global object and on `fs` without
 * saying that it can be removed. If it is there already, it stays removable.
 */
export const GRACEFUL_FS_QUEUE: symbol = Symbol.for("graceful-fs.queue");
