// The host reads JSON with the reader that `register` uses under other runners.
export * from "../../../compiler/config/json_file.ts";
