// Finds the simple commands in a script, and how each is joined to the rest. The shell itself runs them.
import type { Command, SyntaxNode, Word, WordPart } from "unbash";

/** A word of a command. `start` and `end` are offsets in the script. */
export interface ShellWord {
  /** Without its quotes. */
  readonly value: string;
  readonly start: number;
  readonly end: number;
  /** What the shell must still do to it: match it with file names, or anything else. */
  readonly needs?: "glob" | "shell";
}

/** A program with its arguments, after any assignments. */
export interface SimpleCommand {
  readonly words: readonly ShellWord[];
  /** Whether nothing but `&&` joins it to the rest of the script, and nothing is redirected. */
  readonly isInPlainChain: boolean;
  /** Whether it follows `&&`. Undefined for the command that starts the script. */
  readonly needsSuccess?: boolean;
  /** Whether the script reads its output, keeps it, or expects it to fail. */
  readonly isObserved: boolean;
}

type Context = Omit<SimpleCommand, "words">;

/** The commands in the order of the text, or undefined if it is not valid shell. */
export async function simpleCommandsOf(script: string): Promise<SimpleCommand[] | undefined> {
  // Most scripts are one command of bare words, and need not wait for the parser to load.
  if (/^[\w @%+=:,./-]+$/.test(script)) {
    const words = Array.from(script.matchAll(/\S+/g), ({ 0: value, index: start }) => ({
      value,
      start,
      end: start + value.length,
    }));
    return [{ words, isInPlainChain: true, isObserved: false }];
  }
  const parsed = (await import("unbash")).parse(script);
  const commands = commandsIn(parsed, { isInPlainChain: true, isObserved: false });
  return parsed.errors?.length ? undefined : commands;
}

/** Quotes text as one word, for `sh` and for Deno's shell. */
export function quoted(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'"'"'`)}'`;
}

function commandsIn(node: SyntaxNode | undefined, context: Context): SimpleCommand[] {
  const nested = { ...context, isInPlainChain: false };
  const within = (...parts: (SyntaxNode | undefined)[]): SimpleCommand[] =>
    parts.flatMap((part) => commandsIn(part, nested));
  switch (node?.type) {
    case "Command":
      return [simpleCommandOf(node, context)];
    case "Script":
    case "CompoundList":
      return node.commands.flatMap((statement, at, all) =>
        commandsIn(
          statement,
          at > 0 ? { ...nested, needsSuccess: false } : all.length > 1 ? nested : context,
        )
      );
    case "Statement":
      return commandsIn(node.command, node.background ? nested : context);
    case "AndOr": {
      const joined = node.operators.includes("||") ? nested : context;
      return node.commands.flatMap((command, at) =>
        commandsIn(
          command,
          at === 0 ? joined : { ...joined, needsSuccess: node.operators[at - 1] === "&&" },
        )
      );
    }
    case "Pipeline": {
      const isNegated = node.prefixes.some(({ type }) => type === "Negation");
      return node.commands.flatMap((command, at, all) =>
        commandsIn(command, {
          ...nested,
          isObserved: context.isObserved || isNegated || at < all.length - 1,
        })
      );
    }
    case "Redirected":
      return commandsIn(node.command, {
        ...nested,
        isObserved: context.isObserved || keepsOutput(node.redirects),
      });
    case "If":
      return within(node.clause, node.then, ...node.elif, node.else);
    case "Elif":
      return within(node.clause, node.then);
    case "While":
      return within(node.clause, node.body);
    case "Case":
      return within(...node.items.map(({ body }) => body));
    default:
      return node && "body" in node && typeof node.body === "object" ? within(node.body) : [];
  }
}

function simpleCommandOf(command: Command, context: Context): SimpleCommand {
  const words = [...command.prefix, ...command.name ? [command.name] : [], ...command.suffix]
    .flatMap((part): ShellWord[] => {
      if (part.type === "Word") return [wordOf(part)];
      if (part.type !== "Assignment") return [];
      const value = part.value.type === "Word" && !part.append ? wordOf(part.value) : undefined;
      return [{
        value: `${part.name}=${value?.value}`,
        start: part.pos,
        end: part.end,
        needs: !value || value.needs === "shell" ? "shell" : undefined,
      }];
    });
  return {
    ...context,
    words,
    isInPlainChain: context.isInPlainChain && command.redirects.length === 0,
    isObserved: context.isObserved || keepsOutput(command.redirects),
  };
}

function wordOf({ value, text, parts = [], pos, end }: Word): ShellWord {
  const types = parts.flatMap((part): readonly WordPart[] =>
    part.type === "DoubleQuoted" ? part.parts : [part]
  )
    .map(({ type }) => type).filter((type) => !/^(Literal|SingleQuoted)$/.test(type));
  const isGlob = types.every((type) => type === "Glob" || type === "BraceExpansion");
  const needs = !isGlob || text.startsWith("~") ? "shell" : types.length > 0 ? "glob" : undefined;
  return { value, start: pos, end, needs };
}

function keepsOutput(redirects: Command["redirects"]): boolean {
  return redirects.some((redirect) =>
    redirect.type === "Redirect" && /^&?>[>|]?$/.test(redirect.operator) &&
    redirect.target?.value !== "/dev/null"
  );
}
