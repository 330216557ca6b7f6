// A command of Jest's, as the host runs it. What it means is what the project's Jest says.
import { stripVTControlCharacters } from "node:util";
import type { ReadSuite, Suite, SuiteRequest } from "../../../host/dialect/dialect.ts";
import { listOf } from "../../../host/project/json_file.ts";
import { UsageError } from "../../../host/usage_error.ts";
import { askOnce } from "../../shared/host/ask.ts";
import { jestVersion } from "../versions.ts";
import type { JestAnswer, JestQuestion, Refusal } from "./child/ask.ts";

import { handOver, listedByJest, type Start } from "./hand_over.ts";
import { findJest } from "./installation.ts";
import { withJsonReport } from "./json_report.ts";
import { suiteOf } from "./suite.ts";
import { CHILD } from "./transformers.ts";

/** Asks Jest, unless it has answered the same question and nothing that it read has changed. */
export const read: ReadSuite = async (request) => {
  const { cwd, command, chosen } = request;
  const found = findJest(cwd, command);
  const selected = listOf(chosen.project).map((name) => `--selectProjects=${name}`);
  const jest = { ...found, args: [...found.args, ...selected] };
  const start: Start = {
    jest,
    cwd,
    nodeArguments: listOf(chosen.nodeArguments),
    coverage: chosen.coverage === undefined ? undefined : chosen.coverage !== false,
  };
  const version = jestVersion(jest.version);
  if (!version) return handedOver(start, `avow has not been tested with Jest ${jest.version}`);
  const wrapper = jest.isWrapped ? jest.script : undefined;
  const ask = (): Promise<JestAnswer> =>
    answerTo(
      { cli: jest.cli, version, args: jest.args, wrapper, isCalled: jest.isCalled },
      request,
    );
  let answer: JestAnswer;
  try {
    answer = await ask();
  } catch (error) {
    if (error instanceof UsageError) throw error;
    const [cause] = (error as Error).message.split("\n");
    return handedOver(start, `avow could not ask it for its config (${cause})`);
  }
  return withJsonReport(suiteOf({ request, start, version, answer, ask }), answer, start.cwd);
};

async function answerTo(question: JestQuestion, request: SuiteRequest): Promise<JestAnswer> {
  const { answer } = await askOnce<JestQuestion, JestAnswer | Refusal>(CHILD, question, request);
  if (!("refusal" in answer)) return answer;
  const cause = stripVTControlCharacters(answer.refusal).trim();
  throw new UsageError(`Jest could not read its flags or its config:\n${cause}`);
}

function handedOver(start: Start, reason: string): Suite {
  return {
    handOverAll: reason,
    leavesNodeEnv: start.jest.isCalled,
    listFiles: () => Promise.resolve(listedByJest(start).map((path) => ({ path }))),
    planOf: () => ({ dialects: {}, handOver: reason }),
    handOver: (request) => Promise.resolve([handOver(start, request, [])]),
  };
}
