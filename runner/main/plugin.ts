// What a test file's import of `@avow/test/plugin` or `ava/plugin` resolves to.
export * from "../dialects/ava/worker/plugin/mod.ts";
