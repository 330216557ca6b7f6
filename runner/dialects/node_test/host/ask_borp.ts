// Runs in a process of its own, where the project's borp turns its config into arguments.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Recorded } from "../../shared/host/ask.ts";
import { InputRecorder } from "../../shared/host/input_recorder.ts";
import { serveCalls } from "../../shared/host/tool_process.ts";

/** `folder` is that of the installed package. */
async function ask(folder: string): Promise<Recorded<string[]>> {
  const recorder = new InputRecorder();
  const { default: loadConfig } = await import(pathToFileURL(join(folder, "lib/conf.js")).href);
  return { answer: await loadConfig(), inputs: await recorder.take() };
}

serveCalls({ ask });
