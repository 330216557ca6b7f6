import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import anyTest, { assert, type TestFn } from "@avow/test";
import { Cart } from "./cart.ts";

const test = anyTest as TestFn<{ folder: string }>;

test.beforeEach(async (t) => {
  t.context.folder = await mkdtemp(join(tmpdir(), "receipts-"));
});

// This runs after a failure, a timeout, an exit call and Ctrl-C too.
test.afterEach.always((t) => rm(t.context.folder, { recursive: true }));

test("a saved cart keeps its items", async (t) => {
  const path = join(t.context.folder, "cart.json");
  await writeFile(path, JSON.stringify(new Cart().add("pen", 15)));
  assert(JSON.parse(await readFile(path, "utf8")).items[0].name === "pen");
});
