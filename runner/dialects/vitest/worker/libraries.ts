// Vitest's matchers, spies and snapshots. Each file gets its own instance of them.
import type { VitestOptions } from "../../shared/options.ts";
import type { Registry } from "../../../worker/loader/registry.ts";
import { keepingGlobalsRemovable } from "../../../worker/loader/toolbox.ts";
import { loadOwn } from "../../../worker/platform/on_demand.ts";
import type { Foreign } from "../../shared/worker/library.ts";

/** The libraries, and the version of Vitest that they belong to. */
export type Libraries = Readonly<
  Record<"chai" | "expect" | "snapshot" | "spy" | "display", Foreign>
>;

/** Takes those beside the project's Vitest, so that each version keeps its own meaning. */
export function loadLibraries(registry: Registry, { home, major }: VitestOptions): Libraries {
  const own = (): Libraries => loadOwn("runner/dialects/vitest/worker/own_libraries");
  return keepingGlobalsRemovable(() => {
    if (!home) return { ...own(), chai: own().expect.chai };
    const load = (name: string): Foreign =>
      registry.requireEsModule(registry.resolve("import", name, home));
    const expect = load("@vitest/expect");
    return {
      expect,
      chai: expect.chai ?? load("chai"),
      spy: load("@vitest/spy"),
      display: load(major >= 4 ? "@vitest/utils/display" : "@vitest/utils"),
      // The format is older than the interface by which it is used here.
      snapshot: major >= 3 ? load("@vitest/snapshot") : own().snapshot,
    };
  });
}
