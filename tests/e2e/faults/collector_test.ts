// The engine collects garbage on threads of its own, whatever a worker is doing.
import assert from "node:assert/strict";
import { e2e } from "../harness.ts";

// Calling Deno's own operation, with a long name, keeps the thread in the moment that is at risk.
const LINKING = `
import vm from "node:vm";
Deno.test("links", async () => {
  const link = Deno[Deno.internal].core.ops.op_vm_module_link;
  const leaf = new vm.SyntheticModule([], () => {});
  const key = Object.getOwnPropertySymbols(leaf).find(({ description }) => /wrap/i.test(description));
  const modules = Array.from({ length: 20_000 }, () => new vm.SourceTextModule("")[key]);
  const [names, leaves] = [["é".repeat(30_000)], [leaf[key]]];
  const kept = Array.from({ length: 1e6 }, (_, at) => ({ at }));
  for (let count = 0; count < 150_000; count++) {
    const module = modules[count * 7919 % modules.length];
    link(module, names, leaves), link(module, [], []);
    if (count % 200 > 0) continue;
    kept[count / 200 % 20] = new Array(3e4).fill(0);
    await new Promise((resolve) => setTimeout(resolve));
  }
});`;

e2e("a lane survives a collection while it links modules", async (project) => {
  project.write({ "deno.json": "{}", "a.test.js": LINKING });
  const env = { DENO_V8_FLAGS: "--stress-incremental-marking" };
  // Only a main thread can reach the operation.
  const { outcomes } = await project.run(["--timeout=2m", "--isolate=process"], { env });
  assert.deepEqual(outcomes, { links: "passed" });
}, ["deno"]);
