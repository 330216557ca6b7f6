// Test tags: the options that they bring, and the expressions of `--tags-filter`.
import type { TestConfig, TestOptions } from "../options.ts";

type Filter = (tags: readonly string[]) => boolean;

/** Throws for a tag that the config lacks, unless that allows any. */
export function checkTags(
  { tags = [], strictTags = true }: TestConfig,
  used: readonly string[],
): void {
  const unknown = used.find((tag) => !tags.some(({ name }) => name === tag));
  if (!strictTags || unknown === undefined) return;
  throw new Error(`The tag "${unknown}" is not among the "tags" of Vitest's config.`);
}

/** What some tags say of a test. A lower `priority` wins, and then the later tag. */
export function optionsOfTags({ tags = [] }: TestConfig, used: readonly string[]): TestOptions {
  const last = Number.MAX_VALUE;
  return used.flatMap((tag) => tags.find(({ name }) => name === tag) ?? [])
    .sort((a, b) => (b.priority ?? last) - (a.priority ?? last))
    .reduce<TestOptions>(
      (all, tag) => ({ ...all, ...tag, meta: { ...all.meta, ...tag.meta } }),
      {},
    );
}

/** Tells whether a test's tags fit all of the config's expressions. Throws if one is malformed. */
export function tagsFilterOf(config: TestConfig): Filter {
  const filters = (config.tagsFilter ?? []).map((expression) => parse(expression, config));
  return (tags) => filters.every((fits) => fits(tags));
}

function parse(expression: string, { tags: known = [] }: TestConfig): Filter {
  const tokens: string[] = expression.match(/&&|\|\||[!()]|[^\s!()&|]+|\S/g) ?? [];
  const refuse = (problem: string): never => {
    throw new Error(`The tags filter "${expression}" ${problem}.`);
  };
  const takes = (word: RegExp): boolean => word.test(tokens[0] ?? "") && !!tokens.shift();

  function either(): Filter {
    const parts = [both()];
    while (takes(/^(or|\|\|)$/i)) parts.push(both());
    return (tags) => parts.some((fits) => fits(tags));
  }
  function both(): Filter {
    const parts = [single()];
    while (takes(/^(and|&&)$/i)) parts.push(single());
    return (tags) => parts.every((fits) => fits(tags));
  }
  function single(): Filter {
    if (takes(/^(not|!)$/i)) {
      const fits = single();
      return (tags) => !fits(tags);
    }
    if (takes(/^\($/)) {
      const inner = either();
      return takes(/^\)$/) ? inner : refuse('lacks a ")"');
    }
    const word = tokens.shift() ?? refuse("ends too soon");
    const pattern = new RegExp(`^${word.replace(/[^\w*]/g, "\\$&").replaceAll("*", ".*")}$`);
    if (!known.some(({ name }) => pattern.test(name))) {
      refuse(`names "${word}", which is not among the "tags" of Vitest's config`);
    }
    return (tags) => tags.some((tag) => pattern.test(tag));
  }

  const filter = either();
  return tokens.length === 0 ? filter : refuse(`goes on after its end, with "${tokens[0]}"`);
}
