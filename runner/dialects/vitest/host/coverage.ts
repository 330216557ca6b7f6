// A Vitest project's coverage: counted in avow's workers, and judged by the project's provider.
import { resolve } from "node:path";
import { sourceMapOf, withInlineMap } from "../../../../compiler/source_map.ts";
import { fromIstanbul } from "../../../host/coverage/istanbul.ts";
import type { Compiled } from "../../../host/dialect/compiled.ts";
import type { CoverageCollector, CoverageProvider } from "../../../host/dialect/gates.ts";
import type { TestFile } from "../../../host/dialect/test_file.ts";
import { UsageError } from "../../../host/usage_error.ts";
import type { CountedScript } from "../../../protocol/coverage.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import type { CoverageRequest, SuiteCounts } from "../server/protocol.ts";
import { RUNNER_VARIABLE as RUNNER } from "../ssr_module.ts";
import { traitsOf } from "../versions.ts";
import type { VitestServer } from "./server.ts";

/** What Vite's SSR transform calls each member of avow's module runner. */
const MEMBERS = Object.entries({
  __vite_ssr_exports__: "exports",
  __vite_ssr_exportName__: "export",
  __vite_ssr_exportAll__: "exportAll",
  __vite_ssr_import__: "import",
  __vite_ssr_dynamic_import__: "importLater",
  __vite_ssr_import_meta__: "meta",
});
const OPENING = `${RUNNER}.start((async(${MEMBERS.map(([name]) => name)})=>{"use strict";\n`;
const CLOSING = `\n}).bind(void 0,${MEMBERS.map(([, member]) => `${RUNNER}.${member}`)}));`;
/** `WRAPPER_LENGTH` in @vitest/coverage-v8, for as long as it took no offset. */
const FIXED_OFFSET = 185;

/** The coverage that one command line asks for. */
export class VitestCoverage implements CoverageProvider {
  readonly folder: string;
  readonly #server: VitestServer;
  readonly #targets = new WeakMap<TestFile, Omit<SuiteCounts, "coverage">>();
  /** The id of each counted module, by its URL and then its length. A query makes other code. */
  readonly #ids = new Map<string, Map<number, string>>();
  readonly #handedOver: object[] = [];

  constructor(server: VitestServer) {
    const { root, coverage } = server.resolved;
    this.folder = resolve(root, `${coverage.reportsDirectory}`);
    this.#server = server;
  }

  /** The module at a URL in the form that the provider expects. Nothing if it is not counted. */
  async load(url: string, request: CoverageRequest): Promise<Compiled | undefined> {
    const made = await (await this.#server.process()).call("transformCounted", request);
    if (!made) return undefined;
    const wrapped = OPENING + made.code.replace(/^#!/, "//") + CLOSING;
    const code = made.mappings
      ? withInlineMap(wrapped, sourceMapOf(bareUrl(url), `;${made.mappings}`))
      : wrapped;
    const ids = this.#ids.get(bareUrl(url)) ?? new Map<number, string>();
    this.#ids.set(bareUrl(url), ids.set(code.length, request.id));
    return { code, format: "dialect", imports: [], isCompiled: Boolean(made.mappings) };
  }

  /** The provider makes each module again, so it must be told in which project and environment. */
  noteFile(file: TestFile, project: string, isClient: boolean): void {
    this.#targets.set(file, { project, isClient });
  }

  /** Takes the coverage of some files that Vitest has run itself. */
  addHandedOver(map: object): void {
    this.#handedOver.push(map);
  }

  async start(): Promise<CoverageCollector> {
    const server = this.#server;
    const process = await server.process();
    await process.call("startCoverage", undefined).catch((cause) => {
      throw new UsageError(
        `Vitest cannot measure coverage: ${cause.message}\n` +
          `Install @vitest/coverage-${server.resolved.coverage.provider}, or pass --no-coverage.`,
        { cause },
      );
    });
    return {
      usesV8: server.resolved.coverage.provider === "v8",
      add: async ({ scripts, instrumented }, file) => {
        const target = this.#targets.get(file);
        const coverage = instrumented ?? { result: scripts.flatMap((one) => this.#located(one)) };
        if (target) await process.call("addCoverage", { ...target, coverage });
      },
      finish: async ({ hasFailed }) => {
        const others = this.#handedOver.splice(0);
        // Vite remembers the modules that it has made, and watch mode's next round has new ones.
        const report = await process.call("finishCoverage", { hasFailed, others })
          .finally(() => server.stop());
        return report
          ? {
            ...report,
            files: Object.entries(report.files).map(([path, data]) => fromIstanbul(path, data)),
          }
          : undefined;
      },
    };
  }

  /** A script as the provider's own code in a worker reports it. */
  #located(script: CountedScript): (CountedScript & { startOffset: number })[] {
    const ids = this.#ids.get(script.url);
    if (!ids) return [{ ...script, startOffset: 0 }];
    const id = ids.get(script.functions[0]?.ranges[0].endOffset);
    if (id === undefined) return [];
    const query = /\?.*/s.exec(id)?.[0] ?? "";
    const url = script.url + query;
    if (traitsOf(this.#server.command.version).takesCoverageOffsets) {
      return [{ ...script, url, startOffset: OPENING.length }];
    }
    const moved = (offset: number): number =>
      offset < OPENING.length ? 0 : offset - OPENING.length + FIXED_OFFSET;
    const functions = script.functions.map((counted) => ({
      ...counted,
      ranges: counted.ranges.map(({ startOffset, endOffset, count }) => ({
        startOffset: moved(startOffset),
        endOffset: moved(endOffset),
        count,
      })),
    }));
    return [{ ...script, url, functions, startOffset: FIXED_OFFSET }];
  }
}
