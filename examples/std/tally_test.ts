// Nothing here names avow: this file runs under `deno test` too.
import { assertEquals, assertThrows } from "@std/assert";
import { expect } from "@std/expect";
import { ensureDir } from "@std/fs/ensure-dir";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { assertSpyCallArgs, stub } from "@std/testing/mock";
import { main, readRequest, tally } from "./tally.ts";

Deno.test("readRequest()", async (t) => {
  await t.step("collects extensions", () => {
    const request = readRequest(["--ext", "ts", "--ext=md", "src"]);
    assertEquals(request, { folder: "src", extensions: ["ts", "md"] });
  });
  await t.step("refuses an unknown flag", () => {
    assertThrows(() => readRequest(["--deep"]), Error, "Unknown flag --deep");
  });
});

describe("tally()", () => {
  let folder: string;

  beforeAll(async () => {
    folder = await Deno.makeTempDir();
    await ensureDir(`${folder}/src`);
    await Deno.writeTextFile(`${folder}/src/a.ts`, "one\ntwo\n");
    await Deno.writeTextFile(`${folder}/notes.md`, "no line end");
  });
  afterAll(() => Deno.remove(folder, { recursive: true }));

  it("counts nested files", async () => {
    const total = await tally({ folder, extensions: [] });
    assertEquals(total.lines, 3);
  });

  it("keeps to the extensions", async () => {
    const total = await tally({ folder, extensions: ["md"] });
    expect(total.files).toBe(1);
  });

  it("is printed by main()", async () => {
    using log = stub(console, "log");
    await main(["--ext=ts", folder]);
    assertSpyCallArgs(log, 0, ["files: 1, lines: 2"]);
  });
});
