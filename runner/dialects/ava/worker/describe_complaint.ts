import type { RawFailure } from "../../../protocol/messages.ts";
import { bounded, describeCaught, orElse, show, stackOf } from "../../../worker/engine/failures.ts";
import { capture } from "../../../worker/platform/on_demand.ts";
import type { Complaint } from "./expect/ledger.ts";

/** Describes a failed assertion of `t`. */
export function describeComplaint(complaint: Complaint, error: Error): RawFailure {
  const { assertion, reason, message, values, compared, comparedText, hint, origin } = complaint;
  return {
    kind: "assertion",
    name: assertion,
    message: bounded(message ? `${message}\n${reason}` : reason),
    stack: stackOf(origin ?? error),
    hint,
    causes: /^t\.(notT|t)hrows/.test(assertion) ? describeCaught(values?.[0]?.value) : undefined,
    details: values?.map(({ label, value }) => ({ label, text: show(value) })),
    comparison: orElse(() => {
      if (compared) return capture().compareValues(compared.actual, compared.expected);
      return comparedText && capture().compareTexts(comparedText.actual, comparedText.expected);
    }, undefined),
  };
}
