import assert from "node:assert/strict";
import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openReporters } from "../../../../runner/host/report/reporters.ts";
import { inFolder, recording, report, reportAs, result, runOf } from "./support.ts";

const EVENTS = runOf([result("a"), result("b", "failed")]);
const open = (root, ...reporters) => openReporters(recording({ root, reporters }).options);

Deno.test("report files stand beside the terminal report, in folders made for them", () =>
  inFolder(async (root) => {
    const reporters = ["tap", "junit", "json"].map((name) => ({ name, file: `new/deep/${name}` }));
    assert.equal((await report(EVENTS, { root, reporters })).stdout, (await report(EVENTS)).stdout);
    for (const { name, file } of reporters) {
      assert.equal(readFileSync(join(root, file), "utf8"), (await reportAs(name, EVENTS)).stdout);
    }
  }));

Deno.test("TAP in a file keeps what tests printed", () =>
  inFolder(async (root) => {
    const events = runOf([result("a", "passed", { output: [{ stream: "stdout", text: "hi\n" }] })]);
    const { stderr } = await report(events, { root, reporters: [{ name: "tap", file: "t" }] });
    assert.match(readFileSync(join(root, "t"), "utf8"), /^# stdout: hi$/m);
    assert.equal(stderr, "");
  }));

Deno.test("a file that cannot be written is refused at once, and no other file is touched", () =>
  inFolder(async (root) => {
    writeFileSync(join(root, "old"), "TAP version 13");
    for (const [file, cause] of [[".", /it is a folder/], ["old/x.xml", /is not a folder/]]) {
      await assert.rejects(
        open(root, { name: "json", file: "old" }, { name: "tap", file: "new" }, {
          name: "junit",
          file,
        }),
        { name: "UsageError", message: cause },
      );
      assert.equal(readFileSync(join(root, "old"), "utf8"), "TAP version 13");
      assert.equal(existsSync(join(root, "new")), false);
    }
  }));

Deno.test("a report replaces an earlier report, and nothing else", () =>
  inFolder(async (root) => {
    const theirs = {
      "a.test.js": "test();",
      "package.json": '{"type":"module"}',
      "pom.xml": '<?xml version="1.0"?>\n<project/>',
      ".env": "A=1",
      "Makefile": "all:",
    };
    for (const [file, text] of Object.entries(theirs)) writeFileSync(join(root, file), text);
    symlinkSync("a.test.js", join(root, "link.xml"));
    for (const name of ["tap", "junit", "json", "github"]) {
      for (const file of [...Object.keys(theirs), "link.xml"]) {
        await assert.rejects(open(root, { name, file }), /something other than a report/);
      }
      await report(EVENTS, { root, reporters: [{ name, file: "any name" }] });
    }
    await report(EVENTS, { root, reporters: [{ name: "tap", file: "any name" }] });
    for (const [file, text] of Object.entries(theirs)) {
      assert.equal(readFileSync(join(root, file), "utf8"), text);
    }
  }));

Deno.test("an old report can be read until the run starts, and never outlives it", () =>
  inFolder(async (root) => {
    const path = join(root, "report.json");
    writeFileSync(path, "last time");
    const reporter = await open(root, { name: "json", file: path });
    assert.equal(readFileSync(path, "utf8"), "last time");
    await reporter.close();
    assert.equal(readFileSync(path, "utf8"), "");
  }));

Deno.test("two formats cannot share a destination, but one may be named twice", () =>
  inFolder(async (root) => {
    await assert.rejects(open(root, { name: "tap" }, { name: "json" }), {
      name: "UsageError",
      message: /tap and json reporters cannot share standard output/,
    });
    await assert.rejects(open(root, { name: "tap", file: "x" }, { name: "json", file: "./x" }), {
      name: "UsageError",
      message: /both write to \.\/x/,
    });
    const twice = await report(EVENTS, { reporters: [{ name: "tap" }, { name: "tap" }] });
    assert.equal(twice.stdout, (await reportAs("tap", EVENTS)).stdout);
  }));

Deno.test("a failed write surfaces at the close, after the other reports are whole", () =>
  inFolder(async (root) => {
    const { options } = recording({ root, reporters: [{ name: "junit", file: "out.xml" }] });
    options.terminal.write = () => {
      throw new Error("closed pipe");
    };
    const reporter = await openReporters(options);
    for (const event of runOf([result("x".repeat(100_000))])) await reporter.report(event);
    await assert.rejects(reporter.close(), /closed pipe/);
    assert.match(readFileSync(join(root, "out.xml"), "utf8"), /<\/testsuites>\n$/);
  }));
