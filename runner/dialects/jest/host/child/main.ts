// The entry of the processes in which the project's Jest reads its config, transforms files and
// reports coverage.
import type { FileCounts } from "../../../../protocol/coverage.ts";
import { InputRecorder } from "../../../shared/host/input_recorder.ts";
import { serveCalls } from "../../../shared/host/tool_process.ts";
import type { Config } from "../../types.ts";
import { ask, type JestQuestion } from "./ask.ts";
import { JestCoverage } from "./coverage.ts";
import {
  type FileToTransform,
  type ProjectRequest,
  ProjectTools,
  type SpecifierInFile,
} from "./project.ts";

/** Names a project that `open` has been told of. */
type Keyed<Request> = Request & Pick<ProjectRequest, "key">;

// jest-haste-map 27 asks for Watchman as it loads. That decides only how it finds the same files.
// react-scripts asks git and Mercurial only to choose between two ways to watch.
const recorder = new InputRecorder({
  programs: /^(watchman --version|git rev-parse --is-inside-work-tree|hg --cwd \. root)$/,
});
const projects = new Map<string, ProjectTools>();
let coverage: JestCoverage;

const calls = {
  ask: (question: JestQuestion) => ask(question, recorder),
  open: (request: ProjectRequest): void =>
    void projects.set(request.key, new ProjectTools(request, recorder)),
  transform: (request: Keyed<FileToTransform>) => projects.get(request.key)!.transform(request),
  resolve: (request: Keyed<SpecifierInFile>) => projects.get(request.key)!.resolve(request),
  startCoverage({ cli, globalConfig }: { cli: string; globalConfig: Config.GlobalConfig }): void {
    coverage = new JestCoverage(cli, globalConfig);
  },
  addCoverage: (counts: Keyed<FileCounts>) => coverage.add(counts, projects.get(counts.key)!),
  finishCoverage: (_: null) => coverage.finish(),
};

/** What the host can call. */
export type JestCalls = typeof calls;

serveCalls(calls);
