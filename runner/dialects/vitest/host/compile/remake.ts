// Gives what Vite's plugins have made the form in which Vitest runs a module.
import { decode, encode } from "@jridgewell/sourcemap-codec";
import { TraceMap, traceSegment } from "@jridgewell/trace-mapping";
import { compileAs } from "../../../shared/host/compile_for_runner.ts";
import { bareUrl } from "../../../../protocol/urls.ts";
import type { Compiled } from "../../../../host/dialect/compiled.ts";
import { withInlineMap } from "../../../../host/compile/inline_map.ts";
import type { Made } from "../running_vite.ts";

/** Its source map leads through the plugins' own to the file as it was typed. */
export function remake(url: string, made: Made): Compiled {
  const { code, map, format, imports } = compileAs("hosted", made.code, {
    filename: "made_by_a_plugin.mjs",
    displayName: url,
    assertions: false,
  });
  if (!made.map) return { code, format, imports };
  const earlier = new TraceMap({
    version: 3,
    names: [],
    sources: [url],
    mappings: made.map.mappings,
  });
  const lines = decode(map!.mappings).map((segments) =>
    segments.flatMap(([column, , line = 0, from = 0]) => {
      const found = traceSegment(earlier, line, from);
      return found && found.length > 1 ? [[column, 0, found[2]!, found[3]!]] : [];
    })
  );
  const whole = {
    version: 3,
    names: [],
    sources: [bareUrl(url)],
    mappings: encode(lines as never),
  };
  return { code: withInlineMap(code, whole), format, imports, isCompiled: true };
}
