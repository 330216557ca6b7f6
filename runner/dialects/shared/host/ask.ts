// Puts one question to a project's tool, unless the cache has an answer that still holds.
import type { SuiteRequest } from "../../../host/dialect/dialect.ts";
import { listOf } from "../../../host/project/json_file.ts";
import { VERSION } from "../../../host/version.ts";
import { areUnchanged, type Input } from "./inputs.ts";
import { ToolProcess } from "./tool_process.ts";

/** What a tool's process answers, and what it read for that. */
export interface Recorded<Answer> {
  readonly answer: Answer;
  readonly inputs: readonly Input[];
}

/** `entry` is the URL of a module that serves the call `ask`. Rejects with what that throws. */
export async function askOnce<Question, Answer>(
  entry: string,
  question: Question,
  { cwd, cache, chosen }: SuiteRequest,
): Promise<Recorded<Answer>> {
  const nodeArguments = listOf(chosen.nodeArguments);
  const name = JSON.stringify([entry, cwd, question, nodeArguments]);
  const key = `${name} ${VERSION} ${process.execPath} ${process.version}`;
  const known = cache.read(name, key) as Recorded<Answer> | undefined;
  if (known && areUnchanged(known.inputs, process.env)) return known;
  const tool = new ToolProcess<{ ask(question: Question): Recorded<Answer> }>(entry, {
    cwd,
    env: process.env,
    nodeArguments,
  });
  try {
    const recorded = await tool.call("ask", question);
    cache.write(name, key, recorded);
    return recorded;
  } finally {
    tool.close();
  }
}
