// The compiler options that change what runs, and that avow cannot follow.
import type { Tsconfig } from "../../../compiler/config/tsconfig.ts";
import { nameOf } from "../discover/names.ts";

/** A notice for each such option that a config has. */
export function noticesAbout({ path, options }: Tsconfig, root: string): string[] {
  const { target = "", module = "", importsNotUsedAsValues, outFile, plugins = [] } = options;
  // Without output, these say only what the type checker allows.
  const emits = !options.noEmit && !options.emitDeclarationOnly;
  const transformers = plugins.flatMap(({ transform }) => transform ?? []);
  const notices = [
    emits && /^es[35]$/.test(target) &&
    `"target": "${target}", but classes, loops and spreads run as they are written`,
    emits && /^(amd|system)$/.test(module) && `"module": "${module}", but files run as ES modules`,
    emits && outFile && '"outFile", but each file runs by itself, in a scope of its own',
    importsNotUsedAsValues && importsNotUsedAsValues !== "remove" &&
    '"importsNotUsedAsValues", but an import of types alone loads nothing. ' +
      'Use "verbatimModuleSyntax"',
    transformers.length > 0 &&
    `the transformer ${transformers.join(", ")}, which avow does not run`,
    options.emitDecoratorMetadata && !options.experimentalDecorators &&
    '"emitDecoratorMetadata", which has no effect without "experimentalDecorators"',
  ];
  return notices.flatMap((text) => text ? `${nameOf(root, path)} has ${text}.` : []);
}
