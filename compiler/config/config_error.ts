/** A config file that cannot be read or followed. The message names the cause and the remedy. */
export class ConfigError extends Error {
  override name = "ConfigError";
}
