// The entry of the processes in which the project's Jest reads its config, transforms files and
// reports coverage.
import type { FileCounts } from "../../../../protocol/coverage.ts";
import { InputRecorder } from "../../../shared/host/input_recorder.ts";
import { serveCalls } from "../../../shared/host/tool_process.ts";
import type { Config } from "../../types.ts";
import { ask, type Question } from "./ask.ts";
import { Coverage } from "./coverage.ts";
import {
  Project,
  type ProjectRequest,
  type ResolveRequest,
  type TransformRequest,
} from "./project.ts";

/** Names a project that `open` has been told of. */
type Keyed<Request> = Request & Pick<ProjectRequest, "key">;

const recorder = new InputRecorder();
const projects = new Map<string, Project>();
let coverage: Coverage;

const calls = {
  ask: (question: Question) => ask(question, recorder),
  open: (request: ProjectRequest): void =>
    void projects.set(request.key, new Project(request, recorder)),
  transform: (request: Keyed<TransformRequest>) => projects.get(request.key)!.transform(request),
  resolve: (request: Keyed<ResolveRequest>) => projects.get(request.key)!.resolve(request),
  startCoverage({ cli, globalConfig }: { cli: string; globalConfig: Config.GlobalConfig }): void {
    coverage = new Coverage(cli, globalConfig);
  },
  addCoverage: (counts: Keyed<FileCounts>) => coverage.add(counts, projects.get(counts.key)!),
  finishCoverage: (_: null) => coverage.finish(),
};

/** What the host can call. */
export type JestCalls = typeof calls;

serveCalls(calls);
