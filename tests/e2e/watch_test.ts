import assert from "node:assert/strict";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { e2e } from "./harness.ts";

const PROMPT = "q quit\n";

/** Starts a watch. Each step of it gives the text and the marks of the rounds that it caused. */
function watch(project, args = []) {
  project.write({ "../marks": "" });
  const running = project.start(["--watch", ...args]);
  let [textSeen, marksSeen] = [0, 0];
  return {
    running,
    /** `until` tells that the change was seen whole, should its parts have started several rounds. */
    async after(act = () => {}, until = /./) {
      await act();
      const fresh = () => running.stdout.slice(textSeen);
      await running.until(() => until.test(fresh()) && fresh().endsWith(PROMPT));
      const step = { text: fresh(), ran: project.marks().slice(marksSeen).sort() };
      [textSeen, marksSeen] = [running.stdout.length, project.marks().length];
      return step;
    },
    save(files, until) {
      return this.after(() => project.write(files), until);
    },
    type(text, until) {
      return this.after(() => running.type(text), until);
    },
    async quit() {
      await running.type("q\n");
      return (await running.ended).code;
    },
  };
}

const marking = (name) => `test("${name}", (t) => { mark("${name}"); t.pass(); });`;
const rename = (project, from, to) =>
  Deno.renameSync(join(project.root, from), join(project.root, to));

e2e("watch reruns just the files that failed or used what changed", async (project) => {
  project.write({
    "src/one.ts": 'export { value } from "./deep.ts";',
    "src/deep.ts": "export const value: number = 1;",
    "src/two.js": "export default 1;",
    "../shared/far.js": "export default 1;",
    "../shared/package.json": '{ "type": "module" }',
    "data.txt": "",
  }).suite(`import { value } from "./src/one.ts";
    test("static", (t) => { mark("a" + value); t.is(value, 1); });`)
    .suite(
      `import far from "../shared/far.js"; import { readFileSync } from "node:fs";
      test("computed", async (t) => {
        readFileSync("data.txt");
        mark("b" + (await import("./src/" + "two.js")).default + far);
        t.pass();
      });`,
      "b.test.ts",
    );
  const w = watch(project);
  assert.deepEqual((await w.after()).ran, ["a1", "b11"]);

  const broken = await w.save({ "src/deep.ts": "export const value: number = 2;" });
  assert.deepEqual(broken.ran, ["a2"]);
  assert.match(broken.text, /src\/deep\.ts changed[^]*✘ a > static[^]*✘ Failed · 1 file/);

  const other = await w.after(() => {
    project.write({ "src/two.js.tmp": "export default 2;" });
    rename(project, "src/two.js.tmp", "src/two.js");
  });
  assert.deepEqual(other.ran, ["a2", "b21"]);

  const mended = await w.save({ "src/deep.ts": "export const value: number = 1;" });
  assert.match(mended.text, /✔ Passed · 1 file · 1 remembered/);
  assert.deepEqual((await w.save({ "../shared/far.js": "export default 3;" })).ran, ["b23"]);
  assert.deepEqual((await w.save({ "data.txt": "read by one test" })).ran, ["b23"]);
  const idle = "export const value: 1 = 1; // The same to a test.";
  assert.deepEqual((await w.save({ "src/deep.ts": idle })).ran, []);

  const added = await w.after(() => project.suite(marking("c"), "new/deeper/c.test.ts"));
  assert.deepEqual(added.ran, ["c"]);
  const moved = await w.after(() => rename(project, "new", "old"), /old > deeper > c/);
  assert.deepEqual(moved.ran, ["c"]);
  const edited = await w.after(() =>
    project.suite('test("d", (t) => t.fail());', "old/deeper/c.test.ts")
  );
  assert.match(edited.text, /✘ Failed · 1 file/);
  const deleted = await w.save({ "old/deeper/c.test.ts": null });
  assert.deepEqual(deleted.ran, []);
  assert.doesNotMatch(deleted.text, /✘/);
  assert.equal(await w.quit(), 0);
});

e2e(
  "watch ends on the whole file when an editor writes it in place, and slowly",
  async (project) => {
    project.write({ "lib.js": "export default 1;" })
      .suite('import n from "./lib.js"; test("a", (t) => { mark("a" + n); t.pass(); });');
    const w = watch(project);
    await w.after();
    const path = join(project.root, "lib.js");
    assert.match((await w.after(() => Deno.truncateSync(path))).text, /✘ Failed/);
    const whole = await w.after(() => appendFileSync(path, "export default 2;"), /✔ Passed/);
    assert.equal(whole.ran.at(-1), "a2");
    assert.equal(await w.quit(), 0);
  },
  ["deno", "node24"],
);

