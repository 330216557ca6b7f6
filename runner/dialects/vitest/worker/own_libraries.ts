// avow's copies of Vitest's libraries, for a project whose Vitest does not offer them.
export * as expect from "@vitest/expect";
export * as snapshot from "@vitest/snapshot";
export * as spy from "@vitest/spy";
export * as display from "@vitest/utils/display";
