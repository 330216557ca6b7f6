// The extension in a real VS Code, used by mouse.
import assert from "node:assert/strict";
import { delimiter, dirname, join } from "node:path";
import { writeProject } from "../e2e/dialects/vitest/support.ts";
import { commandFor, e2e, type Project, type Runtime } from "../e2e/harness.ts";
import { inEditor, OBSTACLE, screenshot } from "./workbench.ts";

const CART = `export function total(prices: number[]): number {
  const sum = prices.reduce((a, b) => a + b, 0);
  return sum + 1;
}
`;

function editorTest(name: string, runtime: Runtime, body: (project: Project) => Promise<void>) {
  if (!OBSTACLE) return e2e(name, body, [runtime]);
  Deno.test({ name: `${name} (skipped: ${OBSTACLE})`, ignore: true, fn() {} });
}

/** The things that a user does and sees. */
function userOf(page) {
  const editor = page.locator(".editor-instance .monaco-editor").first();
  const line = (text: string) => editor.locator(".view-line", { hasText: spaced(text) }).first();
  const row = (label: string | RegExp) => page.getByRole("treeitem", { name: label }).first();
  const view = (name: string) =>
    page.locator(`.activitybar .action-item:has([aria-label^="${name}"])`).first();
  return {
    editor,
    line,
    row,
    view,
    async open(file: string) {
      if (!await page.locator(".explorer-folders-view").isVisible()) await view("Explorer").click();
      const shown = page.locator(`.editor-instance [data-uri$="/${file}"]`).first();
      // The rows move when the Explorer learns of new files, so a click may hit another.
      for (let tries = 1; !await shown.isVisible(); tries++) {
        assert.ok(tries < 30, `${file} did not open.`);
        await page.locator(".explorer-folders-view").getByText(file, { exact: true }).click();
        await shown.waitFor({ timeout: 10_000 }).catch(() => {});
      }
    },
    async showTests() {
      if (!await page.locator(".test-explorer").isVisible()) await view("Testing").click();
      await page.locator(".test-explorer").waitFor();
    },
    /** Expands the rows of the Testing view until something is there. */
    async reveal(wanted) {
      const closed = page.locator('.test-explorer [aria-expanded="false"] .monaco-tl-twistie');
      while (await wanted.or(closed).first().waitFor(), !await wanted.isVisible()) {
        // The row may have opened by itself since.
        await closed.first().click({ timeout: 5000 }).catch(() => {});
      }
    },
    /** Clicks in the gutter beside a line. */
    async clickBeside(text: string) {
      await line(text).waitFor();
      let margin, box;
      // The editor draws a line anew when it has its colours.
      while (!margin || !box) {
        margin = await editor.locator(".glyph-margin").first().boundingBox();
        box = await line(text).boundingBox();
      }
      await page.mouse.click(margin.x + 9, box.y + box.height / 2);
    },
    /** Clicks one of the buttons that a row of the Testing view shows under the mouse. */
    async press(label: RegExp, button: string) {
      await row(label).hover();
      await row(label).getByRole("button", { name: button, exact: true }).click();
    },
    /** Opens the failure that stands beside a line. */
    peek: () => editor.locator(".test-error-content-widget .inner").first().click(),
    async save() {
      await page.keyboard.press("Control+s");
      await page.locator(".tab.dirty").waitFor({ state: "detached" });
    },
  };
}

/** The editor draws spaces that do not break. */
const spaced = (text: string) =>
  new RegExp(text.replace(/[$()*+.?[\]^{|}]/g, "\\$&").replaceAll(" ", "\\s+"));

