// Which transformers avow's compiler can stand in for, and what their own configs ask of it.
import { dirname, join, resolve } from "node:path";
import type { Transform } from "../../shared/module_rules.ts";
import { isRecord, listOf, readJsonObject, statOf } from "../../../host/project/json_file.ts";
import { packageManifest } from "../../../host/project/manifests.ts";
import { readTsconfig } from "../../../../compiler/config/tsconfig.ts";
import { asData, installed, type Written } from "../../shared/host/app_config.ts";
import type { ConfigModules } from "../../shared/host/config_module.ts";
import { pathNamed } from "./paths.ts";

/** What reading a transformer's config takes. */
interface Reading {
  readonly modules: ConfigModules;
  readonly notices: string[];
  readonly configHome: string;
}

/** Nothing if the transformer itself has to run. */
type Meaning = Omit<Transform, "source" | "flags"> | undefined;

const TOLD_TO_TRANSFORMERS = {
  globals: {},
  testMatch: [],
  testRegex: [],
  extensionsToTreatAsEsm: [],
  moduleFileExtensions: ["js", "jsx", "ts", "tsx", "json"],
};
const BABEL_FILES = [
  ...["js", "cjs", "mjs", "json", "cts"].map((ending) => `babel.config.${ending}`),
  ...["", ".json", ".js", ".cjs", ".mjs"].map((ending) => `.babelrc${ending}`),
];
const USUAL_PRESETS =
  /(^|[\\/])(@babel[\\/](preset-)?(env|typescript|react)|(babel-preset-)?jest)($|[\\/])/;
// These only let an older engine run today's JavaScript.
const SYNTAX_PLUGINS =
  /@babel[\\/](plugin-)?(syntax-|(proposal|transform)-(?!flow|export-default|react-(inline|constant)|do-|pipeline|partial|function-bind|throw|record))|dynamic-import-node|annotate-pure-calls|transform-typescript-metadata|parameter-decorator/;

/** Throws if a transformer that has to run is not there. */
export async function transformsOf(config: Written, reading: Reading): Promise<Transform[]> {
  const { rootDir, globals } = config;
  const stated = Object.entries<string | [string, Written]>(
    config.transform ?? { "\\.[jt]sx?$": "babel-jest" },
  );
  const transforms: Transform[] = [];
  for (const [source, entry] of stated) {
    const [name, options = {}] = listOf<string | Written>(entry) as [string, Written?];
    const is = (pattern: string): boolean =>
      new RegExp(`(^|[\\\\/])(${pattern})($|[\\\\/.])`).test(name);
    const meaning = is("ts-jest")
      ? tsJest({ ...globals?.["ts-jest"], ...options }, rootDir, reading)
      : is("@swc.jest")
      ? swc(options, rootDir)
      : is("babel-jest")
      ? await babel(options, rootDir, reading)
      : undefined;
    if (meaning) transforms.push({ source, flags: "", ...meaning });
    else {
      const isJests = name === "babel-jest" && !installed(name, rootDir);
      const transformer = {
        path: pathNamed(name, isJests ? dirname(reading.configHome) : rootDir, "transform"),
        options: asData("Jest", "transform", options),
        config: { ...TOLD_TO_TRANSFORMERS, ...config, cwd: process.cwd(), transform: [] },
      };
      transforms.push({ source, flags: "", style: "babel", compilerOptions: {}, transformer });
    }
  }
  return transforms;
}

function tsJest(options: Written, rootDir: string, { notices }: Reading): Meaning {
  const {
    tsconfig,
    diagnostics,
    isolatedModules,
    astTransformers,
    babelConfig,
    stringifyContentPathRegex,
  } = options;
  if (astTransformers || babelConfig || stringifyContentPathRegex) return undefined;
  const path = resolve(rootDir, typeof tsconfig === "string" ? tsconfig : "tsconfig.json");
  const isIsolated = isolatedModules ?? readTsconfig(path)?.options.isolatedModules;
  if (diagnostics !== false && !diagnostics?.warnOnly && !isIsolated) {
    notices.push(
      "avow compiles TypeScript itself, and ts-jest would have checked the types. To check them, pass --check.",
    );
  }
  return {
    style: "tsc",
    tsconfig: statOf(path) && path,
    compilerOptions: isRecord(tsconfig) ? tsconfig : {},
  };
}

