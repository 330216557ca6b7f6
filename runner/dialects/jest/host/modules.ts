// The code of a Jest project's modules: what its transformers make of them, with diagrams in tests.
import { readFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { RECORDER_NAME } from "../../../../assert/recorder.ts";
import type { Edits } from "../../../../compiler/edits.ts";
import type {
  AssertionOptions,
  ModuleContext,
  ModuleHooks,
} from "../../../host/dialect/modules.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import { type JestOptions, type ModuleUse, outsideUrlOf, transformerFinder } from "../options.ts";
import type { Transformed } from "./child/project.ts";
import type { Transformers } from "./transformers.ts";

// These only translate. Any other may also judge a file, as ts-jest does its types.
const ONLY_TRANSLATES =
  /[\\/](babel-jest|@swc[\\/]jest|next[\\/]dist|react-scripts|kcd-scripts|esbuild-jest)[\\/]/;
const MAP_COMMENT = /\n\/\/[#@] sourceMappingURL=\S*\s*$/;

/** The hooks of one project. Its worker resolves by itself, so only `--changed` asks for that here. */
export function moduleHooks(
  { key, projectConfig, globalConfig: { collectCoverage } }: JestOptions,
  testFiles: ReadonlySet<string>,
  transformers: Transformers,
  context: ModuleContext,
): ModuleHooks {
  const transformerOf = transformerFinder(projectConfig);
  return {
    async resolve(request) {
      const { specifier, parent } = request;
      if (/^\w{2,}:/.test(specifier)) return await context.resolve(request);
      if (!context.isProjectUrl(parent)) {
        const found = await context.resolve(request);
        return typeof found === "string" && request.kind === "import" ? outsideUrlOf(found) : found;
      }
      const from = fileURLToPath(bareUrl(parent));
      const path = await transformers.resolve({ from, specifier }).catch(() => "");
      return isAbsolute(path) ? pathToFileURL(path).href : await context.resolve(request);
    },

    async load(fullUrl) {
      const url = bareUrl(fullUrl);
      const path = fileURLToPath(url);
      const transformer = transformerOf(path);
      // A worker wants such a file only for a package that runs outside the environment.
      if (!transformer && !context.isProjectUrl(url)) return await context.load(fullUrl);
      if (fullUrl !== url && fullUrl === outsideUrlOf(url)) return await context.load(url);
      const use = fullUrl.slice(url.length + 1) as ModuleUse || undefined;
      const text = readFileSync(path, "utf8").replace(/^#!.*/, "");
      // The rewrite would add to what is counted.
      const mayCount = collectCoverage &&
        (!testFiles.has(path) || projectConfig.forceCoverageMatch.length > 0);
      const isRewritten = /\.[cm]?[jt]sx?$/.test(path) && !mayCount;
      const assertions = isRewritten ? context.assertionsOf(url) : undefined;
      const needsJest = transformer !== undefined || mayCount;
      const name = `jest ${projectConfig.id ?? key} ${collectCoverage} ${fullUrl}`;
      const inputs = JSON.stringify([context.compilerVersion, key, assertions]) + text;
      const code = !needsJest && !assertions
        ? text
        : await transformers.cached(name, inputs, (transform) => {
          const run = (text: string): Promise<Transformed> =>
            needsJest ? transform({ path, text, use }) : Promise.resolve({ code: text });
          return compile(
            { url, path, text, assertions, isOfPackage: !context.isProjectUrl(url) },
            run,
            !ONLY_TRANSLATES.test(transformer ?? ""),
          );
        });
      return { format: "dialect", code, imports: [], isCompiled: code !== text };
    },
  };
}

interface File {
  readonly url: string;
  readonly path: string;
  readonly text: string;
  readonly isOfPackage: boolean;
  readonly assertions: AssertionOptions | undefined;
}

async function compile(
  file: File,
  run: (text: string) => Promise<Transformed>,
  mayJudge: boolean,
): Promise<string> {
  // Only a cold cache loads its codec.
  const { remap, withInlineMap } = await import("../../../../compiler/source_map.ts");
  const withMap = (code: string, mappings: string, sources: readonly string[] = []): string =>
    withInlineMap(code.replace(MAP_COMMENT, ""), {
      version: 3,
      sources: sources.length > 1 ? sources : [file.url],
      names: [],
      mappings,
    });
  const asWritten = mayJudge ? await run(file.text) : undefined;
  // There are no diagrams if the parser or the transformer objects to them, or if there is no map.
  try {
    const edits = await diagramEdits(file, mayJudge);
    const text = edits?.apply();
    const { code, map } = text === undefined ? { code: "" } : await run(text);
    const mappings = code === text ? edits!.mappings() : map && edits!.remap(map.mappings);
    if (mappings && code.includes(RECORDER_NAME)) {
      // Jest counts a byte order mark as a column when it looks for an inline snapshot's call.
      const counted = (line: number, column: number) =>
        [line, column + Number(line === 0)] as const;
      return withMap(code, file.text.startsWith("\ufeff") ? remap(mappings, counted) : mappings);
    }
  } catch { /* The file as it was written tells whether the fault is its own. */ }
  const { code, map } = asWritten ?? await run(file.text);
  // A package's frames are not mapped, so its map would only be sent to each worker for nothing.
  if (file.isOfPackage) return code.replace(MAP_COMMENT, "");
  return map ? withMap(code, map.mappings, map.sources) : code;
}

async function diagramEdits(
  { path, text, assertions }: File,
  isJudged: boolean,
): Promise<Edits | undefined> {
  if (!assertions) return undefined;
  const { assertionEdits } = await import("./diagrams.ts");
  const edits = assertionEdits(text, path, assertions);
  if (edits.isEmpty) return undefined;
  // Its types have been checked, and what the rewrite adds has none.
  if (isJudged && /\.[cm]?tsx?$/.test(path)) edits.insert(0, "// @ts-nocheck\n");
  return edits;
}
