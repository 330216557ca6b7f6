// What `deno test` and its flags mean for a run of avow.
import type { ReadSuite } from "../../../host/dialect/dialect.ts";
import { DENO_TEST, NEEDS_DENO_TEST } from "../options.ts";
import { needsDenoTest } from "./hand_over/foresee.ts";
import { testConfigsAt } from "./test_config.ts";

/** Reads deno.json, and the command line of `deno test` if there is one. */
export const read: ReadSuite = ({ root, chosen }) => {
  const configOf = testConfigsAt(root);
  // Only a worker can say which tests these pick.
  const isFiltered = [chosen.match, chosen.grep].some((patterns) => patterns?.length) ||
    chosen.only;
  return {
    planOf(file, text) {
      const config = configOf(file.path);
      const isForeseen = !isFiltered && !file.lines && !file.match && needsDenoTest(text, config);
      return {
        dialects: { [DENO_TEST]: config },
        handOver: isForeseen ? NEEDS_DENO_TEST : undefined,
      };
    },
    async handOver(request) {
      const { denoTestCommand } = await import("./hand_over/command.ts");
      return request.files.map((file) =>
        denoTestCommand(file, request, { root, ...configOf(file.path) })
      );
    },
  };
};
