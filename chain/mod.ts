/**
 * Calls that read as words, such as `test.serial.only(...)`, with types inferred from the
 * declaration.
 *
 * @module
 */
export { optionChain } from "./option_chain.ts";
export type {
  ChainOptions,
  ChainRules,
  ChainSpec,
  ChainWords,
  OptionChain,
} from "./option_types.ts";
export { phrasal } from "./phrasal.ts";
export type { PhraseElement, PhraseOptions, PhraseSpec } from "./phrase_types.ts";
export { proxy } from "./proxy.ts";
