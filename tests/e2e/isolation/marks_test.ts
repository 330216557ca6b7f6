// Under the default isolation, no file can tell that another ran before it. One file leaves a mark,
// and the next must see just what the first file of a fresh worker sees.
import assert from "node:assert/strict";
import { WORKER_ID } from "../faults/support.ts";
import { e2e } from "../harness.ts";

type Marks = Record<string, [leave: string, look: string]>;

const protoOf = (instance: string): [string, string] => [
  `Object.getPrototypeOf(${instance}).mark = 1`,
  `Object.getPrototypeOf(${instance}).mark`,
];
const set = (place: string, value = "1"): [string, string] => [`${place} = ${value}`, place];

/** Marks that are put back, so that the worker is kept. */
const PUT_BACK: Marks = {
  global: set("globalThis.mark"),
  symbol: set('globalThis[Symbol.for("mark")]'),
  inherited: ["Object.prototype.mark = 1", "({}).mark"],
  descriptor: ["Object.prototype.get = Object.prototype.value = () => 1", '"get" in {}'],
  replaced: ["Date.now = Array.prototype.at = () => 7", "[Date.now() === 7, [1].at(0)]"],
  onFunction: set("Array.prototype.map.mark"),
  functionName: ['Object.defineProperty(Math.max, "name", { value: "mark" })', "Math.max.name"],
  functionLength: ["delete Math.min.length", "Math.min.length"],
  onGetter: set('Object.getOwnPropertyDescriptor(Map.prototype, "size").get.mark'),
  removed: ["delete JSON.parse", "Reflect.ownKeys(JSON).map(String)"],
  hidden: ['Object.defineProperty(Math, "abs", { enumerable: true })', "Object.keys(Math)"],
  prototype: ["Object.setPrototypeOf(Math, { mark: 1 })", "Math.mark"],
  iterator: protoOf("[].values()"),
  generator: protoOf("async function* () {}"),
  timeout: protoOf("((timer) => (clearTimeout(timer), timer))(setTimeout(() => {}))"),
  headers: protoOf("new Headers().entries()"),
  lazyGlobal: set("TextDecoderStream.prototype.mark"),
  behindGetter: set("crypto.subtle.mark"),
  accessor: ["globalThis.Buffer = 1", "typeof Buffer"],
  stackLimit: set("Error.stackTraceLimit", "3"),
  stackFormat: ["Error.prepareStackTrace = () => 1", "typeof new Error().stack"],
  variable: set("process.env.MARK"),
  environment: ["process.env = {}", '"PATH" in process.env'],
  argument: ['process.argv.push("mark")', "process.argv.length"],
  listener: ['process.on("mark", () => {})', 'process.listenerCount("mark")'],
  ...Object.fromEntries(["exit", "uncaughtException", "unhandledRejection"].map((event) => [
    event,
    [`process.on("${event}", () => {})`, `process.listenerCount("${event}")`],
  ])),
  stream: ["process.stdout.write = () => true", 'console.log("heard")'],
  timing: ['performance.mark("mark")', 'performance.getEntriesByName("mark").length'],
  builtin: ['require("fs").readFileSync = 1', 'typeof (await import("node:fs")).readFileSync'],
  builtinClass: set('require("net").Socket.prototype.mark'),
  binding: set('process.binding("util").mark'),
  // `node:crypto` adds to them as it loads.
  constants: set('(require("crypto"), process.binding("constants")).mark'),
  promises: set('process.getBuiltinModule("fs").promises.mark'),
  options: set('require("util").inspect.defaultOptions.depth', "9"),
  maxListeners: set('require("events").defaultMaxListeners', "3"),
  metadata: ['require("reflect-metadata")', "Reflect.registry"],
  graceful: [
    'for (const on of [globalThis, require("fs")]) Object.defineProperty(on, Symbol.for("graceful-fs.queue"), { get: () => 1 })',
    'require("fs")[Symbol.for("graceful-fs.queue")]',
  ],
  extension: set('require.extensions[".mark"]'),
  loader: ['require("module")._load = () => 1', 'typeof require("path")'],
  cache: ["require.cache.mark = { exports: 1 }", '"mark" in require.cache'],
  esModule: set('(await import("./state.js")).state.mark'),
  commonJs: set('require("./state.cjs").mark'),
  json: set('require("./state.json").mark'),
  esPackage: set('(await import("modern")).state.mark'),
  oldPackage: set('require("old").mark'),
  packageJson: ['require("old/large.json").deep[0].mark = 1', 'require("old/large.json")'],
  protoKey: ["0", 'Object.keys(require("old/proto.json"))'],
  ownFunction: set('require("./callee.cjs").mark'),
  runner: [
    'for (const word of [test, test.serial, test.after.always]) Reflect.set(word, "mark", 1)',
    '[test, test.serial, test.after.always].map((word) => Object.hasOwn(word, "mark"))',
  ],
  runnersAssert: set("assert.mark"),
  context: protoOf("t"),
  library: set('(await import("@avow/test/chain")).optionChain.mark'),
  publicKey: protoOf(
    'require("crypto").generateKeyPairSync("ec", { namedCurve: "P-256" }).publicKey',
  ),
  privateKey: protoOf('require("crypto").generateKeyPairSync("ed25519").privateKey'),
  webKey: protoOf(
    'await crypto.subtle.generateKey({ name: "HMAC", hash: "SHA-256" }, true, ["sign"])',
  ),
  fileHandle: protoOf(
    'await require("fs/promises").open("state.js").then(async (file) => (await file.close(), file))',
  ),
  bigStats: protoOf('require("fs").statSync(".", { bigint: true })'),
  segments: protoOf('new Intl.Segmenter().segment("a")'),
  histogram: protoOf('require("perf_hooks").createHistogram()'),
  namedChannel: set('require("diagnostics_channel").channel("named").mark'),
  subscriber: [
    'require("diagnostics_channel").tracingChannel("traced").subscribe({ start() {} })',
    'require("diagnostics_channel").hasSubscribers("tracing:traced:start")',
  ],
  deprecation: ["0", 'warningsOf(require("util").deprecate(() => {}, "Old.", "OLD1"))'],
  stub: [
    'Object.defineProperty(globalThis, "matchMedia", { value: 1 })',
    '"matchMedia" in globalThis',
  ],
  stubs: [
    "Object.defineProperties(process.stdout, { stubbed: { value: 1 } })",
    "process.stdout.stubbed",
  ],
  stubbedTwice: [
    'for (const value of [1, 2]) Object.defineProperty(globalThis, "twice", { value, writable: true }); ' +
    't.throws(() => Object.defineProperty(globalThis, "twice", { configurable: true }))',
    "globalThis.twice",
  ],
  closedServer: [
    'await new Promise((go) => { const server = require("http").createServer().listen(0, "127.0.0.1", () => server.close(go)); })',
    "0",
  ],
};

