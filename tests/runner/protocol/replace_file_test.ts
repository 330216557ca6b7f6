import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { replaceFile, replaceText } from "../../../runner/protocol/replace_file.ts";
import { tree } from "../host/config/tree.ts";

const MODULE = import.meta.resolve("../../../runner/protocol/replace_file.ts");
const read = (path) => fs.readFileSync(path, "utf8");

Deno.test("a file keeps its mode, its owner and the links to it", () => {
  const root = tree({ "real": "old" });
  const [real, link, dangling] = ["real", "link", "dangling"].map((name) => join(root, name));
  fs.chmodSync(real, 0o751);
  if (Deno.uid() === 0) fs.chownSync(real, 123, 456);
  const before = fs.statSync(real);
  fs.symlinkSync("real", link);
  fs.symlinkSync("folder/new", dangling);
  replaceFile(link, "new");
  replaceFile(dangling, "made");
  const { mode, uid, gid } = fs.statSync(real);
  assert.deepEqual([mode, uid, gid], [before.mode, before.uid, before.gid]);
  assert.deepEqual([read(real), read(join(root, "folder/new"))], ["new", "made"]);
  assert.deepEqual(fs.readdirSync(root).sort(), ["dangling", "folder", "link", "real"]);
});

Deno.test("text keeps its byte order mark and its line ends, unless they are mixed", () => {
  for (
    const [old, text, expected] of [
      ["\ufeffa\r\n", "a\r\nb\n", "\ufeffa\r\nb\r\n"],
      ["\ufeffa\n", "\ufeffb\n", "\ufeffb\n"],
      ["a\r\nb\n", "a\r\nb\nc\n", "a\r\nb\nc\n"],
    ]
  ) {
    const path = join(tree({ a: old }), "a");
    replaceText(path, text);
    assert.equal(read(path), expected);
  }
});

Deno.test("a source that is not UTF-8 is left alone", () => {
  const path = join(tree({}), "a");
  fs.writeFileSync(path, "// café", "latin1");
  assert.throws(() => replaceText(path, read(path)), /not saved as UTF-8/);
  assert.equal(fs.readFileSync(path, "latin1"), "// café");
});

Deno.test("a kill leaves the old content, and a later write removes the draft", () => {
  const root = tree({ a: "old" });
  const code = `import { Draft } from "${MODULE}";
    new Draft("a").write("half"); Deno.kill(Deno.pid, "SIGKILL");`;
  assert.equal(spawnSync(Deno.execPath(), ["eval", code], { cwd: root }).signal, "SIGKILL");
  assert.equal(read(join(root, "a")), "old");
  const [draft] = fs.readdirSync(root).filter((name) => name !== "a");
  // A draft that is new may be another run's.
  replaceFile(join(root, "a"), "new");
  assert.equal(read(join(root, draft)), "half");
  fs.utimesSync(join(root, draft), 0, 0);
  replaceFile(join(root, "a"), "newer");
  assert.deepEqual([fs.readdirSync(root), read(join(root, "a"))], [["a"], "newer"]);
});
