// What a file leaves running is ended, so that the worker can be kept, and none of it is heard later.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";

const OPENING = `import { createRequire } from "node:module";
const require = createRequire(import.meta.url);
const { once } = require("node:events");
const file = globalThis.runningFile = {};
const heard = (what) => () => globalThis.runningFile !== file && mark(what);
async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}
async function serving(answer) {
  const server = require("node:http").createServer(answer);
  return [server, "http://127.0.0.1:" + await listening(server)];
}`;

// Each calls `late` if its work goes on.
const ENDED: Record<string, string> = {
  interval: "setInterval(late, 1)",
  quietInterval: "setInterval(late, 1).unref()",
  refreshed:
    "const timer = setTimeout(() => (late(), timer.refresh().unref()), 1); await sleep(5);",
  quietImmediates: "const again = () => (late(), setImmediate(again).unref()); again();",
  promisedTimer: 'require("timers/promises").setTimeout(200, 0, { ref: false }).then(late)',
  socketTimeout: 'new (require("net").Socket)().setTimeout(200, late)',
  finalizer: "(file.registry = new FinalizationRegistry(late)).register({}, 0); new WeakRef({})",
  cluster: 'if (require("cluster").isPrimary) require("cluster").on("exit", late)',
  broadcast: 'new BroadcastChannel("news").onmessage = late',
  broadcaster: 'new BroadcastChannel("news").postMessage(1); await sleep(20);',
  server: 'await listening(require("net").createServer().on("close", late))',
  quietServer: 'await listening(require("net").createServer().unref())',
  connection: `const server = require("net").createServer((socket) => socket.on("close", late));
    const socket = require("net").connect(await listening(server), "127.0.0.1").on("close", late);
    await once(socket, "connect");`,
  pooledRequest: `const [, url] = await serving((_, response) => response.end());
    const [response] = await once(require("http").get(url), "response");
    await once(response.resume(), "end");
    t.deepEqual(Object.keys(require("http").globalAgent.sockets).filter((name) => !name.includes(new URL(url).port)), []);`,
  fetch: `const [server, url] = await serving((_, response) => response.end("hello"));
    t.is(await (await fetch(url)).text(), "hello");
    server.closeAllConnections();
    await once(server.close(), "close");`,
  fetchFromOpenServer: `const [, url] = await serving((_, response) => response.end("hello"));
    t.is(await (await fetch(url)).text(), "hello");`,
  hash: 'await require("util").promisify(require("crypto").pbkdf2)("a", "b", 1, 8, "sha256")',
  wasm: "await WebAssembly.instantiate(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]))",
};

const ENDED_ON_NODE: Record<string, string> = {
  abortTimer: "(file.signal = AbortSignal.timeout(200)).onabort = late",
  port: "new MessageChannel().port1.on('message', late).on('close', late)",
  unreadBody: `const [, url] = await serving((_, response) => response.write("part"));
    (await fetch(url)).text().then(late, late);`,
};

/** These may end in time or have the worker replaced. */
const UNDER_WAY: Record<string, string> = {
  hashing:
    `const again = () => (late(), require("crypto").pbkdf2("a", "b", 50_000, 8, "sha256", again));
    again();`,
  digesting:
    `const again = () => (late(), crypto.subtle.digest("SHA-256", new Uint8Array(1e7)).then(again));
    again();`,
};

// Deno compresses on the same thread, where this would be an endless loop.
const UNDER_WAY_ON_NODE = {
  zipping: 'const again = () => (late(), require("zlib").gzip(Buffer.alloc(1e6), again)); again();',
};

