// What a runner's rules make of one file. Nothing here needs the parser.
import { extname } from "node:path";
import type { Form } from "./forms.ts";
import { regExpOf, type RunnerRules, type Transform } from "../module_rules.ts";
import type { Project, TsconfigOptions } from "../../../host/project/project.ts";

/** The form that a file is given, and the options that its runner would compile it with. */
export interface Shape extends Pick<Transform, "compilerOptions" | "tsconfig" | "transformer"> {
  readonly form: Form;
}

/** Nothing if the runner would leave the file as it is. */
export function shapeOf(
  rules: RunnerRules,
  path: string,
  isProjects: boolean,
  isInModulePackage: () => boolean,
): Shape | undefined {
  const name = path.replaceAll("\\", "/");
  if (rules.runner === "vitest") {
    const isHosted = isProjects || rules.inlined.some((pattern) => regExpOf(pattern).test(name));
    if (!isHosted || path.endsWith(".cjs")) return undefined;
    return { form: "hosted", compilerOptions: rules.compilerOptions };
  }
  const transform = !new RegExp(rules.untransformed).test(name) &&
    rules.transforms.find((pattern) => regExpOf(pattern).test(name));
  if (!transform) return undefined;
  const { style, compilerOptions, tsconfig, transformer } = transform;
  const extension = extname(path);
  const staysModule = rules.esExtensions &&
    ([".mjs", ...rules.esExtensions].includes(extension) ||
      (extension === ".js" && isInModulePackage()));
  return { form: staysModule ? "module" : style, compilerOptions, tsconfig, transformer };
}

/** The options of a file of some shape, whose own are `options`. */
export function optionsUnder(
  shape: Shape,
  options: TsconfigOptions,
  { tsconfigs }: Project,
): TsconfigOptions {
  const config = shape.tsconfig && tsconfigs.at(shape.tsconfig);
  const stated = config ? tsconfigs.optionsOf(config) : options;
  return { ...stated, module: "commonjs", ...shape.compilerOptions, compiler: "tsc" };
}
