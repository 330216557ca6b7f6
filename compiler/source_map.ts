/** A source map, version 3. */
export interface SourceMap {
  /** The version of the format. */
  version: 3;
  /** The name of the source. */
  sources: string[];
  /** The text of the source. */
  sourcesContent?: string[];
  /** The identifiers that mappings refer to. */
  names: string[];
  /** The mappings, encoded. */
  mappings: string;
}
