// `mock.module`, on the file's registry.
import { isOwnUrl } from "../../../protocol/urls.ts";
import { stackOf } from "../../../worker/engine/failures.ts";
import { original } from "../../../worker/platform/builtins.ts";
import { builtin, urlOf } from "../../../worker/platform/node_modules.ts";
import type { DialectContext } from "../../../worker/dialect.ts";
import type { MockModule } from "./mock.ts";

interface Options {
  readonly namedExports?: object;
  readonly defaultExport?: unknown;
  /** Both of the others in one. */
  readonly exports?: { readonly default?: unknown };
}

const FRAME = /(?:at |\()(?:async )?((?:file:|\/|[A-Z]:\\).*?):\d+:\d+\)?$/gm;

/** Makes `mock.module` for one file. */
export function moduleMocker({ loader, file }: DialectContext): MockModule {
  return (specifier, options = {}) => {
    const { registry } = loader;
    const name = `${specifier}`;
    const url = builtin("node:module").isBuiltin(name)
      ? name.replace(/^(node:)?/, "node:")
      : registry.resolve("import", name, callerUrl() ?? file.job.url);
    if (registry.mocks.has(url)) throw new Error(`Cannot mock "${name}": it is mocked already.`);
    const { exports = {}, defaultExport = exports.default, namedExports } = options as Options;
    const { default: _, ...named } = { ...exports, ...namedExports };
    const required = (): unknown => Object.assign(defaultExport ?? {}, named);
    const isEsModule = !url.startsWith("node:") && registry.formatOf(url) === "module";
    const substitute = {
      required: () => Object.keys(named).length > 0 ? required() : defaultExport ?? {},
      imported: () =>
        isEsModule && defaultExport === undefined
          ? named
          : { ...named, default: isEsModule ? defaultExport : substitute.required() },
    };
    registry.mocks.set(url, substitute);
    return {
      restore: () => void (registry.mocks.get(url) === substitute && registry.mocks.delete(url)),
    };
  };
}

function callerUrl(): string | undefined {
  return [...stackOf(new original.Error())?.matchAll(FRAME) ?? []]
    .map(([, place]) => place.startsWith("file:") ? place : urlOf(place))
    .find((url) => !isOwnUrl(url));
}
