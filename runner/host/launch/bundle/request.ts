// The bundler's types stand apart from it, because the bundler is not published.

/** What to bundle. */
export interface BundleRequest {
  /** The folder that holds avow's mod.ts, or its JavaScript copy. */
  readonly packageFolder: string;
  /** The entry, from that folder. */
  readonly entry: string;
  /** An expression that gives that folder's URL, with a slash, where the bundle runs. */
  readonly packageUrl: string;
  /** An expression that gives the extension of avow's modules there, if it is not the entry's. */
  readonly extension?: string;
  /** The text of modules, by their paths from that folder, where it is not that of their files. */
  readonly sources?: ReadonlyMap<string, string>;
}

/** A bundle. */
export interface Bundle {
  readonly code: string;
  /** The paths of the files that it was made from. */
  readonly inputs: string[];
  /** The modules that it loads on first need, from the package's folder. */
  readonly deferred: readonly string[];
}

/** The bundler. */
export type BuildBundle = (request: BundleRequest) => Promise<Bundle>;
