/** The parameters and bodies of the functions that CommonJS output calls, by their names. */
export const COMMONJS_HELPERS = {
  __importDefault: `(module) {
  return module?.__esModule ? module : { default: module };
}`,
  // Without esModuleInterop tsc reads \`default\` and finds nothing, which no program wants.
  __importDefaultIfAny: `(module) {
  return module?.__esModule || Object.hasOwn(Object(module), "default") ? module : { default: module };
}`,
  __importStar: `(module) {
  if (module?.__esModule) return module;
  const copy = {};
  for (const key of Object.getOwnPropertyNames(module ?? {})) {
    if (key !== "default") __createBinding(copy, module, key);
  }
  return Object.defineProperty(copy, "default", { enumerable: true, value: module });
}`,
  // Node finds the names that a module passes on by the name of this function.
  __exportStar: `(module, exports) {
  for (const key in module) {
    if (key !== "default" && !Object.hasOwn(exports, key)) __createBinding(exports, module, key);
  }
}`,
  __publish: `(exports, shown) {
  for (const key of Object.keys(exports)) {
    if (!Object.hasOwn(shown, key)) Object.defineProperty(shown, key, { enumerable: true, get: () => exports[key] });
  }
  return shown;
}`,
  __createBinding: `(target, module, key) {
  const own = Object.getOwnPropertyDescriptor(module, key);
  const isFixed = own && ("get" in own ? module.__esModule : !own.writable && !own.configurable);
  Object.defineProperty(target, key, isFixed ? own : { enumerable: true, get: () => module[key] });
}`,
  // What only \`import()\` can load is left to it, though tsc's output would fail there.
  __importLater: `(wrap, specifier, options) {
  return Promise.resolve(\`\${specifier}\`).then((name) => {
    if (options || /^(?!node:)[a-z]{2,}:|\\?/.test(name)) return import(name, options);
    try {
      return wrap(require(name));
    } catch (error) {
      if (!/^ERR_(REQUIRE_|PACKAGE_PATH_NOT_EXPORTED)/.test(error?.code)) throw error;
      return import(name);
    }
  });
}`,
} as const;

/** The name of one of {@link COMMONJS_HELPERS}. */
export type Helper = keyof typeof COMMONJS_HELPERS;

const [OPEN, CLOSE] = ["/*wiring*/", "/*end*/"];

/** Marks code for imports and exports, where the source has no statement that coverage counts. */
export function markGenerated(code: string): string {
  return code && OPEN + code + CLOSE;
}

/** Whether an offset in compiled code is within such marks. */
export function isGenerated(code: string, offset: number): boolean {
  const before = code.slice(code.lastIndexOf("\n", offset) + 1, offset);
  return before.lastIndexOf(OPEN) > before.lastIndexOf(CLOSE);
}
