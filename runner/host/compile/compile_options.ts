// From the compiler options of a file to the options of `compile`.
import type { TestCompileOptions } from "../../../assert/instrument/compile.ts";
import type { CommonJsOutput } from "../../../compiler/commonjs/mod.ts";
import { lowerOptionsOf } from "../../../compiler/compiler_options.ts";
import type { CompilerOptions } from "../project/project.ts";

/** How to compile the file at a path so that it means what the project's own compiler makes of it. */
export function compileOptionsOf(
  options: CompilerOptions,
  path: string,
  isInModulePackage: boolean,
): Partial<TestCompileOptions> {
  return {
    ...lowerOptionsOf(options, options.compiler),
    commonjs: isInModulePackage && !/\.c[jt]s$/.test(path) ? false : undefined,
    commonjsOutput: commonJsOutputOf(options, path),
  };
}

/** In a package of modules this goes unused, since Node would refuse what tsc wrote. */
function commonJsOutputOf(
  options: CompilerOptions & Pick<CommonJsOutput, "likeEsbuild">,
  path: string,
): TestCompileOptions["commonjsOutput"] {
  const { compiler, module = "", esModuleInterop = true, alwaysStrict = true } = options;
  const followsOptions = compiler === "tsc" && /\.tsx?$/.test(path);
  const isCommonJs = path.endsWith(".cts") ||
    (followsOptions && /^(commonjs|umd|node.+)$/.test(module));
  const requiresDynamicImports = /^(commonjs|umd)$/.test(module);
  const { likeEsbuild } = options;
  return isCommonJs
    ? { esModuleInterop, alwaysStrict, requiresDynamicImports, likeEsbuild }
    : undefined;
}