e2e("watch survives files that do not load, and a bad config", async (project) => {
  project.write({ "lib.ts": "export const = ;" })
    .suite(`import "./lib.ts"; ${marking("a")}`)
    .suite('test("b", (t) => { mark("b" + (process.env.WORD ?? "")); t.pass(); });', "b.test.ts");
  const w = watch(project);
  assert.match((await w.after()).text, /SyntaxError[^]*✘ Failed/);
  assert.match((await w.save({ "lib.ts": 'import "./later/on.ts";' })).text, /✘ Failed · 1 file/);
  const found = await w.save({ "later/on.ts": "export {};" });
  assert.ok(found.ran.includes("a"));
  assert.match(found.text, /✔ Passed/);

  assert.match((await w.save({ "package.json": "{ oops" })).text, /✘ .*package\.json/);
  const avow = { environmentVariables: { WORD: "!" } };
  const reloaded = await w.save({ "package.json": JSON.stringify({ type: "module", avow }) });
  assert.deepEqual(reloaded.ran, ["a", "b!"]);

  const none = await w.save({ "a.test.ts": null, "b.test.ts": null }, /No test files/);
  assert.deepEqual(none.ran, []);
  assert.deepEqual((await w.after(() => project.suite(marking("c")))).ran, ["c"]);
  w.running.child.kill("SIGINT");
  assert.equal((await w.running.ended).code, 130);
});

e2e("watch gives no verdict under a config that it cannot read again", async (project) => {
  project.suite(marking("a")).write({
    "avow.config.js": 'export { default } from "./settings.js";',
    "settings.js": "export default {};",
  });
  const w = watch(project);
  await w.after();
  const { text, ran } = await w.save({ "settings.js": "export default { retry: 1 };" });
  assert.match(text, /Restart avow for the change to settings\.js/);
  assert.deepEqual([ran, await w.quit()], [[], 1]);
}, ["node24"]);

e2e("watch is not set off by its own writes, by tests' or by ignored files", async (project) => {
  const avow = { watchMode: { ignoreChanges: ["notes/**", "*.md"] } };
  project.write({
    "package.json": JSON.stringify({ type: "module", avow }),
    "lib.js": "export const one = 1;",
    "out.txt": "",
    "notes/a.txt": "",
    ".git/HEAD": "",
  }).suite(`import { writeFileSync } from "node:fs"; import "./lib.js";
    test("writes", async (t) => {
      mark("a");
      writeFileSync("made.js", "export default " + Math.random());
      await import("./made.js");
      t.snapshot(1);
      writeFileSync("out.txt", String(Math.random()));
      writeFileSync("out-" + Math.random() + ".txt", "");
    });`);
  const w = watch(project, ["--coverage", "--reporter=junit=reports/junit.xml"]);
  const first = await w.after();
  assert.deepEqual(first.ran, ["a"]);
  assert.match(first.text, /made\.js.* changed during the run/);

  for (const value of [2, 3]) {
    // Had any of these started a round, it would be named as a cause.
    project.write({
      "notes/a.txt": `${value}`,
      "README.md": `${value}`,
      ".git/HEAD": `${value}`,
      "node_modules/x/index.js": `${value}`,
      ".lib.js.swp": `${value}`,
    });
    const next = await w.save({ "lib.js": `export const one = ${value};` });
    assert.deepEqual(next.text.match(/━━ .* changed/g), ["━━ lib.js changed"]);
    assert.deepEqual(next.ran, ["a"]);
  }
  assert.match(project.read("coverage/lcov.info"), /SF:lib\.js/);
  assert.match(project.read("reports/junit.xml"), /name="writes"/);
  assert.equal(await w.quit(), 0);
});

e2e("watch still owes a run to the files that --fail-fast left out", async (project) => {
  project.write({ "lib.js": "export default 1;" })
    .suite('import n from "./lib.js"; test("a", (t) => t.is(n, 1));')
    .suite('import n from "./lib.js"; test("b", (t) => t.is(n, 1));', "b.test.ts");
  const w = watch(project, ["--fail-fast", "--concurrency=1"]);
  await w.after();
  assert.match((await w.save({ "lib.js": "export default 2;" })).text, /did not run: b\.test\.ts/);
  assert.match((await w.after(() => project.suite(marking("a")))).text, /✘ b > b/);
}, ["deno"]);

e2e("watch gives up on a module that its test rewrites in every round", async (project) => {
  project.write({ "made.js": "" }).suite(`import { writeFileSync } from "node:fs";
    import "./made.js";
    test("rewrites", (t) => {
      writeFileSync("made.js", "export default " + Math.random());
      t.pass();
    });`);
  const w = watch(project);
  assert.match((await w.after()).text, /✔ Passed[^]*made\.js changed during the run/);
  assert.equal(await w.quit(), 0);
}, ["deno", "node20"]);

