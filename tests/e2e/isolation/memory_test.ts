// What a file holds is let go when it ends, and a worker is replaced by the limit that there is.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";

e2e("memory follows the files that run and the heap's real limit", async (project) => {
  // Node keeps a module that has `import.meta` for as long as the engine caches its code.
  const table = (megabytes: number): Record<string, string> => ({
    "table.js": `export const table = new Array(${megabytes} * 2 ** 17).fill(0.5); import.meta;`,
  });
  project.write(table(16));
  for (let file = 0; file < 6; file++) {
    project.suite(
      `import { table } from "./table.js";
test("reads ${file}", (t) => { gc(); mark(process.memoryUsage().heapUsed >> 20); t.is(table[0], 0.5); });`,
      `f${file}.test.ts`,
    );
  }
  const reasons = async (limit: number): Promise<unknown[]> => {
    const flags = `--node-arguments=--expose-gc --max-old-space-size=${limit}`;
    const { code, events } = await project.run(["--concurrency=1", flags]);
    assert.equal(code, 0);
    return events.flatMap((event) => event.type === "file-end" && event.workerReplaced || []);
  };
  assert.deepEqual(await reasons(1024), []);
  const sizes = project.marks().map(Number);
  assert.ok(sizes[5] - sizes[1] < 16, `The heap grew: ${sizes}`);

  project.write(table(80));
  assert.equal((await reasons(128))[0], "the worker's heap was nearing its limit");
}, ["node24"]);
