// Runs one file under `avow debug`, with VS Code's JavaScript debugger attached.
import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";
import { type Listener, runAvow } from "./avow_process.ts";

const HOST = "127.0.0.1";
const POLL_MILLISECONDS = 100;

/** Resolves as {@link runAvow} does. `cancel` is called if the debugger cannot attach. */
export async function debugFile(
  root: string,
  path: string,
  listener: Listener,
  testRun: vscode.TestRun,
  cancel: () => void,
): Promise<string | undefined> {
  const port = await freePort();
  let hasEnded = false;
  const words = ["debug", path, "--no-break", `--host=${HOST}`, `--port=${port}`];
  const ended = runAvow(root, words, listener).finally(() => hasEnded = true);
  // A test script may take any time to reach its tests.
  while (!hasEnded && !await isInspectorAt(port)) await sleep(POLL_MILLISECONDS);
  if (hasEnded) return await ended;

  let session: vscode.DebugSession | undefined;
  const started = vscode.debug.onDidStartDebugSession((one) => {
    if (one.configuration.port === port) session ??= one;
  });
  // A process that stands at a breakpoint cannot run its cleanup.
  const detach = (): unknown => session && vscode.debug.stopDebugging(session);
  listener.signal.addEventListener("abort", detach);
  try {
    const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(root));
    const isAttached = await vscode.debug.startDebugging(folder, {
      type: "node",
      request: "attach",
      name: "avow",
      address: HOST,
      port,
      cwd: root,
      timeout: 60_000,
      skipFiles: ["<node_internals>/**", "**/node_modules/**"],
      // Modules are compiled in memory, and carry their maps.
      outFiles: [],
      pauseForSourceMap: true,
      resolveSourceMapLocations: ["**", "!**/node_modules/**"],
    }, { testRun });
    if (!isAttached && !hasEnded) cancel();
    return await ended;
  } finally {
    listener.signal.removeEventListener("abort", detach);
    started.dispose();
    detach();
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, HOST);
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** avow itself listens there for a moment, to see that it can, and answers nothing. */
function isInspectorAt(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, HOST);
    socket.on("connect", () => socket.write(`GET /json/version HTTP/1.1\r\nHost: ${HOST}\r\n\r\n`))
      .on("data", () => (resolve(true), socket.destroy()))
      .on("error", () => {})
      .on("close", () => resolve(false))
      .setTimeout(1000, () => socket.destroy());
  });
}
