/**
 * The `avow` command. Importing this module runs it with the arguments of the process.
 *
 * @module
 */
import "./cli.ts";

// cli.ts loads this by a computed URL, which keeps a checkout's start quick. A registry's client has
// to see it, to fetch it ahead and to lock what it depends on.
void (() => import("./main/commands/main.ts"));
