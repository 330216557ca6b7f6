// The library behind `t.spy`, which most files never load.
export { fn as createSpy } from "@vitest/spy";
