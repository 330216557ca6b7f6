// avow's copy of Vitest's automocker, which is loaded only for a file that needs it.
export { mockObject } from "@vitest/mocker";
