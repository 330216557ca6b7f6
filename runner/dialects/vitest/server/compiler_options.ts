// Vite's options for esbuild or Oxc, in the words of a tsconfig.
import type { ViteConfig } from "./api.ts";

type Options = Readonly<Record<string, unknown>>;

/** These leave the meaning of a script as it is. */
const HARMLESS =
  /^(target|charset|legalComments|sourcemap|sourcesContent|keepNames|jsxDev|jsxSideEffects|development|refresh|jsxRefresh(In|Ex)clude|minify\w*|treeShaking|logOverride|logLevel)$/;

const RUNTIMES: Options = { automatic: "react-jsx", classic: "react", transform: "react" };

/** Nothing if the config asks for something that only Vite's own compiler does. */
export function compilerOptionsOf({ esbuild, oxc }: ViteConfig): Options | undefined {
  const stated = oxc ?? esbuild;
  if (stated === false) return undefined;
  const found = oxc ? fromOxc(oxc) : fromEsbuild(stated ?? {});
  const isKnown = Object.entries(found.others).every(([key, value]) =>
    value === undefined || HARMLESS.test(key)
  );
  if (!isKnown) return undefined;
  return Object.fromEntries(
    Object.entries(found.options).filter(([, value]) => value !== undefined),
  );
}

function fromEsbuild(stated: Options): { options: Options; others: Options } {
  const { jsx, jsxImportSource, jsxFactory, jsxFragment: jsxFragmentFactory, ...others } = stated;
  return {
    options: {
      jsx: RUNTIMES[`${jsx}`],
      jsxImportSource,
      jsxFactory,
      jsxFragmentFactory,
      // esbuild knows no types, and so cannot write these.
      emitDecoratorMetadata: false,
    },
    others: { ...others, ...jsx === "preserve" && { jsx } },
  };
}

function fromOxc({ jsx = {}, ...stated }: Options): { options: Options; others: Options } {
  if (typeof jsx !== "object") return { options: {}, others: { jsx } };
  const { runtime, importSource, pragma, pragmaFrag, ...others } = jsx as Options;
  return {
    options: {
      jsx: RUNTIMES[`${runtime}`],
      jsxImportSource: importSource,
      jsxFactory: pragma,
      jsxFragmentFactory: pragmaFrag,
    },
    others: { ...stated, ...others },
  };
}
