// The module that stands for one call of `import.meta.glob`.
import { dirname, join, resolve } from "node:path";
import { HOST_VARIABLE as HOST } from "../../../shared/host/forms.ts";
import { regExpOf, type VitestRules } from "../../../shared/module_rules.ts";
import { globsTest, pathsOf } from "../../../shared/host/projects.ts";
import { listOf, statOf } from "../../../../host/project/json_file.ts";
import { nameOf } from "../../../../host/project/name_of.ts";

interface GlobOptions {
  readonly eager?: boolean;
  readonly import?: string;
  readonly query?: string | Record<string, string>;
  readonly as?: string;
  readonly base?: string;
}

const quote = JSON.stringify;

/** Its default export is the result of a call with these arguments, in the file at `importer`. */
export async function globModule(
  importer: string,
  [patterns, options = {}]: [string | string[], GlobOptions?],
  { root, aliases }: VitestRules,
): Promise<string> {
  const { eager, as, query = as ?? "", import: name = as && "default", base, ...others } = options;
  for (const key in others) throw new Error(`avow does not support "${key}" in import.meta.glob.`);
  const folder = base?.startsWith("/") ? join(root, base) : resolve(dirname(importer), base ?? ".");
  const absolute = (glob: string): string => {
    if (glob.startsWith(".")) return resolve(folder, glob);
    const alias = aliases.find((alias) => regExpOf(alias).test(glob));
    return alias ? resolve(root, glob.replace(regExpOf(alias), alias.to[0])) : join(root, glob);
  };
  const all = listOf<string>(patterns);
  const wanted = all.filter((glob) => !glob.startsWith("!"));
  const isBarred = await globsTest(
    all.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1))
      .map((glob) => glob.startsWith("**") ? glob : absolute(glob).replaceAll("\\", "/")),
  );
  const found = await Promise.all(wanted.map((glob) => pathsOf(absolute(glob), root)));
  const paths = [...new Set(found.flat())].sort().filter((path) =>
    path !== importer && statOf(path)?.isFile() && !isBarred(path.replaceAll("\\", "/"))
  );
  const from = (start: string, path: string): string =>
    nameOf(start, path).replace(/^(?!\.\.\/)/, "./");
  const isRelative = base !== undefined || wanted.every((glob) => glob.startsWith("."));
  const suffix = (typeof query === "string" ? query : `${new URLSearchParams(query)}`)
    .replace(/^(?=[^?])/, "?");
  const pick = name && name !== "*" ? `.then((all)=>all[${quote(name)}])` : "";
  const members = paths.map((path) => {
    const key = isRelative ? from(folder, path) : from(root, path).replace(/^\.\//, "/");
    const specifier = quote(from(dirname(importer), path) + suffix);
    const load = eager ? `await ${HOST}.import` : `()=>${HOST}.importLater`;
    return `${quote(key)}:${load}(${specifier})${pick}`;
  });
  return `${HOST}.start(async()=>{const all={${members}};${HOST}.export("default",()=>all);});`;
}
