// How `deno test` is recognized. Every run loads this.
import type { HostDialect } from "../../../host/dialect/dialect.ts";
import { denoManifest } from "../../../host/project/manifests.ts";
import { DENO_TEST } from "../options.ts";
import { denoFilterOf } from "./file_filter.ts";

/** `deno test`, as the host sees it. */
export const denoDialect: HostDialect = {
  name: DENO_TEST,
  isStartedBy: ({ program, args }) => program === "deno" && args[0] === "test",
  isLikelyAt: (root) => "Deno" in globalThis && denoManifest(root) !== undefined,
  isBuiltIn: "Deno" in globalThis,
  loadFileFilter: (root) => Promise.resolve(denoFilterOf(root)),
  load: () => import("./mod.ts"),
};
