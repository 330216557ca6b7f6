// `avow deno test ARGS` means what `deno test ARGS` does.
import assert from "node:assert/strict";
import { noticesOf, onDeno } from "./support.ts";

const PROBES = `
import { sep } from "node:path";
const probes = {
  read: () => Deno.readTextFileSync("notes.txt"),
  write: () => Deno.writeTextFileSync("out" + sep + "made.txt", ""),
  remove: () => Deno.writeTextFileSync("notes.txt", "kept"),
  env: () => Deno.env.get("HOME"),
  sys: () => Deno.hostname(),
  net: () => Deno.listen({ hostname: "127.0.0.1", port: 0 }).close(),
  run: () => new Deno.Command(Deno.execPath(), { args: ["-V"] }).outputSync(),
};
for (const [name, probe] of Object.entries(probes)) Deno.test(name, () => void probe());`;

const passedIn = ({ outcomes }) =>
  Object.keys(outcomes).filter((title) => outcomes[title] === "passed");
const handedOverIn = ({ events }) =>
  events.filter((event) => event.handedOver).map(({ file }) => file);

onDeno(
  "tests get the permissions of the command, and still run in avow's workers",
  async (project) => {
    project.write({
      "a_test.js": PROBES,
      "b_test.js": PROBES,
      "notes.txt": "kept",
      "out/.keep": "",
    });
    for (
      const [flags, expected] of [
        [[], []],
        [["-R", "--allow-write=out", "--allow-net=127.0.0.1"], ["read", "write", "net"]],
        [["-A", "--deny-write", "--deny-env"], ["read", "sys", "net", "run"]],
      ]
    ) {
      const real = await new Deno.Command(Deno.execPath(), {
        args: ["test", ...flags],
        cwd: project.root,
        env: { NO_COLOR: "1" },
      }).output();
      const passed = [...new TextDecoder().decode(real.stdout).matchAll(/^(\w+) \.\.\. ok/gm)].map((
        [, title],
      ) => title);
      assert.deepEqual([...new Set(passed)], expected);
      const result = await project.run(["deno", "test", ...flags]);
      assert.deepEqual([passedIn(result), result.faults, handedOverIn(result)], [expected, [], []]);
    }
  },
);

onDeno("the command's paths, filter, variables and arguments hold", async (project) => {
  project.write({
    "test.env": "STAGE=test",
    "unit/a_test.js": `Deno.test("stage (1)", () => {
      const seen = [Deno.env.get("STAGE"), Deno.env.get("NODE_ENV"), Deno.args].join();
      if (seen !== "test,,--x") throw new Error(seen);
    });
    Deno.test("other", () => { throw new Error("filtered"); });`,
    "unit/slow/b_test.js": 'throw new Error("ignored");',
    "e2e/c_test.js": 'throw new Error("not named");',
  });
  const words = "-E --env-file=test.env --ignore=unit/slow --filter (1) unit/ -- --x".split(" ");
  const result = await project.run(["deno", "test", ...words]);
  assert.deepEqual([result.code, result.outcomes], [0, { "stage (1)": "passed" }]);
});

onDeno("a flag that only Deno can honour hands the command over", async (project) => {
  const documented = (n) =>
    `/**\n * \`\`\`js\n * if (twice(2) !== ${n}) throw new Error("wrong example");\n * \`\`\`\n */
export const twice = (n) => n * 2;`;
  project.write({
    "twice.js": documented(5),
    "a_test.js": 'Deno.test("a", (t) => t.step("b", () => {}));',
  });
  const red = await project.run(["deno", "test", "--doc"]);
  assert.deepEqual([red.code, handedOverIn(red)], [1, ["a_test.js", "twice.js"]]);
  assert.deepEqual(red.test("a").steps.map(({ path }) => path), [["b"]]);
  assert.match(red.stdout, /wrong example/);
  assert.deepEqual(noticesOf(red), [
    "deno test runs 1 file (a_test.js), because only it can honour --doc.",
  ]);

  project.write({ "twice.js": documented(4), "a_test.js": null });
  assert.equal((await project.run(["deno", "test", "--doc"])).code, 0);
  const refused = await project.run(["deno", "test", "--no-such-flag"]);
  assert.equal(refused.code, 1);
  assert.match(
    refused.faults[0].failure.message,
    /^deno test ended with the code 1\.[^]*--no-such-flag/,
  );
});
