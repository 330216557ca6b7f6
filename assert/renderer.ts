// The heavy half of the enhanced assert, in the shape of `Renderer` from `enhanced.ts`.
import { amendError, empower } from "./empower.ts";
import type { BaseAssert, FailedCall } from "./enhanced.ts";
import { createFormatter } from "./render/formatter.ts";
import type { Assert, CustomizeOptions } from "./types.ts";

export { portableAssert } from "./portable/assert.ts";

const RETHROW = { modifyMessageOnRethrow: true, saveContextOnRethrow: true };

/** Gives the error of a failed call its diagram and its context, with the default options. */
export function amend(call: FailedCall): void {
  amendError(call, createFormatter(), RETHROW);
}

/** Builds an assert with the user's options. It is strict if `base` is. */
export function customize(base: BaseAssert, options: CustomizeOptions = {}): Assert {
  const formatter = createFormatter(options.output);
  // The base is shared by the whole process, and `customize` promises a new assert.
  const assertion = { ...RETHROW, ...options.assertion, destructive: false };
  const strict = empower(base.strict as BaseAssert, formatter, assertion);
  const assert = base === base.strict ? strict : empower(base, formatter, assertion);
  for (const [form, original] of [[assert, base], [strict, base.strict as BaseAssert]]) {
    form.strict = strict;
    form.customize = (next?: CustomizeOptions) => customize(original, next);
  }
  return assert as unknown as Assert;
}