e2e("a change interrupts a round after its cleanup, and ends a busy loop", async (project) => {
  project.suite(marking("a"));
  const w = watch(project, ["--timeout=10m"]);
  await w.after();
  const hanging = (how) =>
    `test.after.always(() => mark("cleanup"));
    test("hangs", async (t) => { mark("started"); ${how} });`;
  const start = async (how) => {
    const before = project.marks().length;
    project.suite(hanging(how));
    await w.running.until(() => project.marks().length > before);
  };

  await start("await sleep(600_000);");
  const next = await w.after(() => project.suite(marking("b")));
  assert.deepEqual(project.marks(), ["a", "started", "cleanup", "b"]);
  assert.doesNotMatch(next.text, /✘/);

  await start("for (;;);");
  const before = w.running.stdout.length;
  project.suite(marking("c"));
  await w.running.until(() => w.running.stdout.includes("has yet to stop", before));
  const freed = await w.type("r\n");
  assert.deepEqual(freed.ran, ["c", "started"]);
  assert.match(freed.text, /cleanup did not run[^]*✔ Passed/);

  await start("await sleep(600_000);");
  w.running.child.kill("SIGINT");
  assert.equal((await w.running.ended).code, 130);
  assert.equal(project.marks().at(-1), "cleanup");
});

e2e("watch has AVA's keys, and follows snapshot files", async (project) => {
  project.write({ "value.js": "export default 'first';" })
    .suite(`import value from "./value.js";
      test("snap", (t) => { mark("snap"); t.snapshot(value); }); ${marking("other")}`)
    .suite(marking("b"), "sub/b.test.ts");
  const all = ["b", "other", "snap"];
  const w = watch(project, ["--update-snapshots"]);
  assert.deepEqual((await w.after()).ran, all);
  assert.match((await w.save({ "value.js": "export default 'second';" })).text, /✘ Failed/);
  assert.deepEqual((await w.type("r\n")).ran, all);

  const titled = await w.type("m\noth*\n");
  assert.deepEqual(titled.ran, ["other"]);
  assert.match(titled.text, /✘ a > snap\n[^]*Still failing[^]*Only titles oth\*/);
  const unmatched = await w.after(() => project.suite(marking("b") + "\n", "sub/b.test.ts"));
  assert.doesNotMatch(unmatched.text, /No test has a title/);
  assert.deepEqual((await w.type("a\n")).ran, all);
  assert.deepEqual((await w.type("r\n")).ran, ["other"]);
  assert.deepEqual((await w.type("m\n\n")).ran, all);
  assert.match((await w.type("g\nnothing*\n")).text, /No test file matches nothing\*/);
  assert.deepEqual((await w.type("g sub/**\n")).ran, ["b"]);
  assert.deepEqual((await w.type("g\n\n")).ran, all);

  assert.match((await w.type("u\n")).text, /✔ Passed · 2 files/);
  const recorded = project.read("a.test.ts.snap.txt");
  assert.match(recorded, /second/);
  const tampered = await w.save({ "a.test.ts.snap.txt": recorded.replace("second", "third") });
  assert.deepEqual(tampered.ran, ["other", "snap"]);
  assert.equal(await w.quit(), 1);
});

e2e("f runs just what failed until it passes, and then all", async (project) => {
  const needing = (title, value) =>
    `test("${title}", (t) => { mark("${title}"); t.true(n >= ${value}); });`;
  const N = 'import n from "./n.js";';
  project.write({ "n.js": "export default 0;" })
    .suite(`${N} ${needing("!one", 1)} ${needing("two", 2)} ${marking("fine")}`)
    .suite(`${N} test.after((t) => t.true(n >= 1)); ${marking("hooked")}`, "b.test.ts")
    .suite(`${N} ${marking("two")}`, "c.test.ts");
  const w = watch(project);
  await w.after();
  const first = await w.type("f\n");
  assert.deepEqual(first.ran, ["!one", "hooked", "two"]);
  assert.match(first.text, /Only what failed/);
  assert.deepEqual((await w.save({ "n.js": "export default 1;" })).ran, ["!one", "hooked", "two"]);
  assert.deepEqual((await w.type("r\n")).ran, ["two"]);
  const mended = await w.save({ "n.js": "export default 2;" });
  assert.deepEqual(mended.ran, ["!one", "fine", "hooked", "two", "two", "two"]);
  assert.doesNotMatch(mended.text, /✘|Only what/);
  assert.deepEqual((await w.type("t ook\n")).ran, ["hooked"]);
  await w.type("t\n\n");
  assert.deepEqual((await w.type("p C.TE\n")).ran, ["two"]);
  assert.equal(await w.quit(), 0);
}, ["deno"]);

e2e("e explains the failed files, and h lists the keys", async (project) => {
  project.suite(marking("a")).suite('test("b", (t) => t.is(1, 2));', "b.test.ts");
  const w = watch(project);
  await w.after();
  const explained = await w.type("e\n");
  assert.match(explained.text, /Explaining what failed[^]*It fails every time, and alone too/);
  assert.deepEqual(explained.ran, []);
  assert.match((await w.type("h\n")).text, /\n {2}t +Filter by part of a title\n/);
  assert.equal(await w.quit(), 1);
}, ["deno"]);
