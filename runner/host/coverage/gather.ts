// avow's own coverage: sums the workers' counts, and reports them when the run ends.
import { existsSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { ModuleGraph } from "../compile/module_graph.ts";
import { nameOf } from "../discover/names.ts";
import type { FileCoverage } from "../../protocol/events.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import type { Settings, TestFile } from "../settings.ts";
import { concludeCoverage } from "./conclude.ts";
import { Counts } from "./counts.ts";
import type { Gatherer } from "./gatherer.ts";
import { scopeOf } from "./scope.ts";
import { sumCoverage } from "./sum.ts";

/** Starts on a run's coverage. `files` are tests whatever their names. */
export async function gatherCoverage(
  settings: Settings,
  graph: ModuleGraph,
  files: readonly TestFile[],
): Promise<Gatherer> {
  const { root } = settings;
  const scope = await scopeOf(settings, files);
  // By path, then by the length of the code, which tells the versions of a module apart.
  const modules = new Map<string, Map<number, Counts>>();

  return {
    usesV8: true,
    add({ scripts }): void {
      for (const script of scripts) {
        const path = fileURLToPath(script.url);
        if (!scope.has(path)) continue;
        const versions = modules.get(path) ?? new Map<number, Counts>();
        const length = script.functions[0]?.ranges[0].endOffset;
        const counts = versions.get(length) ?? new Counts();
        counts.add(script);
        modules.set(path, versions.set(length, counts));
      }
    },

    async finish(): Promise<RawEvent[]> {
      const { measure } = await import("./measure.ts");
      const graphs = [...graph.ruled.values(), graph];
      const notices: RawEvent[] = [];
      const measured: FileCoverage[] = [];
      const orLeaveOut = async (path: string, count: () => Promise<FileCoverage[]>) => {
        try {
          measured.push(...await count());
        } catch (error) {
          const message = `Its coverage is left out: ${(error as Error).message}.`;
          notices.push({ type: "notice", file: nameOf(root, path), message });
        }
      };
      for (const [path, versions] of modules) {
        // A module that a test made and removed is nobody's source.
        if (!existsSync(path)) continue;
        await orLeaveOut(path, async () => {
          // Vitest and Jest each give a module a form of their own.
          const made = await Promise.allSettled(graphs.map((one) => codeOf(path, one)));
          const codes = new Map(
            made.flatMap((one) =>
              one.status === "fulfilled" && versions.has(one.value.length)
                ? [[one.value.length, one.value]]
                : []
            ),
          );
          if (codes.size === 0) {
            throw made.find((one) => one.status === "rejected")?.reason ??
              new Error("it changed during the run, or the runtime compiled it in its own way");
          }
          const each = [...codes].map(([length, code]) => {
            const counts = versions.get(length)!;
            if (counts.lacksBlocks) {
              throw new Error(
                "the runtime took it from its code cache, where blocks are not counted",
              );
            }
            return measure(path, code, counts.ranges());
          });
          return (await Promise.all(each)).flat();
        });
      }
      const { paths, idleGlobs } = scope.included();
      // A bundle that was loaded stands for the sources in its map.
      const loaded = new Set([...modules.keys(), ...measured.map(({ file }) => file)]);
      for (const path of paths) {
        if (loaded.has(path)) continue;
        await orLeaveOut(path, async () => {
          const code = await codeOf(path, graphs[0]);
          return measure(path, code, [{ startOffset: 0, endOffset: code.length, count: 0 }]);
        });
      }
      for (const glob of idleGlobs) {
        const message = `"${glob}" in coverageInclude leads to no code under test.`;
        notices.push({ type: "notice", message });
      }
      const sources = measured.filter(({ file }) => scope.has(file) && existsSync(file))
        .filter(({ lines, functions }) => lines.length + functions.length > 0)
        .map((source) => ({ ...source, file: nameOf(root, source.file) }));
      const conclusion = concludeCoverage({
        root,
        folder: settings.coverage!,
        files: sumCoverage(sources),
        thresholds: settings.coverageThresholds,
        isJudgedElsewhere: (settings.shard?.total ?? 1) > 1,
      });
      return [...notices, ...conclusion as RawEvent[]];
    },
  };
}

/** The text that V8's offsets point into. */
async function codeOf(path: string, graph: ModuleGraph): Promise<string> {
  const { code, fault } = await graph.prepare(pathToFileURL(path).href);
  if (fault) throw new Error("it does not compile");
  return code;
}
