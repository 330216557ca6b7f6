// What AVA's flags mean for a run of avow. Its config is avow's own.
import type { ReadSuite } from "../../../host/dialect/dialect.ts";

/** Reads AVA's command line. */
export const read: ReadSuite = () => ({ shardsInCi: true, planOf: () => ({ dialects: {} }) });
