// The one type that preloads.ts takes from here.
export type { Suite as RunnerSetup } from "../../../host/dialect/dialect.ts";
