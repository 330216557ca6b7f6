// The flags of Node's that avow is known to honour, by their names without dashes.

/** Those that take a value. */
export const NODE_SETTINGS: RegExp =
  /^(require|import|(experimental-)?loader|conditions|max[-_].+|unhandled-rejections|env-file(-if-exists)?|stack-trace-limit|dns-result-order|disable-warning)$/;

const NODE_SWITCHES =
  /^(no-)?(expose[-_]gc|experimental-(?!test-|.*config-file).+|harmony.*|(trace|throw|pending)[-_].+|v8-.+|enable-source-maps|preserve-symlinks.*|deprecation|warnings|use[-_]strict|strip-types)$/;

/** Whether a lane can be started with the flag, or avow does what it asks. */
export function isKnownNodeFlag(name: string): boolean {
  return NODE_SETTINGS.test(name) || NODE_SWITCHES.test(name);
}