/** From a folder with a wrong `total` to its diagram, a breakpoint in it, and its fix. */
async function failDebugAndFix(page, name: string, testFile: string, failingLine: number) {
  const user = userOf(page);
  await user.open(testFile);
  await user.editor.locator(".testing-run-glyph").first().waitFor();
  await user.clickBeside('"adds prices"');
  await user.peek();
  const peek = page.locator(".test-output-peek");
  await peek.getByText(spaced(`${testFile}:${failingLine}:`)).first().waitFor();
  await peek.locator(".view-line", { hasText: /\[\s?2,\s3\s?\]/ }).first().waitFor();
  await user.editor.locator(".active-line-number", { hasText: `${failingLine}` }).first().waitFor();
  await user.showTests();
  await user.reveal(user.row(/^adds prices \(Failed/));
  await user.row(/^is free when empty \(Not yet run/).waitFor();
  await screenshot(page, `${name}-diagram`);

  await user.open("cart.ts");
  await user.clickBeside("return sum");
  await user.editor.locator(".codicon-debug-breakpoint").waitFor();
  await user.showTests();
  await user.press(/^adds prices/, "Debug Test");
  await page.locator(".debug-variables").getByRole("treeitem", { name: /^sum, value 5/ }).waitFor();
  await user.editor.locator(".debug-top-stack-frame-line").waitFor();
  await screenshot(page, `${name}-breakpoint`);
  await page.locator('.debug-toolbar [aria-label^="Continue"]').click();
  await page.locator(".debug-toolbar").waitFor({ state: "hidden" });
  await user.showTests();
  await user.row(/^adds prices \(Failed/).waitFor();

  await user.open("cart.ts");
  await user.line("return sum").click();
  await page.keyboard.press("End");
  for (const _ of " + 1;") await page.keyboard.press("Backspace");
  await page.keyboard.type(";");
  await user.save();
  await user.showTests();
  await user.press(/^adds prices/, "Run Test");
  await user.row(/^adds prices \(Passed/).waitFor();
  await screenshot(page, `${name}-green`);
}

editorTest("a Vitest project goes from a failure to its fix", "node24", async (project) => {
  const [node, cli] = commandFor("node24");
  const marks = JSON.stringify(join(project.outside, "marks"));
  writeProject(project, {
    "cart.ts": CART,
    "cart.test.ts": `import { describe, expect, test } from "vitest";
import { total } from "./cart.ts";

describe("cart", () => {
  test("adds prices", () => {
    const prices = [2, 3];
    expect(total(prices)).toBe(5);
  });

  test("is free when empty", () => {
    expect(total([])).toBe(0);
  });
});
`,
    "vitest.config.js": `import fs from "node:fs"; fs.appendFileSync(${marks}, "config\\n");
      export default { test: { testTimeout: 300_000 } };`,
    ".vscode/settings.json": JSON.stringify({
      "avow.env": { PATH: dirname(node) + delimiter + Deno.env.get("PATH") },
    }),
  });
  Deno.mkdirSync(join(project.root, "node_modules/@avow"));
  Deno.symlinkSync(dirname(dirname(cli)), join(project.root, "node_modules/@avow/test"));
  await inEditor(project.root, project.outside, async (page) => {
    const user = userOf(page);
    await page.getByRole("button", { name: /^No, I don't trust/ }).click();
    await user.open("cart.test.ts");
    await page.locator(".statusbar").getByText("Restricted Mode").click();
    const trust = page.getByRole("button", { name: /^Trust\b/ }).first();
    await trust.waitFor();
    assert.deepEqual([await user.view("Testing").count(), project.marks()], [0, []]);
    await trust.click();
    await user.view("Testing").waitFor();
    await page.locator('.monaco-modal-editor-block [aria-label^="Close"]:visible').first().click();
    await failDebugAndFix(page, "vitest", "cart.test.ts", 7);
  });
});

editorTest("a Deno project goes from a failure to its fix, and on", "deno", async (project) => {
  const marks = JSON.stringify(join(project.outside, "marks"));
  const tests = `import assert from "node:assert/strict";
import { total } from "./cart.ts";

Deno.test("adds prices", () => {
  const prices = [2, 3];
  assert.equal(total(prices), 5);
});

Deno.test("is free when empty", () => {
  assert.equal(total([]), 0);
});
`;
  const settings = (command: string[]) => ({
    ".vscode/settings.json": JSON.stringify({ "avow.command": command }),
  });
  project.write({
    "package.json": null,
    "deno.json": '{ "avow": { "check": false, "timeout": "5m" } }',
    "cart.ts": CART,
    "cart_test.ts": tests,
    ...settings([join(project.outside, "absent")]),
  });
  const until = async (holds: () => unknown) => {
    for (const deadline = Date.now() + 180_000; !holds();) {
      assert.ok(Date.now() < deadline, `Never came true: ${holds}`);
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  };
  await inEditor(project.root, project.outside, async (page) => {
    const user = userOf(page);
    await page.getByRole("button", { name: /^Yes, I trust/ }).click();
    await user.showTests();
    await user.reveal(page.getByText(/avow could not be started/).first());
    project.write(settings(commandFor("deno")));
    await user.reveal(user.row(/^cart_test\.ts/));
    await failDebugAndFix(page, "deno", "cart_test.ts", 6);

    // A new file appears, and its test can be cancelled with its cleanup.
    project.write({
      "more.test.ts": `import test from "@avow/test";
const mark = (text) => Deno.writeTextFileSync(${marks}, text + "\\n", { append: true });
test.serial("waits $(sync)", (t) => {
  t.teardown(() => mark("cleaned"));
  mark("started");
  return new Promise((resolve) => setTimeout(resolve, 300_000));
});
test.serial("pictures", (t) => t.snapshot(Deno.env.get("PICTURE") ?? "new picture"));
test.serial("compares", (t) => {
  t.deepEqual(["small"], ["large"]);
});
`,
    });
    await user.reveal(page.locator(".test-explorer").getByText("waits $(sync)"));
    await user.press(/^waits/, "Run Test");
    await user.row(/^waits.*\(Running/).waitFor();
    await until(() => project.marks().length > 0);
    await page.locator('.sidebar [aria-label^="Cancel Test Run"]:visible').first().click();
    await until(() => project.marks().includes("cleaned"));

    await project.cli(["more.test.ts:8"], { env: { PICTURE: "old picture" } });
    assert.match(project.read("more.test.ts.snap.txt"), /old picture/);
    await user.row(/^pictures/).click({ button: "right" });
    await page.getByRole("menuitem", { name: "Update Snapshots" }).click({ delay: 300 });
    await user.row(/^pictures \(Passed/).waitFor();
    await until(() => project.read("more.test.ts.snap.txt").includes("new picture"));

    await user.press(/^cart_test\.ts/, "Run Test with Coverage");
    await page.locator(".sidebar").getByText("100.00%").first().waitFor();
    await user.editor.locator(".coverage-deco-hit").first().waitFor();
    await screenshot(page, "deno-coverage");

    // A continuous run follows a save.
    await user.press(/^cart_test\.ts/, "Turn on Continuous Run");
    await user.open("cart.ts");
    await user.line("return sum").click();
    await page.keyboard.press("End");
    await page.keyboard.press("ArrowLeft");
    await page.keyboard.type("*2");
    await user.save();
    await user.showTests();
    await user.row(/^adds prices \(Failed/).waitFor();

    await user.open("more.test.ts");
    await user.clickBeside('"compares"');
    await user.peek();
    await page.locator(".test-output-peek").getByRole("button", {
      name: /^Go to Next Test Failure/,
    }).click();
    const diff = page.locator(".test-output-peek .monaco-diff-editor");
    await diff.locator(".original .view-line", { hasText: "large" }).first().waitFor();
    await diff.locator(".modified .view-line", { hasText: "small" }).first().waitFor();
    await screenshot(page, "deno-diff");
  });
});
