// How Mocha is recognized. Every run loads this.
import type { HostDialect } from "../../../host/dialect/dialect.ts";

const RUNS_NO_TESTS = /^(-[hV]|--(list-(interfaces|reporters)|help|version))$/;

/** Mocha, as the host sees it. */
export const mochaDialect: HostDialect = {
  name: "mocha",
  isStartedBy: ({ program, args }) =>
    /^(_|ts-)?mocha$/.test(program) && !args.some((word) => RUNS_NO_TESTS.test(word)),
  configFile: /^\.mocharc\./,
  imported: /(\bimport\s*(?!\s|type\b)[^"';()]*|\brequire\()["'](npm:)?mocha(@[^"'/]*)?["']/,
  load: () => import("./mod.ts"),
};
