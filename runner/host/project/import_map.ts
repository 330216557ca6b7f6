// Applies a project's import map.
import { bySubpath, targetsIn } from "../../../compiler/config/packages.ts";

/** From specifiers to absolute URLs. Keys that are paths are absolute URLs too. Null blocks one. */
export type SpecifierMap = Readonly<Record<string, string | null>>;

/** A workspace member or a linked package, which stands in for the published one. */
export interface LocalPackage {
  readonly registry: "jsr" | "npm";
  readonly name: string;
  readonly version?: string;
  /** The URL of its folder, ending in a slash. */
  readonly url: string;
  /** As its manifest has them. */
  readonly exports: unknown;
}

/** An import map whose URLs are absolute, with the project's own packages. */
export interface ImportMap {
  readonly imports: SpecifierMap;
  readonly scopes: Readonly<Record<string, SpecifierMap>>;
  readonly packages: readonly LocalPackage[];
}

/**
 * The URL that the project gives a specifier, which may be `npm:` or `jsr:`. Undefined when the
 * project says nothing about it. Throws a `TypeError` when the project forbids it.
 */
export function applyImportMap(
  map: ImportMap | undefined,
  specifier: string,
  parentUrl: string | undefined,
): string | undefined {
  if (!map) return undefined;
  const url = asUrl(specifier, parentUrl);
  const scopes = Object.keys(map.scopes)
    .filter((scope) => scope === parentUrl || (scope.endsWith("/") && parentUrl?.startsWith(scope)))
    .sort((a, b) => b.length - a.length);
  for (const entries of [...scopes.map((scope) => map.scopes[scope]), map.imports]) {
    const mapped = lookUp(entries, url ?? specifier, !url || /^(file|https?|ftp|wss?):/.test(url));
    if (mapped !== undefined) return localModule(map.packages, mapped) ?? mapped;
  }
  return localModule(map.packages, url ?? specifier);
}

/** The absolute URL for a specifier that is a URL or a path. Undefined for a bare one. */
export function asUrl(specifier: string, baseUrl: string | undefined): string | undefined {
  const base = /^\.{0,2}\//.test(specifier) ? baseUrl : undefined;
  return URL.canParse(specifier, base) ? new URL(specifier, base).href : undefined;
}

function lookUp(entries: SpecifierMap, specifier: string, byPrefix: boolean): string | undefined {
  let key = specifier;
  while (!Object.hasOwn(entries, key)) {
    key = key.slice(0, key.slice(0, -1).lastIndexOf("/") + 1);
    if (key === "" || !byPrefix) return undefined;
  }
  const target = entries[key];
  if (target === null) {
    throw new TypeError(
      `The import map blocks "${specifier}": the value of "${key}" is null or not a valid URL or path.`,
    );
  }
  if (key === specifier) return target;
  const rest = specifier.slice(key.length);
  const url = URL.canParse(rest, target) ? new URL(rest, target).href : "";
  if (url.startsWith(target)) {
    return url.replace(/^(npm|jsr):\//, "$1:").replace(/^(npm|jsr):.*/, decodeURI);
  }
  throw new TypeError(`"${specifier}" leads out of the folder that the import map gives "${key}".`);
}

function localModule(packages: readonly LocalPackage[], specifier: string): string | undefined {
  if (packages.length === 0) return undefined;
  const [, registry, name, range, subpath = ""] =
    /^(?:(jsr|npm):\/?)?((?:@[^/]+\/)?[^/@:]+)(?:@([^/]*))?(\/.*)?$/.exec(specifier) ?? [];
  const found = packages.find((local) =>
    local.name === name &&
    (registry
      ? registry === local.registry && satisfies(local.version, decodeURI(range ?? "*"))
      : range === undefined)
  );
  if (!found) return undefined;
  const key = `.${registry === "jsr" ? subpath.replace(/\/$/, "") : subpath}`;
  const [path] = targetsIn(found.exports, key, ["deno", "node", "import"]);
  if (path !== undefined) return new URL(path, found.url).href;
  throw new TypeError(
    `${name} does not export ".${subpath}". Its exports are ${
      Object.keys(bySubpath(found.exports)).join(", ")
    }.`,
  );
}

/** A specifier's range is one version, which may be partial and may follow `^` or `~`. */
function satisfies(version: string | undefined, range: string): boolean {
  if (version === undefined) return true;
  if (range === "*") return !/^[\d.]+-/.test(version);
  const [, operator, wantedText, wantedTag] = /^([\^~]?)([\dx*.]+)(?:-([^+]+))?/i.exec(range) ?? [];
  const [, actualText, actualTag] = /^([\d.]+)(?:-([^+]+))?/.exec(version) ?? [];
  if (!wantedText || !actualText) return false;
  const wanted = wantedText.split(".").map(Number).filter(Number.isInteger);
  const actual = actualText.split(".").map(Number);
  const differs = wanted.findIndex((part, index) => part !== actual[index]);
  if (actualTag !== undefined) {
    if (differs !== -1 || wantedTag === undefined) return false;
    return operator
      ? actualTag.localeCompare(wantedTag, "en", { numeric: true }) >= 0
      : actualTag === wantedTag;
  }
  if (differs === -1) return operator !== "" || wantedTag === undefined;
  const firstNonZero = wanted.findIndex((part) => part > 0);
  const fixed = operator === "~"
    ? 2
    : operator === "^" && firstNonZero !== -1
    ? firstNonZero + 1
    : 3;
  return differs >= fixed && actual[differs] > wanted[differs];
}
