import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { resolveSettings } from "../../../../runner/host/config/settings_of.ts";
import { HOST_DIALECTS } from "../../../../runner/main/host_dialects.ts";
import { NO_TIMEOUT } from "../../../../runner/protocol/messages.ts";
import { tree, usage } from "./tree.ts";

const resolved = (files, options = {}, environment = {}) =>
  resolveSettings({ cwd: tree(files), ...options }, environment, HOST_DIALECTS);
const settingsOf = async (...args) => (await resolved(...args)).settings;
const avow = (config) => ({ "deno.json": { avow: config } });

Deno.test("defaults", async () => {
  const { settings, report } = await resolved({});
  const { concurrency, timeout, allowOnly, isolate, only, failWithoutAssertions, notices } =
    settings;
  assert.deepEqual(
    [concurrency, timeout, allowOnly, isolate, only, failWithoutAssertions, notices],
    [availableParallelism(), 10_000, true, "reset", false, true, []],
  );
  assert.deepEqual(report, {
    reporters: [],
    verbose: false,
    dots: false,
    silent: false,
    color: undefined,
  });
});

Deno.test("every source of config is read", async () => {
  for (
    const files of [
      avow({ retry: 3 }),
      { "deno.jsonc": '// "a"\n{ "x": "//,}", "avow": { /* b */ "retry": 3, }, }' },
      { "package.json": { avow: { retry: 3 } }, "deno.json": "" },
      { "package.json": { ava: { retry: 3 } } },
      {
        "package.json": { type: "module", ava: {} },
        "ava.config.js": "export default { retry: 3 };",
      },
      { "package.json": {}, "ava.config.js": "module.exports = { retry: 3 };" },
      { "ava.config.cjs": "module.exports = () => ({ retry: 3 });" },
      { "ava.config.mjs": "\uFEFFexport default Promise.resolve({ retry: 3 });\r\n" },
      {
        "ava.config.mjs":
          "export default async ({ projectDir }) => ({ retry: projectDir ? 3 : 0 });",
      },
    ]
  ) assert.equal((await settingsOf(files)).retry, 3, JSON.stringify(files));
});

Deno.test("a config module imports the project's packages, which avow's deno.json lacks", async () => {
  const files = {
    "package.json": { type: "module" },
    "deno.json": { imports: { mapped: "./four.js" } },
    "ava.config.js":
      'import mapped from "mapped"; import sum from "./sum.js"; export default { retry: sum + mapped };',
    "sum.js": 'import one from "one"; import { two } from "two"; export default one + two;',
    "four.js": "export default 4;",
    "node_modules/one/package.json": { type: "module", exports: "./main.js" },
    "node_modules/one/main.js": "export default 1;",
    "node_modules/two/package.json": {},
    "node_modules/two/index.js": 'module.exports = require("./two");',
    "node_modules/two/two.js": "exports.two = 2;",
  };
  assert.equal((await settingsOf(files)).retry, 7);
  const lacking = { "ava.config.mjs": 'import "absent";' };
  await assert.rejects(settingsOf(lacking), usage(/Could not load .*absent/s));
});

Deno.test("a JSON config may have CRLF and a byte-order mark, and must be UTF-8", async () => {
  const text = '{\r\n// é\r\n"avow": { "match": "é" }\r\n}\r\n';
  assert.deepEqual((await settingsOf({ "deno.jsonc": `\uFEFF${text}` })).match, ["é"]);
  for (const saved of [`\uFEFF${text}`, text.replaceAll("é", "e")]) {
    const wide = Buffer.from(saved, "utf16le");
    await assert.rejects(settingsOf({ "deno.jsonc": wide }), usage(/deno.jsonc.* not UTF-8/));
  }
});

Deno.test("the root is found upward, and paths start where they were written", async () => {
  const root = tree({ ...avow({ snapshotDir: "s", coverage: "c" }), "sub/x": "" });
  const cwd = join(root, "sub");
  const { settings } = await resolveSettings(
    {
      cwd,
      paths: ["a:3", "!b"],
      timings: "t",
      coverage: true,
    },
    {},
    HOST_DIALECTS,
  );
  assert.deepEqual(
    [settings.root, settings.snapshotDir, settings.coverage, settings.timings, settings.paths],
    [root, join(root, "s"), join(root, "c"), join(cwd, "t"), [
      join(cwd, "a:3"),
      `!${join(cwd, "b")}`,
    ]],
  );
});

