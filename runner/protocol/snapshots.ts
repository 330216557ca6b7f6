// What every dialect says of a snapshot that does not match.

/** The hint of such a failure. */
export const UPDATE_HINT =
  "If the change is intended, run with -u (--update-snapshots) outside CI.";
