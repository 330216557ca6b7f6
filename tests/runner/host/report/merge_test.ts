import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { mergeCommand } from "../../../../runner/main/commands/merge.ts";
import { failure, inFolder, recording, result, runOf } from "./support.ts";

const allFiles = ["a.test.ts", "b.test.ts"];
const lines = (events) => events.map((event) => `${JSON.stringify(event)}\n`).join("");

function shard(
  index,
  { total = 2, all = allFiles, files = [all[index - 1]], events, ...end } = {},
) {
  events ??= files.map((file) => result("works", "passed", { file }));
  return lines(runOf(events, { files, shard: { index, total, allFiles: all }, ...end }));
}

async function merge(contents, settings) {
  let outcome;
  await inFolder(async (root) => {
    const files = contents.map((content, index) => {
      const path = join(root, `${index + 1}.json`);
      if (content !== undefined) writeFileSync(path, content);
      return path;
    });
    const { seen, options } = recording({ root, ...settings });
    outcome = { code: await mergeCommand({ files, report: options }), ...seen };
  });
  return outcome;
}

Deno.test("shards in any order make one report", async () => {
  const notice = { type: "notice", message: "Mind the config" };
  const [first, second] = allFiles.map((file) => [notice, result("works", "passed", { file })]);
  const { code, stdout } = await merge([
    shard(2, { events: second, duration: 3000 }),
    shard(1, { events: first }),
  ]);
  assert.equal(code, 0);
  assert.equal(
    stdout,
    `
  ✔ a > works
  ✔ b > works

  2 tests passed

  ! Mind the config

  ✔ Passed · 2 files · 3.0s

`,
  );
});

Deno.test("the merge fails if any shard did, or should have", async () => {
  const file = "b.test.ts";
  for (
    const second of [
      { events: [result("x", "failed", { file })] },
      { events: [{ type: "fault", failure: failure() }] },
      { passed: false, stoppedBy: "interrupt" },
      { events: [result("x", "failed", { file })], passed: true },
      { ends: { [file]: "not-run" }, passed: true },
    ]
  ) {
    const { code, stdout } = await merge([shard(1), shard(2, second)]);
    assert.equal(code, 1);
    assert.match(stdout, /✘ Failed/);
  }
});

Deno.test("one shard may be empty, but not all", async () => {
  assert.equal((await merge([shard(1, { files: allFiles }), shard(2, { files: [] })])).code, 0);
  const { code, stdout } = await merge([shard(1, { events: [] }), shard(2, { events: [] })]);
  assert.equal(code, 1);
  assert.match(stdout, /No shard had a test/);
});

Deno.test("merged JSON has every file's duration, and merges again to itself", async () => {
  const json = { reporters: [{ name: "json" }] };
  const { stdout } = await merge([shard(1), shard(2)], json);
  const events = stdout.trimEnd().split("\n").map((line) => JSON.parse(line));
  assert.deepEqual(events[0], { type: "run-start", format: 1, files: allFiles });
  assert.deepEqual(
    events.filter(({ type }) => type === "file-end").map(({ file, duration }) => [file, duration]),
    [["a.test.ts", 5], ["b.test.ts", 5]],
  );
  assert.equal((await merge([stdout], json)).stdout, stdout);
});

Deno.test("reports survive a byte-order mark, CRLF and UTF-16", async () => {
  const saved = (index) => `\ufeff${shard(index).replaceAll("\n", "\r\n")}`;
  const units = Uint16Array.from(saved(2), (character) => character.charCodeAt(0));
  assert.equal((await merge([saved(1), new Uint8Array(units.buffer)])).code, 0);
});

const without = (content, type) => content.replace(new RegExp(`.*"${type}".*\n`), "");
const REFUSALS = {
  "no file": [[], /Name the shards' JSON reports/],
  "a file that is not there": [
    [shard(1), undefined],
    /Cannot read .*2\.json: there is no such file/,
  ],
  "a missing shard": [[shard(1)], /^Shard 2\/2 is missing/],
  "many missing shards": [[shard(1, { total: 1e9 })], /11\/1000000000 and 999999989 more are/],
  "a repeated shard": [
    [shard(1), shard(2), shard(1)],
    /3\.json is shard 1\/2, and so is .*1\.json/,
  ],
  "a shard past the total": [
    [shard(1), shard(2), shard(3, { files: [] })],
    /3\/2, which cannot be/,
  ],
  "an empty file": [[shard(1), ""], /2\.json is empty/],
  "other JSON": [[shard(1), '{ "name": "x" }'], /2\.json is not a JSON report from avow/],
  "other text": [[shard(1), "TAP version 13\n"], /2\.json is not a JSON report from avow/],
  "a newer format": [[shard(1), '{"type":"run-start","format":2}'], /2\.json has format 2/],
  "another split": [[shard(1), shard(2, { total: 3 })], /shard 1\/2, but .*2\.json is shard 2\/3/],
  "a whole run among shards": [[shard(1), shard(2), lines(runOf([]))], /3\.json is a whole run/],
  "another run's files": [
    [shard(1), shard(2, { all: [...allFiles, "c.test.ts"] })],
    /different runs: only the run of .*2\.json found c\.test\.ts/,
  ],
  "a file that ran twice": [
    [shard(1), shard(2, { files: allFiles })],
    /a\.test\.ts ran in .* and in/,
  ],
  "a file that no shard ran": [[shard(1), shard(2, { files: [] })], /No shard ran b\.test\.ts/],
  "two runs in one file": [[shard(1) + shard(2)], /holds more than one run/],
  "a lost test": [[shard(1), without(shard(2), "test-end")], /lists 0 passed tests but counts 1/],
  "a lost file": [[shard(1), without(shard(2), "file-end")], /no result for b\.test\.ts/],
  "a malformed event": [[shard(1), shard(2).replace('"works"', "5")], /line 3 is not an event/],
};

for (const [fault, [contents, message]] of Object.entries(REFUSALS)) {
  Deno.test(`the merge refuses ${fault}`, () =>
    assert.rejects(merge(contents), { name: "UsageError", message }));
}

Deno.test("a report that is cut anywhere is refused, and nothing is overwritten", () =>
  inFolder(async (root) => {
    const [path, output] = [join(root, "shard.json"), join(root, "all.json")];
    const whole = shard(1, { total: 1, files: allFiles }).trimEnd();
    const { options } = recording({ reporters: [{ name: "json", file: output }] });
    writeFileSync(output, "kept");
    for (let length = 8; length < whole.length; length++) {
      writeFileSync(path, whole.slice(0, length));
      await assert.rejects(mergeCommand({ files: [path], report: options }), /is cut short/);
    }
    assert.equal(readFileSync(output, "utf8"), "kept");
  }));
