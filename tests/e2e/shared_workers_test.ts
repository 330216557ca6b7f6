import assert from "node:assert/strict";
import { e2e } from "./harness.ts";

const PLUGIN = `
  import { registerSharedWorker } from "ava/plugin";
  export const shared = registerSharedWorker({
    filename: new URL("./_worker.ts", import.meta.url),
    supportedProtocols: ["ava-4"],
    initialData: new Map([["start", 10]]),
    teardown: () => console.log("file teardown"),
  });
  export async function ask(data) {
    for await (const reply of shared.publish(data).replies()) return reply.data;
  }`;

e2e("one shared worker serves every file, and tears down after each", async (project) => {
  project.write({
    "_plugin.ts": PLUGIN,
    "_worker.ts": `
      export default async ({ negotiateProtocol }) => {
        const main = negotiateProtocol(["ava-4"]).ready();
        let count: number = main.initialData.get("start");
        for await (const { data, reply, testWorker } of main.subscribe()) {
          testWorker.teardown(() => console.log("left " + testWorker.file.split("/").pop()));
          reply(count += data);
        }
      };`,
  });
  for (const name of ["a", "b"]) {
    const body = `import { ask } from "./_plugin.ts";
      test("${name}", async (t) => { mark(await ask(1)); t.pass(); });`;
    project.suite(body, `${name}.test.ts`);
  }
  const { code, stdout } = await project.run();
  assert.deepEqual(project.marks().sort(), ["11", "12"]);
  assert.equal(stdout.match(/file teardown/g)?.length, 2);
  assert.match(stdout, /left a\.test\.ts/);
  assert.match(stdout, /left b\.test\.ts/);
  assert.equal(code, 0);
});

e2e("a shared worker that fails to start fails the files that need it", async (project) => {
  project.write({
    "_plugin.ts": PLUGIN,
    "_worker.ts": `export default () => { throw Error("no db"); }`,
  });
  project.suite(`import "./_plugin.ts"; test("a", (t) => t.pass());`);
  const { code, faults } = await project.run();
  assert.deepEqual(faults.map(({ file, failure }) => [file, failure.message]), [
    ["_worker.ts", "no db"],
    ["a.test.ts", "A shared worker that this file needs has failed."],
  ]);
  assert.equal(code, 1);
});

e2e(
  "a greeting is not lost, and a worker that fails later leaves no test waiting",
  async (project) => {
    project.write({
      "_worker.ts": `
      export default async ({ negotiateProtocol }) => {
        const main = negotiateProtocol(["ava-4"]).ready();
        main.subscribe().next().then(() => { throw new Error("broke"); });
        for await (const testWorker of main.testWorkers()) testWorker.publish("hello");
      };`,
    });
    project.suite(`import { registerSharedWorker } from "ava/plugin";
    const filename = new URL("./_worker.ts#one", import.meta.url);
    const shared = registerSharedWorker({ filename, supportedProtocols: ["ava-4"] });
    const greeting = shared.available.then(() => shared.subscribe().next());
    test.serial("greeted", async (t) => t.is((await greeting).value.data, "hello"));
    test.serial("unanswered", async (t) => { await shared.publish(1).replies().next(); t.pass(); });`);
    const result = await project.run();
    assert.deepEqual(result.outcomes, { greeted: "passed", unanswered: "failed" });
    assert.match(result.test("unanswered").failures[0].message, /shared worker .* has failed/);
    assert.deepEqual(result.faults.map(({ failure }) => failure.message), ["broke"]);
  },
);
