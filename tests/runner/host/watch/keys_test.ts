import assert from "node:assert/strict";
import { Keys } from "../../../../runner/host/watch/keys.ts";

/** What pieces of typed text ask for, but for the echo of questions. */
function pressing(...pieces) {
  const keys = new Keys();
  return pieces.flatMap((piece) => keys.readStrokes(piece)).filter(({ type }) => type !== "ask")
    .map(({ type, pattern }) => pattern === undefined ? type : `${type} ${pattern}`);
}

Deno.test("a key needs no Enter", () => {
  assert.deepEqual(
    pressing("r", "a", "f", "U", "e", "q", "h", "\r"),
    ["rerun", "all", "failed", "update", "explain", "quit", "help", "enter"],
  );
});

Deno.test("pasted text, arrows and other controls do nothing", () => {
  assert.deepEqual(pressing("run quickly", "\x1b[A", "\x1bOq", "\x1b", "\t", " "), []);
});

Deno.test("an answer can be edited or given up, and its letters are no keys", () => {
  assert.deepEqual(pressing("t", "q", "u", "🛒", "\x7f", "\x1b[D", "it", "\r"), ["match *quit*"]);
  assert.deepEqual(pressing("p", "wrong", "\x15", "src/**\r"), ["glob src/**"]);
  assert.deepEqual(pressing("m", "u", "\x1b", "r"), ["cancel", "rerun"]);
});

Deno.test("Enter alone takes a filter away, and waits for one while there is none", () => {
  assert.deepEqual(pressing("m", "\r", "up*", "\r", "m", "\r"), ["match up*", "match "]);
});

Deno.test("keys are read by the line, in whatever pieces they come", () => {
  const keys = new Keys();
  assert.deepEqual(keys.readLines("R"), []);
  assert.deepEqual(keys.readLines("\r\n\nwhat\nm A*\n"), [
    { type: "rerun" },
    { type: "help" },
    { type: "match", pattern: "A*" },
  ]);
  assert.equal(keys.readLines("g\n")[0].type, "ask");
  assert.deepEqual(keys.readLines("q\nq\n"), [{ type: "glob", pattern: "q" }, { type: "quit" }]);
});
