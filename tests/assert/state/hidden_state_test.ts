// Two of the platform's objects that differ are told apart, on every runtime and in both DOMs.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compareValues, inspectValue } from "../../../assert/render/capture.ts";
import { brief } from "../../../assert/render/print.ts";
import { isDeepEqual } from "../../../runner/dialects/ava/worker/expect/equality.ts";
import { serialize } from "../../../runner/dialects/ava/worker/snapshot/serialize.ts";
import { domPeers, jsdomWindow } from "../../support/doms.ts";
import { nodeBuild } from "../../support/node_build.ts";
import { nodeExecutable } from "../../support/peers.ts";

function examineIn(command, sources, extension) {
  const load = (path) => `await import("${pathToFileURL(join(sources, path + extension))}")`;
  const script = `
    const { examine } = await import("${import.meta.resolve("./pairs.js")}");
    const tools = {
      isPortablyEqual: (${load("assert/portable/equal")}).isDeepEqual,
      ...${load("runner/dialects/ava/worker/expect/equality")},
      ...${load("runner/dialects/ava/worker/snapshot/serialize")},
      ...${load("assert/render/capture")},
    };
    const url = "https://example.com/";
    console.log(JSON.stringify({
      runtime: await examine(globalThis, tools),
      jsdom: await examine(new (await import("jsdom")).JSDOM("", { url }).window, tools),
      happyDom: await examine(new (await import("happy-dom")).Window({ url }), tools),
    }));
    process.exit();`;
  const options = { cwd: domPeers(), encoding: "utf8" };
  const { stdout, stderr, status } = spawnSync(command[0], [...command.slice(1), script], options);
  assert.equal(status, 0, stderr);
  const results = Object.entries(JSON.parse(stdout));
  assert.deepEqual(
    results.flatMap(([realm, { wrong }]) => wrong.map((it) => `${realm} ${it}`)),
    [],
  );
  for (const [realm, { tried }] of results) assert.ok(tried > 45, `${realm}: ${tried}`);
}

Deno.test("every class is read, or equals only itself (deno)", () =>
  examineIn(
    [Deno.execPath(), "eval", "--node-modules-dir=manual"],
    join(import.meta.dirname, "../../.."),
    ".ts",
  ));

for (const major of [20, 24]) {
  Deno.test(`every class is read, or equals only itself (node${major})`, () =>
    examineIn([nodeExecutable(major), "--input-type=module", "--eval"], nodeBuild(), ".js"));
}

Deno.test("a user's class compares by its properties, whatever it is called or extends", () => {
  class Secret {
    #value = Math.random();
    get value() {
      return this.#value;
    }
  }
  class Store extends EventTarget {}
  const namesakes = [class Request {}, class Event {}, class Node {}, class Cache {}];
  const proxied = class Service {};
  proxied.prototype.constructor = new Proxy(proxied, {});
  for (const Class of [Secret, Store, proxied, ...namesakes]) {
    const make = (field) => Object.assign(new Class(), { field });
    assert.equal(isDeepEqual(make(1), make(1)), true, Class.name);
    assert.equal(isDeepEqual(make(1), make(2)), false, Class.name);
  }
});

Deno.test("an error's cause counts where the expected error has one", () => {
  const caused = (cause) => new Error("a", { cause });
  assert.equal(isDeepEqual(caused(1), new Error("a")), true);
  assert.equal(isDeepEqual(new Error("a"), caused(undefined)), false);
  assert.equal(isDeepEqual(caused([1]), caused([1])), true);
});

Deno.test("what is out of reach equals itself, and a failure says why it equals nothing else", () => {
  const reasons = [];
  for (const make of [() => new WeakMap(), () => new Response("a")]) {
    const one = make();
    assert.equal(isDeepEqual({ one }, { one }), true);
    assert.equal(isDeepEqual({ one }, { one: make() }, (reason) => reasons.push(reason)), false);
  }
  assert.deepEqual(reasons, [
    "What this WeakMap holds cannot be read",
    "What this Response holds can be read only by awaiting it",
  ]);
});

Deno.test("a node is its markup, without what a framework hung on it", () => {
  const { document } = jsdomWindow();
  const list = (...items) => {
    const element = document.createElement("ul");
    element.innerHTML = items.map((item) => `<li id="a" class="b">${item}</li>`).join("");
    return Object.assign(element, { [`__reactFiber$${Math.random()}`]: { element } });
  };
  const lines = ["<ul>", '  <li class="b" id="a">x</li>', "</ul>"];
  assert.equal(isDeepEqual(list("x"), list("x")), true);
  assert.equal(serialize(list("x")), lines.join("\n"));
  assert.equal(inspectValue(list("x")), lines.join("\n"));
  assert.equal(brief(list("x")), '<ul><li class="b" id="a">x</li></ul>');
  const long = (last) => list(...new Array(500).fill("x"), last);
  assert.match(compareValues([long("ours")], [long("theirs")]).actual, /">ours<\/li>/);
  assert.doesNotMatch(inspectValue(list("\x1b[31m")), /\p{Cc}\[/u);
});

Deno.test("large buffers differ by any byte, and by a named property", () => {
  const large = () => new Uint8Array(200_003);
  assert.equal(isDeepEqual(large(), large()), true);
  assert.equal(isDeepEqual(large().subarray(1), large().subarray(0, -1)), true);
  for (const at of [0, 100_001, 200_002]) {
    assert.equal(isDeepEqual(large(), large().fill(1, at, at + 1)), false);
  }
  const named = (extra) => Object.assign(large(), { extra });
  assert.equal(isDeepEqual(named([1]), named([2])), false);
});