/** Marks that cannot be put back or cannot be seen, so that the worker is replaced. */
const LASTING: Marks = {
  frozen: ["Object.freeze(Math)", "Object.isFrozen(Math)"],
  describedStub: [
    'Object.defineProperty(globalThis, "fixed", { value: 1 }); ' +
    't.false(Object.getOwnPropertyDescriptor(globalThis, "fixed").configurable)',
    "globalThis.fixed",
  ],
  deletedStub: [
    'Object.defineProperty(globalThis, "kept", { value: 1 }); t.throws(() => delete globalThis.kept)',
    "globalThis.kept",
  ],
  allMaxListeners: ['require("events").setMaxListeners(4)', "0"],
  runtimeWarning: ["new Buffer(1)", "0"],
  evaluatedImport: ['await (0, eval)("(url) => import(url)")("node:os")', "0"],
  readOnly: [
    'Reflect.defineProperty(Math, "abs", { value: 1, writable: false, configurable: false })',
    "typeof Math.abs",
  ],
  lexical: ['require("vm").runInThisContext("let lexical = 1")', "typeof lexical"],
  counter: ['console.count("mark")', "0"],
  descriptorLeft: ['require("fs").openSync("state.js")', "0"],
  highWaterMark: [
    'require("stream").setDefaultHighWaterMark(true, 5)',
    'require("stream").getDefaultHighWaterMark(true)',
  ],
  channel: [
    'require("diagnostics_channel").subscribe("mark", () => {})',
    'require("diagnostics_channel").hasSubscribers("mark")',
  ],
  hook: ['require("async_hooks").createHook({ init() {} }).enable()', "0"],
  unknownModule: ['require("domain")', '"domain" in process && process.domain'],
  otherBinding: ['process.binding("buffer")', "0"],
  givenUp: ["t.timeout(1); await new Promise(() => {})", "0"],
};

const ON_DENO: Marks = {
  webListener: [
    'addEventListener("mark", () => globalThis.heard = 1)',
    'dispatchEvent(new Event("mark")), globalThis.heard',
  ],
  lock: ['await navigator.locks.request("mark", () => {})', "0"],
  openFile: ['Deno.openSync("state.js")', "0"],
};

