// Honours NODE_V8_COVERAGE, which tools such as c8 set. Node itself would write nothing for a lane
// that is ended, and knows no source map of avow's, so the host writes the workers' counts there.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { CountedScript, MappedCode } from "../../protocol/coverage.ts";
import type { RawEvent } from "../../protocol/raw_events.ts";
import { inlineMapOf } from "../../../compiler/source_map.ts";
import type { ModuleGraph } from "../compile/module_graph.ts";
import { asTyped } from "./as_typed.ts";
import type { Gatherer } from "./gatherer.ts";

const isJavaScript = (url: string): boolean => /\.[cm]?js$/.test(url);

/** Writes each test file's counts into a folder, in Node's format. */
export function writeV8Files(folder: string, graph: ModuleGraph): Gatherer {
  const prefix = `coverage-${process.pid}-${Date.now()}`;
  const events: RawEvent[] = [];
  // `null` for a module whose offsets lead nowhere known.
  const maps = new Map<string, MappedCode | undefined | null>();
  const codeOf = async (url: string): Promise<string> => (await graph.load(url)).code;
  let count = 0;
  let writing = Promise.resolve();

  async function mapOf(
    { url, functions, mapped }: CountedScript,
  ): Promise<MappedCode | undefined | null> {
    if (mapped) return mapped;
    const { code, isCompiled } = await graph.load(url);
    if (code.length !== functions[0]?.ranges[0].endOffset) {
      const message = `The coverage of ${url} is left out: it changed during the run, ` +
        "or a loader compiled it and gave no source map.";
      if (code !== "") events.push({ type: "notice", message });
      return null;
    }
    const data = isCompiled && !isJavaScript(url) ? inlineMapOf(code) : undefined;
    return data && { data, lineLengths: code.split("\n").map(({ length }) => length) };
  }

  async function write(scripts: readonly CountedScript[]): Promise<void> {
    for (const script of scripts) {
      if (!maps.has(script.url)) maps.set(script.url, await mapOf(script).catch(() => null));
    }
    // In JavaScript avow has changed only the assertions, and the tool is to count none of that.
    const typed = await Promise.all(
      scripts.filter(({ url }) => maps.get(url) !== null).map((script) =>
        maps.get(script.url) ? script : asTyped(script, codeOf)
      ),
    );
    const result = typed.filter((script) => !!script)
      .map(({ url, functions }, index) => ({ scriptId: `${index}`, url, functions }));
    const cache = Object.fromEntries(result.map(({ url }) => [url, maps.get(url)]));
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, `${prefix}-${count++}.json`),
      JSON.stringify({ result, "source-map-cache": cache }),
    );
  }

  return {
    usesV8: true,
    v8Folder: folder,
    add({ scripts }): void {
      if (scripts.length === 0) return;
      writing = writing.then(() => write(scripts)).catch((error) => {
        const message = `Coverage could not be written to ${folder}: ${error.message}`;
        const hint = "Point NODE_V8_COVERAGE at a folder that you can write to.";
        const failure = { kind: "misuse", message, hint } as const;
        if (events.every(({ type }) => type !== "fault")) events.push({ type: "fault", failure });
      });
    },
    finish: () => writing.then(() => events),
  };
}
