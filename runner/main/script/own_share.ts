// Finds what one command of a test script has of the paths that the user named.
import process from "node:process";
import type { CommandOptions } from "../../host/config/options.ts";
import { resolveSettings } from "../../host/config/settings_of.ts";
import { discover } from "../../host/discover/discover.ts";
import { type Selector, selectorOf } from "../../host/discover/selectors.ts";
import { HOST_DIALECTS } from "../host_dialects.ts";

/** The files that the command would run and some absolute paths select, with the lines asked for. */
export async function ownShareOf(
  paths: readonly string[],
  options: CommandOptions,
): Promise<string[]> {
  const { settings } = await resolveSettings(options, process.env, HOST_DIALECTS);
  const { files } = await discover({ ...settings, shard: undefined });
  const selectorsOf = (paths: readonly string[]): Promise<Selector[]> =>
    Promise.all(paths.map((path) => selectorOf(path, settings.root)));
  const excluded = await selectorsOf(paths.flatMap((path) => path[0] === "!" ? path.slice(1) : []));
  const named = paths.filter((path) => path[0] !== "!");
  const wanted = await selectorsOf(named.length > 0 ? named : [settings.root]);
  return [...new Set(files.map(({ path }) => path))]
    .filter((path) => !excluded.some(({ matches }) => matches(path)))
    .flatMap((path) =>
      wanted.filter(({ matches }) => matches(path))
        .map(({ lines }) => lines ? `${path}:${lines.join()}` : path)
    );
}