const SOURCES = {
  "state.js": "export const state = {};",
  "state.cjs": "",
  "state.json": "{}",
  "callee.cjs": "module.exports = arguments.callee;",
  "node_modules/modern/package.json": '{ "type": "module", "exports": "./main.js" }',
  "node_modules/modern/main.js": "export const state = {};",
  "node_modules/reflect-metadata/index.js":
    'Object.defineProperty(Reflect, "registry", { value: 1, configurable: false });',
  "node_modules/old/index.js": "",
  "node_modules/old/large.json": '{ "deep": [{ "a": 1 }], "1": null }'.padEnd(5000),
  "node_modules/old/proto.json": '{ "_\\u005fproto__": {} }'.padEnd(5000),
};

const OPENING = `import { createRequire } from "node:module";
const require = createRequire(import.meta.url);`;

e2e(
  "a mark does not reach the next file, and only a lasting one replaces the worker",
  async (project) => {
    const lasting = { ...LASTING, ...project.runtime === "deno" && ON_DENO };
    // A lane stops checking its workers when it loses several in a row, so the two kinds take turns.
    const marks = Object.entries(PUT_BACK)
      .flatMap((mark, index) => [mark, ...Object.entries(lasting).slice(index, index + 1)]);
    const fileOf = (index: number) => `${index}.test.js`;
    const looks = marks.map(([name, [, look]]) => `${name}: (${look})`);
    project.write(SOURCES).write({
      "_look.js": `${OPENING} import test, { assert } from "@avow/test";
      function warningsOf(act) {
        const codes = [];
        const { emitWarning } = process;
        process.emitWarning = (...args) => codes.push(args[2]);
        act(), act();
        process.emitWarning = emitWarning;
        return codes;
      }
      export const look = async (t) => JSON.stringify({ ${looks.join(",\n")} });`,
    });
    // Each file looks for every mark, and then leaves its own.
    [...marks, ["last", [""]]].forEach(([name, [leave]], index) =>
      project.suite(
        `${OPENING} import { look } from "./_look.js";
      test("${name}", async (t) => { mark(${WORKER_ID} + " " + await look(t)); t.pass(); ${leave}; });`,
        fileOf(index),
      )
    );
    const result = await project.run(["-c1", "--verbose"], { env: { CI: "1" } });
    const seen = project.marks().map((line) => line.split(/ (.*)/));
    assert.equal(seen.length, marks.length + 1);
    const reasons = result.events.filter(({ type }) => type === "file-end").map((end) =>
      end.workerReplaced
    );
    assert.deepEqual(
      marks.flatMap(([name], index) => seen[index][0] === seen[index + 1][0] ? [] : [name]),
      Object.keys(lasting),
      reasons.filter(Boolean).join("\n"),
    );
    marks.forEach(([name], index) => {
      assert.deepEqual(JSON.parse(seen[index + 1][1]), JSON.parse(seen[0][1]), `After ${name}`);
      assert.equal(reasons[index] !== undefined, name in lasting, name);
      const { outcome, output } = result.test(name);
      assert.equal(outcome, name === "givenUp" ? "failed" : "passed", name);
      assert.match(output[0].text, /^heard\n/, name);
    });
    assert.match(
      result.stdout,
      new RegExp(`${Object.keys(lasting).length} workers were replaced:`),
    );
    assert.match(result.stdout, /1 because it froze or sealed Math: \d+\.test\.js/);
  },
);

e2e("a lane that keeps losing its workers comes back to reusing them", async (project) => {
  for (let index = 0; index < 12; index++) {
    const leave = index < 6 ? "Object.freeze(Math)" : "";
    project.suite(
      `test("a", (t) => { t.false(Object.isFrozen(Math)); ${leave} });`,
      `${index}.test.js`,
    );
  }
  const { events, code } = await project.run(["-c1"], { env: { CI: "1" } });
  const reasons = events.filter(({ type }) => type === "file-end").map((end) => end.workerReplaced);
  assert.deepEqual([code, reasons], [0, [
    ...Array(5).fill("it froze or sealed Math"),
    ...Array(3).fill("the files before it each needed a fresh worker"),
    ...Array(4).fill(undefined),
  ]]);
}, ["deno"]);

e2e("with --isolate=none a file finds what the one before it left", async (project) => {
  project.write(SOURCES);
  for (const name of ["a", "b", "c"]) {
    project.suite(
      `import { state } from "./state.js"; import old from "old";
      for (const holder of [state, old, globalThis]) holder.seen = (holder.seen ?? "") + "${name}";
      test("${name}", (t) => { mark([state.seen, old.seen, seen]); t.not("${name}", "b"); });`,
      `${name}.test.js`,
    );
  }
  // The second run does not start with the file that failed.
  for (const _ of [1, 2]) assert.equal((await project.run(["--isolate=none"])).code, 1);
  const once = ["a,a,a", "ab,ab,ab", "abc,abc,abc"];
  assert.deepEqual(project.marks(), [...once, ...once]);
}, ["deno", "node24"]);
