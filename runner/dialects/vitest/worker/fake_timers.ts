// The clock behind `vi.useFakeTimers`, which most files never load.
export { default as fakeTimers } from "@sinonjs/fake-timers";
