// Words that failures of every dialect share.

/** The `field` of the error that an assertion caught, and that was not the one it wanted. */
export const THROWN_FIELD = "Thrown";

/** The name of the frame at which a test stood, and waited, when it was given up. */
export const AWAIT_FRAME = "await";
