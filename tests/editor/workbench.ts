// Opens a folder in a real VS Code: code-server on the loopback, in a headless Chromium.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { installPeers } from "../support/peers.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const WAIT_MILLISECONDS = 180_000;
const INHERITED = /^(HOME|TMPDIR|XDG_CACHE_HOME|DENO_(DIR|CERT|TLS_CA_STORE)|NPM_CONFIG_REGISTRY)$/;

const find = (...names: string[]) =>
  [...(process.env.PATH ?? "").split(delimiter), join(ROOT, ".peers/code-server/bin")]
    .flatMap((folder) => names.map((name) => join(folder, name))).find((path) => existsSync(path));
const CODE_SERVER = find("code-server");
const CHROMIUM = find("chromium", "chromium-browser");

/** Why no editor can be opened here, if none can. */
export const OBSTACLE = !CODE_SERVER ? "no code-server" : !CHROMIUM ? "no Chromium" : undefined;

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.reduceMotion": "on",
  "workbench.colorTheme": "Default Light Modern",
  "chat.disableAIFeatures": true,
  "security.workspace.trust.startupPrompt": "always",
  "files.autoSave": "off",
  "editor.minimap.enabled": false,
  "editor.cursorBlinking": "solid",
  "remote.autoForwardPorts": false,
  "debug.internalConsoleOptions": "neverOpen",
  "workbench.editor.enablePreview": false,
  "git.enabled": false,
  "typescript.validate.enable": false,
  "typescript.disableAutomaticTypeAcquisition": true,
  "extensions.autoCheckUpdates": false,
  "json.schemaDownload.enable": false,
  "npm.fetchOnlinePackageInfo": false,
  "testing.automaticallyOpenTestResults": "neverOpen",
};

/** Builds and installs the extension, and gives `use` a page that shows `root`. */
export async function inEditor(root: string, scratch: string, use: (page) => Promise<void>) {
  const inherited = Object.entries(process.env).filter(([name]) => INHERITED.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    // conda-forge's code-server needs the Node that stands beside it.
    PATH: dirname(CODE_SERVER!) + delimiter + process.env.PATH,
    EXTENSIONS_GALLERY: "{}",
    AVOW_CACHE_DIR: join(scratch, "cache"),
  };
  const [vsix, data] = [join(scratch, "avow.vsix"), join(scratch, "data")];
  const folders = [
    `--config=${join(scratch, "config.yaml")}`,
    `--user-data-dir=${data}`,
    `--extensions-dir=${join(scratch, "extensions")}`,
  ];
  mkdirSync(join(data, "User"), { recursive: true });
  writeFileSync(join(data, "User/settings.json"), JSON.stringify(SETTINGS));
  for (
    const [program, ...args] of [
      [Deno.execPath(), "run", "-A", join(ROOT, "editor/vscode/build.ts"), vsix],
      [CODE_SERVER!, ...folders, `--install-extension=${vsix}`],
    ]
  ) {
    const { status, stdout, stderr } = spawnSync(program, args, { env, encoding: "utf8" });
    assert.equal(status, 0, stdout + stderr);
  }

  const flags = ["--auth=none", "--disable-telemetry", "--disable-update-check", "--disable-proxy"];
  const server = spawn(CODE_SERVER!, [...folders, ...flags, "--bind-addr=127.0.0.1:0"], {
    env,
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(server, "exit");
  let browser;
  try {
    const { chromium } = createRequire(`${installPeers("playwright-core@1.64.1")}/`)(
      "playwright-core",
    );
    const address = await new Promise<string>((resolve, reject) => {
      createInterface({ input: server.stdout }).on("line", (line) => {
        const found = /http:\/\/127\.0\.0\.1:\d+\//.exec(line);
        if (found) resolve(found[0]);
      }).on("close", () => reject(new Error("code-server ended before it listened.")));
    });
    browser = await chromium.launch({
      executablePath: CHROMIUM,
      timeout: WAIT_MILLISECONDS,
      args: [
        "--disable-gpu",
        "--disable-quic",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
    const page = await browser.newPage({ viewport: { width: 1100, height: 680 } });
    page.setDefaultTimeout(WAIT_MILLISECONDS);
    await page.goto(`${address}?folder=${encodeURIComponent(root)}`);
    await use(page).catch(async (error) => {
      await screenshot(page, "failure");
      console.log(await page.locator("body").innerText());
      throw error;
    });
  } finally {
    await browser?.close();
    // The group holds the extension host, and whatever that has started.
    process.kill(-server.pid!, "SIGKILL");
    await exited;
  }
}

/** Keeps a picture, if `AVOW_TEST_SCREENSHOTS` names a folder for them. */
export async function screenshot(page, name: string): Promise<void> {
  const folder = process.env.AVOW_TEST_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`) });
}
