// Which window a file gets: the one that its comment names, or else the config's.
import type { DialectOptions } from "../../protocol/dialects.ts";
import { UsageError } from "../usage_error.ts";
import type { Config } from "./options.ts";

const COMMENT = /^\s*(?:\/\/|\/?\*+)\s*@(?:avow|vitest|jest)-environment\s+([^\s*]+)/m;

/** Adds the window to a file's dialects. */
export function withEnvironment(
  dialects: DialectOptions,
  text: string,
  configured: Config["environment"],
): DialectOptions {
  const name = COMMENT.exec(text)?.[1] ?? configured ?? "node";
  if (name === "jsdom" || name === "happy-dom") return { environment: { name }, ...dialects };
  if (name === "node") return dialects;
  throw new UsageError(
    `This file asks for the environment "${name}". Choose jsdom, happy-dom or node.`,
  );
}
