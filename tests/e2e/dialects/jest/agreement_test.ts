// Jest says what is right: the same verdicts, and the same events in the same order.
import assert from "node:assert/strict";
import { e2e } from "../../harness.ts";
import { assertAsTitled, assertSame, runAvow } from "../accounts.ts";
import { TWO } from "../support.ts";
import { MODULE_CASES } from "./module_cases.ts";
import { OLDER_VERSION, runJest, VERSION, writeProject } from "./support.ts";
import { TREE_CASES } from "./tree_cases.ts";

const CONFIG = {
  setupFilesAfterEnv: ["./setup.js"],
  moduleNameMapper: { "^@/(.*)$": "<rootDir>/src/$1", "\\.css$": "<rootDir>/stub.js" },
  transformIgnorePatterns: ["/node_modules/(?!modern/)"],
  testTimeout: 30_000,
};

for (const [version, runtimes] of [[VERSION, TWO], [OLDER_VERSION, ["node20"]]] as const) {
  let expected;

  e2e(`files mean what they mean to Jest ${version}`, async (project) => {
    writeProject(project, CONFIG, { ...TREE_CASES, ...MODULE_CASES }, "jest --forceExit", version);
    expected ??= await runJest(project);
    const { account, code, events } = await runAvow(project);
    assertSame(account, expected.account);
    assertAsTitled(expected.account);
    assert.deepEqual(events.filter((event) => event.handedOver), []);
    assert.equal(code, 1);
  }, runtimes);
}
