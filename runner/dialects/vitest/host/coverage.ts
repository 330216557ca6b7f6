// A Vitest project's coverage: counted in avow's workers, and judged by the project's provider.
import { resolve } from "node:path";
import { sourceMapOf, withInlineMap } from "../../../../compiler/source_map.ts";
import { fromIstanbul } from "../../../host/coverage/istanbul.ts";
import type { Compiled } from "../../../host/dialect/compiled.ts";
import type { CoverageCollector, CoverageProvider } from "../../../host/dialect/gates.ts";
import { UsageError } from "../../../host/usage_error.ts";
import type { CountedScript, FileCounts } from "../../../protocol/coverage.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import type { CoverageRequest, SuiteCounts } from "../server/protocol.ts";
import { RUNNER_VARIABLE as RUNNER } from "../ssr_module.ts";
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

/** The coverage that one command line asks for. */
export class VitestCoverage implements CoverageProvider {
  readonly folder: string;
  readonly #server: VitestServer;
  /** How each counted module was made, by its URL and its length. A query makes other code. */
  readonly #made = new Map<string, CoverageRequest>();
  readonly #urls = new Set<string>();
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
    this.#made.set(`${bareUrl(url)} ${code.length}`, request);
    this.#urls.add(bareUrl(url));
    return { code, format: "hosted", imports: [], isCompiled: Boolean(made.mappings) };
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
      add: async (counts) => {
        for (const suite of this.#suitesOf(counts)) await process.call("addCoverage", suite);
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

  /** The provider makes each module again, so it must be told in which project and environment. */
  #suitesOf({ scripts, instrumented }: FileCounts): SuiteCounts[] {
    const usual = { project: this.#server.resolved.projects[0].name, isClient: false };
    if (instrumented) return [{ ...usual, coverage: instrumented }];
    const suites = new Map<string, SuiteCounts & { coverage: { result: CountedScript[] } }>();
    for (const script of scripts) {
      const made = this.#made.get(`${script.url} ${script.functions[0]?.ranges[0].endOffset}`);
      if (!made && this.#urls.has(script.url)) continue;
      const { project, isClient } = made ?? usual;
      const key = `${isClient} ${project}`;
      if (!suites.has(key)) suites.set(key, { project, isClient, coverage: { result: [] } });
      const query = /\?.*/s.exec(made?.id ?? "")?.[0] ?? "";
      const counted = {
        ...script,
        url: script.url + query,
        startOffset: made ? OPENING.length : 0,
      };
      suites.get(key)!.coverage.result.push(counted);
    }
    return [...suites.values()];
  }
}