e2e(
  "what a file leaves running is ended, and the next file hears nothing of it",
  async (project) => {
    const isNode = project.runtime !== "deno";
    const ended = { ...ENDED, ...isNode && ENDED_ON_NODE };
    const underWay = { ...UNDER_WAY, ...isNode && UNDER_WAY_ON_NODE };
    const wait = `await sleep(300); globalThis.gc?.(); await sleep(20);`;
    // The runtime's own timer has to go on, or every later response would have the same date.
    const date = `const [, url] = await serving((_, response) => response.end());
    const dateNow = async () => (await fetch(url)).headers.get("date");
    for (const first = await dateNow(); first === await dateNow();) await sleep(100);`;
    const files = [
      ...Object.entries(ended),
      ["wait", wait + date],
      ...Object.entries(underWay).flatMap((entry) => [entry, [`after ${entry[0]}`, wait]]),
    ];
    files.forEach(([name, code], index) =>
      project.suite(
        `${OPENING} test("${name}", async (t) => { const late = heard("${name}"); t.pass(); ${code} });`,
        `${100 + index}.test.js`,
      )
    );
    const { events, code, stdout } = await project.run(["-c1"], { env: { CI: "1" } });
    assert.equal(code, 0, stdout);
    assert.deepEqual([...new Set(project.marks())], []);
    const reasons = events.filter(({ type }) => type === "file-end").map((end) =>
      end.workerReplaced
    );
    assert.deepEqual(
      Object.keys(ended).flatMap((name, at) => reasons[at] ? [`${name}: ${reasons[at]}`] : []),
      [],
    );
  },
);

e2e(
  "a file gets a package as it is now, and its own modules from evaluated code",
  async (project) => {
    project.write({
      "state.js": "export const state = {};",
      "node_modules/importer/package.json": '{ "type": "module", "exports": "./main.js" }',
      "node_modules/importer/main.js": `export const byEval = (0, eval)("(u) => import(u)");
      export const byFunction = new Function("u", "return import(u)");`,
    });
    for (const name of ["a", "b", "c", "d"]) {
      project.suite(
        `${OPENING} import { state } from "./state.js"; import { byEval, byFunction } from "importer";
      test("${name}", async (t) => {
        const url = import.meta.resolve("./state.js");
        for (const load of [byEval, byFunction]) t.is((await load(url)).state, state);
        const fs = require("fs");
        fs.mkdirSync("node_modules/client", { recursive: true });
        fs.writeFileSync("node_modules/client/index.js", 'exports.name = "${name}";');
        fs.writeFileSync("node_modules/client/new.mjs", 'export const name = "${name}";');
        fs.writeFileSync("node_modules/client/data.json", '{ "name": "${name}" }'.padEnd(5000));
        await sleep(30);
        const found = [require("client"), require("client/data.json"), await import("client/new.mjs")];
        t.deepEqual(found.map(({ name }) => name), Array(3).fill("${name}"));
      });`,
        `${name}.test.js`,
      );
    }
    const { code, stdout } = await project.run(["-c1", "--verbose"], { env: { CI: "1" } });
    assert.equal(code, 0, stdout);
    assert.doesNotMatch(stdout, /replaced/);
  },
);

e2e(
  "a worker that was started ahead waits until the last has let go of its port",
  async (project) => {
    // The system gives none below 32768 to the tests that run beside this one.
    const port = 20_000 + Deno.pid % 10_000;
    for (let at = 0; at < 10; at++) {
      project.suite(
        `import { once } from "node:events"; import net from "node:net";
      test("${at}", async (t) => {
        await once(net.createServer().listen(${port}, "127.0.0.1").unref(), "listening");
        // Until a second lane has shown itself, time for a spare to get ready.
        const pids = (await import("node:fs")).readFileSync("../marks", "utf8").split("\\n");
        if (new Set(pids).size <= 2) await sleep(200 * ${at + 1});
        mark(process.pid);
        t.pass();
      });`,
        `${at}.test.js`,
      );
    }
    const { code } = await project.write({ "../marks": "" }).run(["-c1", "--isolate=worker"]);
    assert.deepEqual([code, new Set(project.marks()).size], [0, 2]);
  },
  ["node20", "node24"],
);
