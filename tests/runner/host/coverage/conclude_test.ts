import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { concludeCoverage } from "../../../../runner/host/coverage/conclude.ts";
import { shortfalls } from "../../../../runner/host/coverage/thresholds.ts";
import { tree } from "../config/tree.ts";

const covering = (file, ...counts) => ({
  file,
  lines: counts.map((count, index) => ({ line: index + 1, count })),
  functions: [],
  branches: [],
});

function conclude(root, files) {
  const events = concludeCoverage({ root, folder: join(root, "out"), files });
  return { events, page: readFileSync(join(root, "out/index.html"), "utf8") };
}

Deno.test("the page marks each line, and names and code stay text", () => {
  const name = "a&b '.js";
  const root = tree({
    [name]: 'run("</table><script>");\r\nmissed();\r\nif (a) f(() => 1);\r\n// end\r\n',
  });
  const { page } = conclude(root, [{
    ...covering(name, 2, 0, 1),
    functions: [{ name: "<b>", line: 3, count: 0 }],
    branches: [{ line: 3, counts: [1, 0] }],
  }, covering('"><img src=x>.js', 1)]);
  assert.doesNotMatch(page, /<script|<img|a&b/);
  assert.equal(
    /<table class="source">([^]*?)<\/table>/.exec(page)[1],
    `<tr class="run"><th>1<td>2×<td>run(&#34;&#60;/table&#62;&#60;script&#62;&#34;);
<tr class="missed"><th>2<td>0×<td>missed();
<tr class="partly"><th>3<td>1×<td>if (a) f(() =&#62; 1);<em>never called, branch 2 of 2 not taken</em>
<tr><th>4<td><td>// end`,
  );
});

Deno.test("the page marks the way that was not taken, and groups files by folder", () => {
  const root = tree({ "b/a.js": "x = a ? b < 1 : c;\nif (a) f();\n" });
  const ways = [{ line: 1, from: 8, to: 13 }, { line: 1, from: 16, to: 17 }];
  const branches = [{ line: 1, counts: [0, 1], ways }, {
    line: 2,
    counts: [1, 0],
    ways: [{ line: 2, from: 0 }, null],
  }];
  const { page } = conclude(root, [
    { ...covering("b/a.js", 1, 1), branches },
    covering("b/c/d.js", 1),
    covering("b/e.js", 0, 0),
  ]);
  assert.match(page, /x = a \? <mark>b &#60; 1<\/mark> : c;/);
  assert.match(page, /if \(a\) f\(\);<em>the condition was never false/);
  const rows = page.matchAll(/<tr style="--lines:(\d+).*?<th>(?:<a.*?>)?([^<]*)/g);
  assert.deepEqual([...rows].map(([, rank, name]) => `${name} ${rank}`), [
    "b/ 500",
    "a.js 1000",
    "e.js 0",
    "b/c/ 1000",
    "d.js 1000",
  ]);
});

Deno.test("the page shows no file from outside the project", () => {
  const outer = tree({ "other.js": "elsewhere", "project/a.js": "here" });
  const names = ["a.js", "../other.js", join(outer, "other.js")];
  const { page } = conclude(join(outer, "project"), names.map((name) => covering(name, 1)));
  assert.deepEqual([page.includes("<td>here"), page.includes("elsewhere")], [true, false]);
});

Deno.test("only a coverage page is replaced", () => {
  const root = tree({ "out/index.html": "<title>Code coverage report for All files</title>" });
  assert.match(conclude(root, [covering("first.js", 1)]).page, /first\.js/);
  assert.match(conclude(root, [covering("second.js", 1)]).page, /second\.js/);
  const { events, page } = conclude(tree({ "out/index.html": "my site" }), []);
  assert.equal(page, "my site");
  assert.match(events[0].message, /^out\/index\.html is not a coverage page/);
});

Deno.test("a threshold is met at its very value, and never by measuring nothing", () => {
  const files = (covered) => [covering("a.js", ...Array(250).fill(0).fill(1, 0, covered))];
  for (let covered = 1; covered <= 250; covered++) {
    const thresholds = { lines: covered * 4 / 10, branches: 100 };
    assert.deepEqual(shortfalls(files(covered), thresholds), []);
    assert.match(shortfalls(files(covered - 1), thresholds).join(), /It takes 1 more\.$/);
  }
  assert.match(shortfalls([], { lines: 1 })[0], /^No code was measured/);
});
