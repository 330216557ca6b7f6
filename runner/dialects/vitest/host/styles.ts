// How Vitest knows a style, and names the classes of a CSS module.
import type { VitestRules } from "../../shared/module_rules.ts";
import { nameOf } from "../../../host/project/name_of.ts";

/** Fits the id of a style, which may be a part of a component. */
export const STYLE = /\.(css|less|sass|scss|styl|stylus|pcss|postcss|sss)($|\?)/;

/** What stands before and after the name of a class of a CSS module. */
export function classAffixes(
  path: string,
  { root, scopesClasses }: Pick<VitestRules, "root" | "scopesClasses">,
): [string, string] {
  if (!scopesClasses) return ["", ""];
  const hash = process.getBuiltinModule("node:crypto").createHash("sha1");
  return ["_", `_${hash.update(nameOf(root, path)).digest("hex").slice(0, 6)}`];
}
