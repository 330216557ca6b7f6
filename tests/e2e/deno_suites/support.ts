// Runs a project under `deno test` as well, and puts both runners' verdicts in one form.
import assert from "node:assert/strict";
import { join } from "node:path";
import { e2e, type Project, type Result } from "../harness.ts";

/** Declares a test that only Deno can run, on a project with a deno.json. Types are not checked. */
export function onDeno(
  name: string,
  body: (project: Project) => Promise<void>,
): void {
  e2e(name, (project) => {
    const start = project.start.bind(project);
    project.start = (args = [], options) => start(["--no-check", ...args], options);
    return body(project.write({ "package.json": null, "deno.json": "{}" }));
  }, ["deno"]);
}

/** Each test and step as `test > step: outcome`, sorted. */
export function verdictsOf({ events }: Result): string[] {
  return events.filter((event) => event.type === "test-end").flatMap((test) =>
    [{ path: [], outcome: test.outcome }, ...test.steps ?? []].map((
      { path, outcome },
    ) => `${[test.title, ...path].join(" > ")}: ${outcome}`)
  ).sort();
}

/** The messages of a run's notices. */
export function noticesOf({ events }: Result): string[] {
  return events.flatMap((event) => event.type === "notice" ? [event.message] : []);
}

/** Runs `deno test`, and reads its verdicts from its JUnit report. */
export async function denoTest(project: Project, ...args: string[]) {
  const report = join(project.outside, "deno.xml");
  const { code } = await new Deno.Command(Deno.execPath(), {
    args: ["test", "-A", "--no-check", `--junit-path=${report}`, ...args],
    cwd: project.root,
  }).output();
  const entities: Record<string, string> = {
    gt: ">",
    lt: "<",
    quot: '"',
    apos: "'",
    amp: "&",
  };
  const cases = Deno.readTextFileSync(report).split('<testcase name="').slice(
    1,
  );
  const verdicts = cases.map((text) => {
    const name = text.split('"')[0].replace(
      /&(\w+);/g,
      (_, entity) => entities[entity],
    );
    const failed = /<failure|<error/.test(text);
    return `${name}: ${failed ? "failed" : text.includes("<skipped") ? "skipped" : "passed"}`;
  });
  return { code, verdicts: verdicts.sort() };
}

/** Holds avow to the verdicts, the exit code and the marks of `deno test`. */
export async function assertAgreement(
  project: Project,
  count: number,
): Promise<Result> {
  const expected = await denoTest(project);
  const marks = project.marks();
  const result = await project.run(["--concurrency=1"]);
  // Deno's JUnit report has no word for a pass that needed a retry.
  const verdicts = verdictsOf(result).map((line) => line.replace(/: flaky$/, ": passed"));
  assert.deepEqual(verdicts, expected.verdicts);
  assert.equal(expected.verdicts.length, count);
  assert.deepEqual(project.marks().slice(marks.length), marks);
  assert.deepEqual(result.faults, []);
  assert.equal(result.code, expected.code);
  return result;
}

/** Writes a test file that has `assert`, `mark` and `sleep` on its first line, and nothing of avow. */
export function denoSuite(
  project: Project,
  body: string,
  name = "a_test.ts",
): void {
  const marks = JSON.stringify(join(project.outside, "marks"));
  const prelude = 'import assert from "node:assert/strict"; ' +
    `const mark = (text) => Deno.writeTextFileSync(${marks}, text + "\\n", { append: true }); ` +
    "const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));";
  project.write({ [name]: prelude + body });
}
