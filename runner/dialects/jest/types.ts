// Jest's own types. They are named here, and not among the package's imports, so that nobody has to
// install them to run avow.
export type { Circus, Config } from "npm:@jest/types@30.2.0";
