// Realistic failures, each with its whole report as a terminal of 80 columns shows it.
import assert from "node:assert/strict";
import { e2e } from "./harness.ts";

const EXAMPLES = new URL("../../examples/", import.meta.url);
const RULE = `  ${"─".repeat(76)}\n\n`;
const read = (name) => Deno.readTextFileSync(new URL(name, EXAMPLES));

/** The entries of a report. Files end in any order, so they are sorted. */
const entriesOf = (text) => text.split(RULE).slice(1, -1).sort();

e2e("the gallery's failures are reported as gallery/report.txt has them", async (project) => {
  const names = [...Deno.readDirSync(new URL("gallery", EXAMPLES))].map(({ name }) => name);
  for (const name of ["cart/cart.ts", ...names.map((name) => `gallery/${name}`)]) {
    project.write({ [`examples/${name}`]: read(name) });
  }
  const { stdout, code } = await project.cli(["examples/gallery"], { env: { COLUMNS: "80" } });
  const [entries, expected] = [stdout, read("gallery/report.txt")].map(entriesOf);
  expected.forEach((entry, index) => assert.equal(entries[index], entry));
  assert.deepEqual([entries.length, expected.length, code], [31, 31, 1]);
  assert.deepEqual(stdout.split("\n").filter((line) => line.length > 80), []);
}, ["deno", "node24"]);
