// The module hooks of Vitest's and Jest's rules.
import { fileURLToPath } from "node:url";
import { readSource } from "../../../host/compile/read_source.ts";
import type { Compiled } from "../../../host/dialect/compiled.ts";
import type { ModuleContext, ModuleRules } from "../../../host/dialect/modules.ts";
import { bareUrl } from "../../../protocol/urls.ts";
import { madeByVite } from "../../vitest/host/compile/mod.ts";
import type { RunnerRules } from "../module_rules.ts";
import { RuledResolver } from "./resolver.ts";
import { optionsUnder, shapeOf } from "./shape.ts";

/** The hooks that apply some rules. */
export function modulesOf(rules: RunnerRules): ModuleRules {
  return {
    key: rules.key,
    open(context) {
      const resolver = new RuledResolver(context, rules);
      return {
        resolve: (request) => resolver.resolve(request),
        load: (url) => load(url, rules, context),
      };
    },
  };
}

async function load(
  fullUrl: string,
  rules: RunnerRules,
  context: ModuleContext,
): Promise<Compiled> {
  const url = bareUrl(fullUrl);
  const [path, isProject] = [fileURLToPath(url), context.isProjectUrl(url)];
  const made = rules.runner === "vitest" && await madeByVite(fullUrl, rules, isProject);
  if (made) return made;
  const shape = shapeOf(rules, path, isProject, () => context.isInModulePackage(path));
  if (shape?.transformer && !path.endsWith(".json")) {
    const { transformed } = await import("../../jest/host/compile/transformer.ts");
    const isModule = shape.form === "module";
    const piece = {
      url,
      path,
      text: readSource(path).text,
      isModule,
      assertions: context.assertionsOf(url),
    };
    const code = await transformed(
      shape.transformer,
      piece,
      context.cache,
      context.compilerVersion,
    );
    return { format: isModule ? "module" : "commonjs", code, isCompiled: true };
  }
  return await context.load(fullUrl, {
    assets: rules.runner !== "jest",
    form: shape && {
      name: shape.form,
      compilerOptions: (own) => optionsUnder(shape, own, context.project),
      async loadCompiler() {
        const { compileAs } = await import("./compile_for_runner.ts");
        return (text, options, compilerOptions) =>
          compileAs(shape.form, text, options, compilerOptions);
      },
    },
  });
}
