// The manual's examples are type-checked by `deno task check:docs`. Here they are run.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { e2e } from "./e2e/harness.ts";

const ROOT = new URL("../", import.meta.url);
const PAGES = [
  "README.md",
  ...[...Deno.readDirSync(new URL("docs", ROOT))].map(({ name }) => `docs/${name}`),
];
const read = (page) => Deno.readTextFileSync(new URL(page, ROOT));
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map((
    [, code],
  ) => code);

Deno.test("the README's report is what the failing example prints", async () => {
  const options = {
    args: ["task", "avow", "examples/failing"],
    cwd: fileURLToPath(ROOT),
    // As under npx, which the README uses.
    env: { NO_COLOR: "1", npm_config_user_agent: "npm/11" },
  };
  const { stdout, code } = await new Deno.Command(Deno.execPath(), options).output();
  assert.ok(new TextDecoder().decode(stdout).includes(blocks("README.md", "text")[0]));
  assert.equal(code, 1);
});

e2e("the test files in the manual pass", async (project) => {
  const examples = [
    "README.md",
    "docs/writing-tests.md",
    "docs/mocks-and-dom.md",
    "docs/recipes.md",
  ]
    .flatMap((page) => blocks(page, "ts")).filter((code) =>
      code.includes('from "@avow/test";') && !code.includes("SetupContext")
    );
  examples.forEach((code, index) => project.write({ [`${index}.test.ts`]: code }));
  const { outcomes, code } = await project.run();
  assert.ok(Object.keys(outcomes).length >= 7);
  assert.equal(code, 0);
}, ["deno", "node20"]);

Deno.test("every link leads to a page and a heading, and the README lists every page", () => {
  const anchorsOf = (text) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
    );
  for (const page of PAGES) {
    const prose = read(page).replace(/^```[^]*?^```|`[^`\n]*`/gm, "");
    for (const [, path, anchor] of prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = new URL(path, new URL(page, ROOT));
      const text = Deno.statSync(target).isFile ? Deno.readTextFileSync(target) : "";
      assert.ok(!anchor || anchorsOf(text).includes(anchor), `${page} links to ${path}#${anchor}`);
    }
    assert.ok(page === "README.md" || read("README.md").includes(`(${page})`), page);
  }
});
