// The modules that are not what their files say, under Vitest.
import { fileURLToPath } from "node:url";
import { GLOB_QUERY } from "../../../shared/host/forms.ts";
import type { VitestRules } from "../../../shared/module_rules.ts";
import { bareUrl } from "../../../../protocol/urls.ts";
import type { Compiled } from "../../../../host/dialect/compiled.ts";
import { shapeOf } from "../../../shared/host/shape.ts";
import { vitestAsset } from "./assets.ts";
import { pluginsOf } from "../running_vite.ts";

/** Nothing for a file that is compiled as usual. */
export async function madeByVite(
  url: string,
  rules: VitestRules,
  isProjects: boolean,
): Promise<Compiled | undefined> {
  const [path, query] = [fileURLToPath(url), url.slice(bareUrl(url).length)];
  if (query.startsWith(GLOB_QUERY)) {
    const args = JSON.parse(decodeURIComponent(query.slice(GLOB_QUERY.length)));
    return {
      format: "hosted",
      code: await (await import("./glob.ts")).globModule(path, args, rules),
    };
  }
  // The runtime could not load a package's component or style by itself.
  const isVites = shapeOf(rules, path, isProjects, () => true) ||
    !/\.([cm]?js|json|node|wasm)$/.test(path);
  const made = isVites && await pluginsOf(rules)?.make(url, rules);
  if (made) return (await import("./remake.ts")).remake(url, made);
  const code = vitestAsset(path, decodeURIComponent(query), rules);
  return code ? { format: "module", code, imports: [] } : undefined;
}