Deno.test("AVA's config may stand above the package", async () => {
  const root = tree({ "ava.config.mjs": "export default { retry: 2 };", "a/package.json": {} });
  const { settings } = await resolveSettings({ cwd: join(root, "a") }, {}, HOST_DIALECTS);
  assert.deepEqual([settings.root, settings.retry], [join(root, "a"), 2]);
});

Deno.test("options win, and --config replaces the project's config", async () => {
  const config = {
    match: ["a"],
    serial: true,
    workerThreads: false,
    nodeArguments: ["--a"],
    retry: 1,
  };
  const options = {
    match: "b",
    serial: false,
    isolate: "reset",
    nodeArguments: ["--b"],
    retry: undefined,
  };
  const { match, serial, isolate, nodeArguments, retry } = await settingsOf(avow(config), options);
  assert.deepEqual([match, serial, isolate, nodeArguments, retry], [["b"], false, "reset", [
    "--a",
    "--b",
  ], 1]);
  const alone = await settingsOf(avow(config));
  assert.deepEqual([alone.isolate, alone.concurrency], ["process", 1]);
  const files = { ...avow(config), "c.json": { retry: 5 } };
  const replaced = await settingsOf(files, { config: "c.json" });
  assert.deepEqual([replaced.retry, replaced.serial], [5, false]);
});

Deno.test("timeouts", async () => {
  const cases = [
    [250, 250],
    ["250", 250],
    ["1.5s", 1500],
    ["2 minutes", 120_000],
    [0, NO_TIMEOUT],
    ["99d", NO_TIMEOUT],
  ];
  for (const [timeout, expected] of cases) {
    assert.equal((await settingsOf({}, { timeout })).timeout, expected);
  }
});

Deno.test("a preload is a file of the project before it is a package", async () => {
  const files = { ...avow({ require: ["t/_a.js", ["./t/_a", 1], "tsx/esm"] }), "t/_a.js": "" };
  assert.deepEqual((await settingsOf(files)).require, [
    { specifier: "./t/_a.js", args: [] },
    { specifier: "./t/_a.js", args: [1] },
    { specifier: "tsx/esm", args: [] },
  ]);
});

Deno.test("the command line's reporter displaces the config's on the standard output", async () => {
  const names = async (config, options) =>
    (await resolved(avow(config), options)).report.reporters.map(({ name }) => name);
  assert.deepEqual(await names({ tap: true }), ["tap"]);
  assert.deepEqual(await names({ tap: true }, { tap: false }), []);
  assert.deepEqual(await names({ tap: true }, { reporters: ["json"] }), ["json"]);
  assert.deepEqual(await names({ tap: true }, { reporters: ["json=a"] }), ["tap", "json"]);
  assert.deepEqual(await names({ reporters: ["json", "junit=a"] }, { tap: true }), [
    "tap",
    "junit",
  ]);
});

