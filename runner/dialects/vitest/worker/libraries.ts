// Vitest's matchers, spies and snapshots. Each file gets its own instance of them.
import type { Registry } from "../../../worker/loader/registry.ts";
import { keepingGlobalsRemovable } from "../../../worker/loader/runner_packages.ts";
import { loadOwn } from "../../../worker/platform/on_demand.ts";
import type { VitestOptions } from "../options.ts";
import type { Traits } from "../versions.ts";

type Own = typeof import("./own_libraries.ts");
type Mocker = typeof import("./own_mocker.ts");

/** The libraries, with the types of the newest version. `Traits` says where an older one differs. */
export interface Libraries extends Own {
  readonly chai: Own["expect"]["chai"];
  mocker(): Mocker;
}

const FOLDER = "runner/dialects/vitest/worker";

/** Takes those beside the project's Vitest, so that each version keeps its own meaning. */
export function loadLibraries(
  registry: Registry,
  { home, isFork }: VitestOptions,
  traits: Traits,
): Libraries {
  const own = (): Own => loadOwn(`${FOLDER}/own_libraries`);
  return keepingGlobalsRemovable(() => {
    if (!home || !traits.hasSeparateLibraries) {
      return { ...own(), chai: own().expect.chai, mocker: () => loadOwn(`${FOLDER}/own_mocker`) };
    }
    const inFork = (name: string): string =>
      `./dist/plugins/${name.slice("@vitest/".length).replace("/", "-")}.mjs`;
    const load = <Library>(name: string): Library =>
      registry.requireEsModule(
        registry.resolve("import", isFork ? inFork(name) : name, home),
      ) as Library;
    const expect = load<Own["expect"]>("@vitest/expect");
    return {
      expect,
      chai: traits.hasDisplayModule ? expect.chai : load("chai"),
      spy: load("@vitest/spy"),
      display: load(traits.hasDisplayModule ? "@vitest/utils/display" : "@vitest/utils"),
      // The format is older than the interface by which it is used here.
      snapshot: traits.hasSnapshotClient ? load("@vitest/snapshot") : own().snapshot,
      mocker: () => load("@vitest/mocker"),
    };
  });
}
