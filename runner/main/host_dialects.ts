// The dialects, as the host sees them. Where a project has signs of several, the first is taken.
import { avaDialect } from "../dialects/ava/host/detect.ts";
import { denoDialect } from "../dialects/deno/host/detect.ts";
import { jestDialect } from "../dialects/jest/host/detect.ts";
import { mochaDialect } from "../dialects/mocha/host/detect.ts";
import { nodeTestDialect } from "../dialects/node_test/host/detect.ts";
import { vitestDialect } from "../dialects/vitest/host/detect.ts";
import type { HostDialect } from "../host/dialect/dialect.ts";

/** Every dialect. */
export const HOST_DIALECTS: readonly HostDialect[] = [
  avaDialect,
  vitestDialect,
  jestDialect,
  mochaDialect,
  nodeTestDialect,
  denoDialect,
];
