// Files that their own runner runs join the one report, however that runner ends.
import assert from "node:assert/strict";
import { join } from "node:path";
import { installPeers } from "../support/peers.ts";
import { e2e } from "./harness.ts";

function withAva(project, files) {
  Deno.symlinkSync(
    join(installPeers("ava@8.6.0"), "node_modules"),
    join(project.root, "node_modules"),
  );
  const manifest = {
    type: "module",
    devDependencies: { ava: "8" },
    avow: { handOver: ["theirs*"] },
  };
  project.write({ "package.json": JSON.stringify(manifest) });
  for (const [name, body] of Object.entries(files)) {
    project.write({ [name]: `import test from "ava"; import fs from "node:fs"; ${body}` });
  }
}

const endsOf = ({ events }) =>
  Object.fromEntries(
    events.filter(({ type }) => type === "file-end").map((
      end,
    ) => [end.file, [end.outcome, !!end.handedOver]]),
  );

e2e("handOver has the runner run some files, beside avow's", async (project) => {
  withAva(project, {
    "ours.test.js": 'test("ours", (t) => t.pass());',
    "theirs [1].test.js": `test("a # b", (t) => t.pass()); test("wrong", (t) => t.is(1, 2));
      test.skip("later", () => {}); test.todo("some day");`,
    "theirs-broken.test.js": 'throw new Error("cannot load");',
    "theirs-killed.test.js": 'test("kills", () => process.kill(process.pid, "SIGKILL"));',
  });
  const result = await project.run();
  assert.equal(result.code, 1);
  assert.deepEqual(result.outcomes, {
    ours: "passed",
    "a # b": "passed",
    wrong: "failed",
    later: "skipped",
    "some day": "todo",
  });
  assert.deepEqual(endsOf(result), {
    "ours.test.js": ["passed", false],
    "theirs [1].test.js": ["failed", true],
    "theirs-broken.test.js": ["failed", true],
    "theirs-killed.test.js": ["failed", true],
  });
  assert.match(
    result.stdout,
    /cannot load[^]*ava was ended by a signal|ava was ended by a signal[^]*cannot load/,
  );
  assert.match(
    result.stdout,
    /ava runs 3 files \(.*\), because "handOver" in the config says so\./,
  );

  const picked = await project.run(["theirs [1].test.js", "--match=a*"]);
  assert.deepEqual([picked.code, picked.outcomes], [0, { "a # b": "passed" }]);
}, ["node24"]);

e2e("Ctrl-C reaches the runner, and its files do not pass", async (project) => {
  withAva(project, {
    "theirs.test.js": `test("waits", async () => {
      fs.writeFileSync("pid", String(process.pid));
      await new Promise((resolve) => setTimeout(resolve, 60_000));
    });`,
  });
  project.write({ pid: "" });
  const result = await project.run([], {
    async during(running) {
      await running.until(() => project.read("pid"));
      running.child.kill("SIGINT");
    },
  });
  assert.deepEqual([result.code, endsOf(result)], [130, { "theirs.test.js": ["failed", true] }]);
  assert.throws(() => process.kill(Number(project.read("pid")), 0), { code: "ESRCH" });
}, ["node24"]);
