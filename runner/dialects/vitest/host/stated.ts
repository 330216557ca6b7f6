// What the parts that read a project of Vitest's are given.
import type { Config } from "../../../host/config/values.ts";
import type { Written } from "../../shared/host/app_config.ts";

/** A config, and the folder at which its paths start. */
export interface Stated {
  readonly config: Written;
  readonly root: string;
}

/** What holds for every project of a command. */
export interface Surroundings {
  /** The root of avow's run. */
  readonly top: string;
  readonly major: number;
  /** The path of Vitest's package.json. */
  readonly home: string | undefined;
  readonly vite: { readonly path: string; readonly major: number } | undefined;
  /** Whether a project asks for `gc`, which the lanes then have for all. */
  readonly hasGcForSome: boolean;
  readonly mode: string;
  readonly chosen: Config;
  /** A file's path must hold one of these, if there are any. */
  readonly filters: readonly string[];
  readonly excluded: readonly string[];
}
