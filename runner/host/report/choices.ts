// Gives each format that `--reporter` named its destination.
import { resolve } from "node:path";
import type { RunEvent } from "../../protocol/events.ts";
import { UsageError } from "../usage_error.ts";
import { ReportFile } from "./report_file.ts";
import { withCauses } from "./causes.ts";
import { Sink } from "./sink.ts";
import type { Reporter, ReporterChoice, ReportOptions } from "./types.ts";
import { terminalReporter } from "./terminal.ts";

/** Opens the chosen formats, and the terminal report unless one of them takes its place. */
export async function openChoices(options: ReportOptions, stdout: Sink): Promise<Reporter> {
  const choices = distinctChoices(options);
  const takers = choices.filter(({ name, file }) => file === undefined && name !== "github");
  if (takers.length > 1) {
    const [first, second] = takers.map(({ name }) => name);
    throw new UsageError(
      `The ${first} and ${second} reporters cannot share standard output. ` +
        `Give one of them a file, as in --reporter ${second}=FILE.`,
    );
  }
  const files = claimFiles(choices);
  const stderr = new Sink((text) => options.terminal.writeError(text));
  const reporters: Reporter[] = [];
  if (takers.length === 0) reporters.push(withCauses(terminalReporter(options, stdout), () => {}));
  for (const [index, { name }] of choices.entries()) {
    const file = files[index];
    // Annotations would spoil another format's output, and Actions reads both streams.
    const standard = name === "github" && takers.length > 0 ? stderr : stdout;
    const sink = file ? new Sink((text) => file.write(text)) : standard;
    const release = () => file && closeBoth(sink, file);
    const reporter = await open(name, options.root, sink, file ? sink : stderr, release);
    reporters.push(options.filesGrow ? heldToTheEnd(reporter) : reporter);
  }
  const closers = [...reporters, stdout, stderr];
  return {
    async report(event) {
      for (const reporter of reporters) await reporter.report(event);
    },
    async close() {
      const errors: unknown[] = [];
      for (const closer of closers) {
        try {
          await closer.close();
        } catch (error) {
          errors.push(error);
        }
      }
      if (errors.length > 0) throw errors[0];
    },
  };
}

async function open(
  name: ReporterChoice["name"],
  root: string,
  sink: Sink,
  consoleSink: Sink,
  release: () => void,
): Promise<Reporter> {
  switch (name) {
    case "json": {
      // The stream stays as it came: a merge must be able to see that a run was cut short.
      const { jsonLine } = await import("./json.ts");
      return { report: (event) => sink.write(jsonLine(event)), close: release };
    }
    case "jest-json":
      return withCauses((await import("./jest_json.ts")).jestJson(sink.write, root), release);
    case "tap":
      return withCauses((await import("./tap.ts")).tap(sink.write, consoleSink.write), release);
    case "junit":
      return withCauses((await import("./junit.ts")).junit(sink.write), release);
    case "github":
      return withCauses((await import("./github.ts")).github(sink.write, root), release);
  }
}

/** For a format that names the run's files first, and so must wait until all are known. */
export function heldToTheEnd(reporter: Reporter): Reporter {
  const events: RunEvent[] = [];
  return {
    report: (event) => void events.push(event),
    async close() {
      for (const event of events) await reporter.report(event);
      await reporter.close();
    },
  };
}

function closeBoth(sink: Sink, file: ReportFile): void {
  try {
    sink.close();
  } finally {
    file.close();
  }
}

/** The choices with absolute paths. Asking twice for the same thing is asking once. */
function distinctChoices({ reporters, root }: ReportOptions): ReporterChoice[] {
  const choices: ReporterChoice[] = [];
  for (const { name, file: given } of reporters) {
    const file = given === undefined ? undefined : resolve(root, given);
    if (choices.some((other) => other.name === name && other.file === file)) continue;
    const rival = choices.find((other) => file !== undefined && other.file === file);
    if (rival) {
      throw new UsageError(
        `The ${rival.name} and ${name} reporters both write to ${given}. Give each its own file.`,
      );
    }
    choices.push({ name, file });
  }
  return choices;
}

function claimFiles(choices: readonly ReporterChoice[]): (ReportFile | undefined)[] {
  const files: (ReportFile | undefined)[] = [];
  try {
    for (const { name, file } of choices) {
      files.push(file === undefined ? undefined : new ReportFile(name, file));
    }
    return files;
  } catch (error) {
    for (const file of files) file?.abandon();
    throw error;
  }
}
