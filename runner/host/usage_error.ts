// The readers of config files throw it too, and they serve other runners as well.
export { UsageError } from "../../compiler/config/usage_error.ts";
