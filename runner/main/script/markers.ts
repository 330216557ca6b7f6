// The words by which the processes of one test script know of each other.

/** The root whose script is running, so that an avow which it starts does not run it again. */
export const RUNNING_SCRIPT = "AVOW_RUNNING_SCRIPT";

/** The folder with the socket of the avow that runs the script, and reports for all. */
export const PARENT_FOLDER = "AVOW_PARENT_FOLDER";

/** Set for a command whose runners must be the real ones, and report by themselves. */
export const LEAVE_ALONE = "AVOW_LEAVE_ALONE";

/** The first argument of an avow that is asked to stand in for a command, which may be no runner. */
export const INTERCEPTED = "--intercepted";