function swc(options: Written, rootDir: string): Meaning {
  const { jsc = {} }: Written = Object.keys(options).length > 0
    ? options
    : readJsonObject(join(rootDir, ".swcrc")) ?? {};
  const [plugin] = jsc.experimental?.plugins ?? [];
  if (plugin || jsc.transform?.optimizer || jsc.transform?.constModules) return undefined;
  const { legacyDecorator, decoratorMetadata, useDefineForClassFields, react = {} } =
    jsc.transform ?? {};
  return likeBabel({
    experimentalDecorators: legacyDecorator ?? jsc.parser?.decorators,
    emitDecoratorMetadata: decoratorMetadata,
    useDefineForClassFields: useDefineForClassFields ?? /^es(202[2-9]|next)$/.test(jsc.target),
    alwaysStrict: true,
    target: jsc.target,
    ...jsxOf(react),
  });
}

async function babel(options: Written, rootDir: string, { modules }: Reading): Promise<Meaning> {
  const path = options.configFile === false
    ? undefined
    : [options.configFile ?? [], BABEL_FILES].flat().map((name) => resolve(rootDir, name)).find(
      statOf,
    );
  const cache = Object.assign(() => {}, {
    using: () => {},
    forever: () => {},
    never: () => {},
    invalidate: () => {},
  });
  const env = (asked?: unknown): unknown =>
    typeof asked === "function" ? asked("test") : asked ? listOf(asked).includes("test") : "test";
  const api = { cache, env, caller: () => undefined, assertVersion: () => {} };
  const file = (path ? await modules.read(path, api) : packageManifest(rootDir)?.json.babel) as
    | Written
    | undefined;
  const parts: Written[] = [file, file?.env?.test, ...file?.overrides ?? [], options].filter(
    Boolean,
  );
  const entries = (key: string): [string, Written?][] =>
    parts.flatMap((part) => part[key] ?? []).filter(Boolean).map((entry) =>
      listOf(entry) as [string, Written?]
    );
  const [presets, plugins] = [entries("presets"), entries("plugins")];
  const areAll = (list: typeof presets, known: RegExp): boolean =>
    list.every(([name]) => typeof name === "string" && known.test(name));
  const isUsual = areAll(presets, USUAL_PRESETS) && areAll(plugins, SYNTAX_PLUGINS);
  if (!isUsual || parts.some((part) => part.extends ?? part.babelrcRoots ?? part.rootMode)) {
    return undefined;
  }
  const optionsOf = (pattern: RegExp): Written | undefined => {
    const entry = [...presets, ...plugins].findLast(([name]) => pattern.test(name));
    return entry && (entry[1] ?? {});
  };
  const [decorators, preset] = [optionsOf(/decorators/), optionsOf(/env($|[\\/])/)];
  const hasTargets = preset?.targets ?? file?.targets ??
    packageManifest(rootDir)?.json.browserslist ?? statOf(join(rootDir, ".browserslistrc"));
  return likeBabel({
    experimentalDecorators: decorators &&
      (decorators.legacy === true || decorators.version === "legacy"),
    emitDecoratorMetadata: optionsOf(/typescript-metadata/) !== undefined,
    useDefineForClassFields: optionsOf(/typescript$/)?.allowDeclareFields === true ||
      !optionsOf(/typescript$/),
    alwaysStrict: (preset ?? optionsOf(/modules-commonjs/)) !== undefined,
    target: preset && !hasTargets ? "es5" : "esnext",
    ...jsxOf(optionsOf(/react(-jsx)?$/) ?? {}),
  });
}

function jsxOf({ runtime, importSource, pragma, pragmaFrag }: Written): Written {
  return {
    jsx: runtime === "automatic" ? "react-jsx" : undefined,
    jsxImportSource: importSource,
    jsxFactory: pragma,
    jsxFragmentFactory: pragmaFrag,
  };
}

/** These compilers drop an import that is used only as a type, whatever a tsconfig says. */
function likeBabel(options: Written): Meaning {
  const compilerOptions = JSON.parse(JSON.stringify({ ...options, verbatimModuleSyntax: false }));
  return { style: "babel", compilerOptions };
}
