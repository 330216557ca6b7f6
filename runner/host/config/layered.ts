// Joins configs that come from several places.
import { listOf } from "../project/json_file.ts";
import type { Config } from "./options.ts";

/** Lays one config over another. Variables and arguments add up. */
export function layered(under: Config, over: Config): Config {
  return {
    ...under,
    ...Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined)),
    environmentVariables: { ...under.environmentVariables, ...over.environmentVariables },
    nodeArguments: [...under.nodeArguments ?? [], ...over.nodeArguments ?? []],
    denoArguments: [...under.denoArguments ?? [], ...over.denoArguments ?? []],
    require: [...listOf(under.require), ...listOf(over.require)] as Config["require"],
  };
}
