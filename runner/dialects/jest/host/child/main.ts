// The entry of the processes in which the project's Jest reads its config and transforms files.
import { InputRecorder } from "../../../shared/host/input_recorder.ts";
import { serveCalls } from "../../../shared/host/tool_process.ts";
import { ask, type Question } from "./ask.ts";
import {
  Project,
  type ProjectRequest,
  type ResolveRequest,
  type TransformRequest,
} from "./project.ts";

const recorder = new InputRecorder();
let project: Project | undefined;

const calls = {
  ask: (question: Question): ReturnType<typeof ask> => ask(question, recorder),
  /** A process serves one project, and is told which before any of the calls below. */
  open: (request: ProjectRequest): void => void (project = new Project(request, recorder)),
  transform: (request: TransformRequest): ReturnType<Project["transform"]> =>
    project!.transform(request),
  resolve: (request: ResolveRequest): string => project!.resolve(request),
};

/** What the host can call. */
export type JestCalls = typeof calls;

serveCalls(calls);