Deno.test("CI, shards and colour come from the environment", async () => {
  const gitlab = { CI: "true", GITLAB_CI: "true", CI_NODE_INDEX: "2", CI_NODE_TOTAL: "2" };
  for (
    const [environment, expected, options] of [
      [{ CI: "true" }, { ci: true, allowOnly: false }],
      [{ TF_BUILD: "True" }, { ci: true, allowOnly: true }, { allowOnly: true }],
      [{ CI: "false", BUILD_ID: "1" }, { ci: false }],
      [{ CI: "1", AVA_FORCE_CI: "not-ci" }, { ci: false }],
      [{ AVA_FORCE_CI: "ci" }, { ci: true }],
      [gitlab, { shard: { index: 2, total: 2 } }],
      [gitlab, { shard: undefined }, { utilizeParallelBuilds: false }],
      [gitlab, { shard: undefined }, { paths: ["a.test.js"] }],
      [gitlab, { shard: undefined }, { grep: "slow" }],
      [gitlab, { shard: undefined }, { command: { program: "node", args: ["--test"] } }],
      [gitlab, { shard: { index: 2, total: 2 } }, { command: { program: "ava", args: [] } }],
      [gitlab, { shard: { index: 2, total: 2 } }, { paths: ["a"], utilizeParallelBuilds: true }],
      [gitlab, { shard: { index: 1, total: 9 } }, { shard: "1/9" }],
      [{ CI: "1", CIRCLE_NODE_INDEX: "0", CIRCLE_NODE_TOTAL: "3" }, {
        shard: { index: 1, total: 3 },
      }],
      [{ CI_NODE_INDEX: "0", CI_NODE_TOTAL: "3" }, { shard: undefined }],
      [{ FORCE_COLOR: "1" }, { color: true }],
      [{ FORCE_COLOR: "0" }, { color: false }],
      [{ NO_COLOR: "1", FORCE_COLOR: "1" }, { color: false }],
      [{ NO_COLOR: "1" }, { color: true }, { color: true }],
    ]
  ) {
    const { settings, report } = await resolved({}, options, environment);
    const actual = { ...settings, color: report.color };
    assert.deepEqual({ ...actual, ...expected }, actual, JSON.stringify(environment));
  }
  await assert.rejects(settingsOf({}, {}, { ...gitlab, GITLAB_CI: "" }), usage(/counts from 0/));
});

Deno.test("config that has no effect says so", async () => {
  for (
    const [files, notice] of [
      [
        { "package.json": { ava: { babel: true } } },
        /"babel" in the "ava" key of package.json has no effect/,
      ],
      [
        { "package.json": { ava: { serial: true }, avow: {} } },
        /"ava" key of package.json has no effect/,
      ],
      [{ "ava.config.json": {} }, /ava.config.json has no effect/],
      [{ "package.json": { ava: { typescript: { compile: "tsc" } } } }, /starts no compiler/],
    ]
  ) assert.match((await settingsOf(files)).notices.join("\n"), notice);
});

Deno.test("bad config and bad options name the cause", async () => {
  for (
    const [files, message, options] of [
      [
        avow({ failfast: true }),
        /"failfast" in the "avow" key of deno.json .* Did you mean failFast\?/,
      ],
      [avow({ toString: 1 }), /not a config key/],
      [avow({ watch: true }), /--watch flag/],
      [avow({ ignoredByWatcher: [] }), /watchMode.ignoreChanges/],
      [avow({ watchMode: { ignore: [] } }), /"watchMode" .* must be/],
      [avow({ files: "a" }), /"files" .* must be a list/],
      [avow({ extensions: [".ts"] }), /without dots/],
      [avow({ environmentVariables: { A: 1 } }), /values are strings/],
      [avow({ serial: null }), /true or false, but it is null/],
      [avow({ require: "./gone.js" }), /no file at .*gone\.js/],
      [avow({ signatures: ["a("] }), /"a\(", which is no signature/],
      [avow({ isolate: "worker", workerThreads: false }), /contradicts/],
      [{ "deno.json": Buffer.from('{"avow":{"match":"é"}}', "latin1") }, /deno.json.* not UTF-8/],
      [avow([]), /must be an object/],
      [{ "deno.json": '{\n/* \n */"a": 1\n"b": 2 }' }, /deno\.json:4 is not valid JSON/],
      [{ "deno.json": "[]" }, /must hold a JSON object/],
      [{ ...avow({}), "package.json": { avow: {} } }, /config both in/],
      [{ "package.json": { ava: { serial: true } }, "ava.config.cjs": "" }, /config both in/],
      [{ "ava.config.mjs": "export const a = 1;" }, /gives no config/],
      [{ "ava.config.mjs": "throw new Error('boom');" }, /Could not load .*boom/],
      [{ "ava.config.mjs": Buffer.from("\uFEFFexport default {};", "utf16le") }, /not UTF-8/],
      [{}, /no config file at/, { config: "gone.js" }],
      [{}, /no option "concurency". Did you mean concurrency\?/, { concurency: 1 }],
      [{}, /option "timeout" must be/, { timeout: NaN }],
      [{}, /option "cwd" must be a folder/, { cwd: "/no/such/folder" }],
    ]
  ) await assert.rejects(settingsOf(files, options), usage(message), String(message));
});
