import assert from "node:assert/strict";
import { resolve } from "node:path";
import { helpText } from "../../../../runner/main/commands/help.ts";
import { parseArguments } from "../../../../runner/host/config/arguments.ts";
import { FLAGS } from "../../../../runner/host/config/flags.ts";
import { runnerOptionsOf } from "../../../../runner/main/script/programs.ts";
import { usage } from "./tree.ts";

const parse = (line, environment = {}) =>
  parseArguments(line.split(" ").filter(Boolean), environment);

Deno.test("flags become options", () => {
  for (
    const [line, options] of [
      ["", {}],
      ["a b:3 -- --x -- y", { paths: ["a", "b:3"], argv: ["--x", "--", "y"] }],
      ["-c 2", { concurrency: 2 }],
      ["-c2", { concurrency: 2 }],
      ["-c=2", { concurrency: 2 }],
      ["-sutv", { serial: true, updateSnapshots: true, tap: true, verbose: true }],
      ["-m a* --match=!b --match=-c", { match: ["a*", "!b", "-c"] }],
      ["--failFast --serial=false -T 2m", { failFast: true, serial: false, timeout: "2m" }],
      ["--no-color --no-cache --no-worker-threads", {
        color: false,
        cache: false,
        workerThreads: false,
      }],
      ["--coverage a", { coverage: true, paths: ["a"] }],
      ["--coverage=out", { coverage: "out" }],
      ["--no-coverage --no-check", { coverage: false, check: false }],
      ["--project a --project=b --tagsFilter db", { project: ["a", "b"], tagsFilter: ["db"] }],
      ["--reporter tap --reporter junit=a=b.xml", { reporters: ["tap", "junit=a=b.xml"] }],
      ["--shard=2/3 --timings t --retry 1", { shard: "2/3", timings: "t", retry: 1 }],
      ["--isolate=worker --allow-only --config c.js", {
        isolate: "worker",
        allowOnly: true,
        config: "c.js",
      }],
      ["--node-arguments --a --nodeArguments --b", { nodeArguments: ["--a", "--b"] }],
      ["./merge init", { paths: ["./merge", "init"] }],
    ]
  ) assert.deepEqual(parse(line), { command: "run", options, watch: false }, line);
});

Deno.test("node arguments split at spaces outside quotes", () => {
  const { options } = parseArguments(["--node-arguments", `--a  --title="b c" 'd "e'`], {});
  assert.deepEqual(options.nodeArguments, ["--a", "--title=b c", 'd "e']);
});

Deno.test("commands", () => {
  assert.deepEqual(parse("a -h"), { command: "help" });
  assert.deepEqual(parse("--version"), { command: "version" });
  assert.deepEqual(parse("init"), { command: "init" });
  assert.deepEqual(parse("reset-cache"), { command: "reset-cache" });
  assert.deepEqual(parse("instrument --out x"), { command: "instrument", args: ["--out", "x"] });
  assert.deepEqual(parse("-w"), { command: "run", options: { tap: false }, watch: true });
  assert.deepEqual(parse("merge a --reporter junit=r.xml -t", { NO_COLOR: "1" }), {
    command: "merge",
    files: [resolve("a")],
    report: {
      reporters: [{ name: "tap" }, { name: "junit", file: resolve("r.xml") }],
      verbose: false,
      dots: false,
      silent: false,
      color: false,
    },
  });
  assert.deepEqual(parse("debug a.ts --break --port 1234"), {
    command: "debug",
    options: { paths: ["a.ts"], timeout: 0, tap: false },
    break: true,
    host: "127.0.0.1",
    port: 1234,
  });
});

Deno.test("a runner's name ends avow's own flags", () => {
  const parsed = (line) => parseArguments(line.split(" "), {}, runnerOptionsOf);
  const command = (program, ...args) => ({ command: { program, args } });
  for (
    const [line, options] of [
      ["jest -t a --inspect -- b", command("jest", "-t", "a", "--inspect", "--", "b")],
      ["--bail 1 -m ava vitest --watch", {
        ...command("vitest", "--watch"),
        failFast: true,
        match: ["ava"],
      }],
      ["compare deno test -A", command("deno", "test", "-A")],
      ["node --import tsx --test", command("node", "--import", "tsx", "--test")],
      ["./jest node deno", { paths: ["./jest", "node", "deno"] }],
      ["a mocha -- jest", { paths: ["a", "mocha"], argv: ["jest"] }],
    ]
  ) assert.deepEqual(parsed(line).options, options, line);
});

Deno.test("a mistake is named, with the nearest right spelling", () => {
  for (
    const [line, message, environment] of [
      ["--concurency 2", /no flag --concurency\. Did you mean --concurrency\?/],
      ["--no-colour", /Did you mean --no-color\?/],
      ["--update", /Did you mean --update-snapshots\?/],
      ["--filter x", /Did you mean --match\?/],
      ["-x", /no flag -x\. `avow --help`/],
      ["--constructor", /no flag --constructor/],
      ["--no-timeout", /no flag --no-timeout/],
      ["--isolate=proces", /--isolate must be .* Did you mean process\?/],
      ["--reporter juint=a", /Did you mean junit\?/],
      ["--reporter json=", /--reporter must be/],
      ["-c -1", /-c must be a whole number/],
      ["--repeat 0", /--repeat must be a whole number, 1 or more/],
      ["--shuffle=soon", /--shuffle must be true, false or a seed/],
      ["--retry 1.5", /--retry must be a whole number/],
      ["--timeout soon", /--timeout must be milliseconds/],
      ["--shard 0/2", /--shard must be/],
      ["--shard 3/2", /--shard must be/],
      ["--match", /--match needs a value/],
      ["--match --serial", /--match needs a value/],
      ["--serial=2", /takes no value/],
      ["--no-cache=1", /takes no value/],
      ['--node-arguments="a', /never closed/],
      ["--break", /belongs to `avow debug/],
      ["init x", /takes no arguments/],
      ["merge", /needs the shards' JSON reports/],
      ["merge a --serial", /does not take --serial/],
      ["debug", /exactly one test file/],
      ["debug a --port 70000", /--port must be/],
      ["debug a", /not available in CI/, { CI: "true" }],
      ["--watch", /not available in CI/, { CI: "true" }],
      ["--watch --tap", /cannot print TAP/],
    ]
  ) assert.throws(() => parse(line, environment), usage(message), line);
});

Deno.test("the help and the manual know every flag, and the help's examples parse", () => {
  const help = helpText();
  const manual = Deno.readTextFileSync(new URL("../../../../docs/cli.md", import.meta.url));
  for (const { name } of FLAGS) {
    for (const text of [help, manual]) assert.match(text, new RegExp(`--(no-)?${name}\\b`));
  }
  const examples = [...help.split("Examples")[1].matchAll(/^ {2}avow((?: \S+)*)/gm)];
  assert.ok(examples.length > 5);
  for (const [, line] of examples) {
    assert.match(parse(line.replaceAll('"', "")).command, /run|merge/);
  }
});
