// How Mocha is recognized. Every run loads this.
import type { HostDialect } from "../../../host/dialect/dialect.ts";

/** Mocha, as the host sees it. */
export const mochaDialect: HostDialect = {
  name: "mocha",
  isStartedBy: ({ program }) => /^(_|ts-)?mocha$/.test(program),
  configFile: /^\.mocharc\./,
  imported: /(\bimport\s*(?!\s|type\b)[^"';()]*|\brequire\()["'](npm:)?mocha(@[^"'/]*)?["']/,
  load: () => import("./mod.ts"),
};
