import assert from "node:assert/strict";
import { parseArguments } from "../../../../runner/host/config/arguments.ts";
import { FLAGS } from "../../../../runner/host/config/flags.ts";
import { replaceAliases } from "../../../../runner/host/config/flag_aliases.ts";
import { resolveSettings } from "../../../../runner/host/config/settings_of.ts";
import { HOST_DIALECTS } from "../../../../runner/main/host_dialects.ts";
import { e2e } from "../../../e2e/harness.ts";
import { tree, usage } from "./tree.ts";

const parse = (line) => parseArguments(line.split(" ").filter(Boolean), {});

Deno.test("another runner's word works where it means the same", () => {
  for (
    const [habit, ours] of [
      ["run", ""],
      ["run a --run", "a"],
      ["watch a", "--watch a"],
      ["--watchAll=false", ""],
      ["help", "--help"],
      ["--bail a", "--fail-fast a"],
      ["--bail 1 a", "--fail-fast a"],
      ["--bail=0", "--no-fail-fast"],
      ["-b -i", "--fail-fast -c 1"],
      ["--testNamePattern ^a --test-name-pattern=b", "--grep ^a --grep b"],
      ["--runInBand", "-c 1"],
      ["--maxWorkers 3 a", "-c 3 a"],
      ["--retries=2 --updateSnapshot", "--retry=2 -u"],
      ["--reporter=verbose a", "-v a"],
      ["--reporter spec a --reporter junit=j", "-v a --reporter junit=j"],
    ]
  ) assert.deepEqual(parse(habit), parse(ours), habit);
});

Deno.test("values, and arguments for the tests, are left as they were typed", () => {
  assert.deepEqual(parse("a run --node-arguments --run -m=--bail -- --bail --inspect").options, {
    paths: ["a", "run"],
    nodeArguments: ["--run"],
    match: ["--bail"],
    argv: ["--bail", "--inspect"],
  });
});

Deno.test("no flag of the manual is taken for another runner's", () => {
  for (const name of FLAGS.flatMap(({ name }) => [name, `no-${name}`])) {
    const rawName = `--${name}`;
    assert.deepEqual(replaceAliases([rawName], [{ index: 0, name, rawName }]), [rawName]);
  }
});

Deno.test("a word without an equal says what to type", async () => {
  for (
    const [line, message] of [
      ["--bail=3", /--bail cannot wait for 3 failures\. Type --fail-fast/],
      ["--inspect-brk", /Type `avow debug FILE`/],
      ["--testTimeout=500", /no flag --testTimeout\. Type --timeout/],
      ["-r ./setup.js", /under "require"/],
    ]
  ) assert.throws(() => parse(line), usage(message), line);
  const cwd = tree({ "package.json": { avow: { setupFiles: ["a.js"] } } });
  await assert.rejects(
    resolveSettings({ cwd }, {}, HOST_DIALECTS),
    usage(/"setupFiles" .* Write "require"/),
  );
});

Deno.test("avow.config.js is read, after the avow key and before AVA's config", async () => {
  const file = { "avow.config.js": "export default { retry: 2 };" };
  for (const [key, retry, idle] of [["ava", 2, 'the "ava" key'], ["avow", 1, "avow.config.js"]]) {
    const cwd = tree({ ...file, "package.json": { type: "module", [key]: { retry: 1 } } });
    const { settings } = await resolveSettings({ cwd }, {}, HOST_DIALECTS);
    assert.equal(settings.retry, retry);
    assert.ok(settings.notices[0].startsWith(`The config in ${idle}`), settings.notices[0]);
  }
});

e2e("a letter or a pattern that means something else here says what to type", async (project) => {
  project.suite('test("adds numbers", (t) => t.pass());')
    .suite('test("in run", (t) => t.pass());', "run/b.test.ts");
  assert.match((await project.cli(["run"])).stdout, /1 test passed/);
  for (
    const [args, advice] of [
      [["-t", "adds"], /-t means --tap\. To choose tests by title, type --grep "adds"/],
      [["-m", "adds"], /as in --match "\*adds\*"/],
      [["-c", "package.json"], /type --config package\.json/],
    ]
  ) {
    const { code, stdout, stderr } = await project.cli(args);
    assert.match(stdout + stderr, advice);
    assert.equal(code, 1);
  }
}, ["deno"]);

e2e("a timeout after a test's function is pointed out, and an argument is not", async (project) => {
  project.suite(`test("habit", async (t) => t.is([1, 2].length, 2), 20000);
    test("bare", async t => { t.pass(); }, 300);
    test("named", (t, n) => t.is(n, 1), 1);
    test("default", (t, n = 0) => t.is(n, 2), 2);
    test("rest", (...all) => all[0].is(all[1], 3), 3);`);
  const { code, events } = await project.run();
  const notices = events.filter(({ type }) => type === "notice");
  const advice = notices.map(({ message }) => /t\.timeout\(\d+\)/.exec(message)[0]);
  assert.deepEqual([code, advice], [0, ["t.timeout(20000)", "t.timeout(300)"]]);
}, ["deno"]);
