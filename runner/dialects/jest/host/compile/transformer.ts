// Runs a transformer of Jest's whose work avow's compiler cannot do: one of the project's own, or
// Babel with plugins. Only such a project loads this.
import { Buffer } from "node:buffer";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import type { Edits } from "../../../../../compiler/edits.ts";
import type { Transformer } from "../../../shared/module_rules.ts";
import type { Written } from "../../../shared/host/app_config.ts";
import type { Cache } from "../../../../host/project/cache.ts";
import { withInlineMap } from "../../../../host/compile/inline_map.ts";

/** One file, and how it is to run. */
export interface Piece {
  readonly url: string;
  readonly path: string;
  readonly text: string;
  readonly isModule: boolean;
  /** Present if its assertions are to get diagrams. */
  readonly assertions?: { readonly displayName: string; readonly signatures: readonly string[] };
}

const INLINE_MAP = /\n\/\/# sourceMappingURL=data:[^,]*,(\S+)\s*$/;
const loaded = new WeakMap<Transformer, Promise<Written>>();

/** The code of a file. A transformer's own key says when the cache is stale. */
export async function transformed(
  transformer: Transformer,
  piece: Piece,
  cache: Cache,
  version: string,
): Promise<string> {
  if (!loaded.has(transformer)) loaded.set(transformer, load(transformer));
  const tool = await loaded.get(transformer)!;
  const { url, path, text, isModule } = piece;
  const options = {
    config: transformer.config,
    configString: JSON.stringify(transformer.config),
    transformerConfig: transformer.options,
    cacheFS: new Map(),
    instrument: false,
    supportsStaticESM: isModule,
    supportsDynamicImport: isModule,
    supportsExportNamespaceFrom: isModule,
    supportsTopLevelAwait: isModule,
  };
  const key = await (tool.getCacheKey ?? tool.getCacheKeyAsync)?.call(tool, text, path, options);
  const [name, inputs] = [`${transformer.path} ${url}`, JSON.stringify([version, key, piece])];
  const cached = key && cache.read(name, inputs) as { code: string } | undefined;
  if (cached) return cached.code;

  async function run(edits?: Edits): Promise<string> {
    const result = await (tool.process ?? tool.processAsync)
      .call(tool, edits?.apply() ?? text, path, options);
    const code: string = result?.code ?? result;
    if (typeof code !== "string") throw new Error(`${transformer.path} gave no code for the file.`);
    const inline = INLINE_MAP.exec(code)?.[1];
    const given = result.map ?? (inline && Buffer.from(inline, "base64").toString());
    const { mappings } = (typeof given === "string" ? JSON.parse(given) : given) ?? {};
    if (!mappings) return edits ? await run() : code;
    return withInlineMap(code.replace(INLINE_MAP, ""), {
      version: 3,
      sources: [url],
      names: [],
      mappings: edits?.remap(mappings) ?? mappings,
    });
  }

  // Without diagrams if the file is in a language of its own, or the transformer objects to them.
  const code = await diagramsFor(piece).then(run).catch(() => run());
  if (key) cache.write(name, inputs, { code });
  return code;
}

async function load({ path, options }: Transformer): Promise<Written> {
  let exported: Written;
  try {
    exported = createRequire(path)(path);
  } catch (error) {
    if (!`${(error as Written).code}`.startsWith("ERR_REQUIRE_")) throw error;
    exported = await import(pathToFileURL(path).href);
  }
  const tool = exported.default ?? exported;
  return await tool.createTransformer?.(options) ?? tool;
}

async function diagramsFor({ path, text, assertions }: Piece): Promise<Edits | undefined> {
  if (!assertions || !/\.[cm]?[jt]sx?$/.test(path)) return undefined;
  const { assertionEdits } = await import("../../../shared/host/compile_for_runner.ts");
  return assertionEdits(text, { ...assertions, filename: path.replace(/\.js$/, ".jsx") });
}
