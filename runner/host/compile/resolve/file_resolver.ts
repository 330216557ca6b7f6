// The one place that sets up oxc-resolver. The library loads when it is first asked.
import type { NapiResolveOptions, ResolveResult, ResolverFactory } from "oxc-resolver";

const resolvers = new Map<string, ResolverFactory>();

/** The file that a specifier leads to from a folder, by Node's algorithm under these options. */
export async function resolveFile(
  folder: string,
  specifier: string,
  options: NapiResolveOptions,
): Promise<ResolveResult> {
  const { ResolverFactory } = await import("oxc-resolver");
  const key = JSON.stringify(options);
  if (!resolvers.has(key)) resolvers.set(key, new ResolverFactory(options));
  const resolver = resolvers.get(key)!;
  const found = resolver.sync(folder, specifier);
  if (found.path !== undefined) return found;
  // A test may have made the file since the resolver last looked.
  resolver.clearCache();
  return resolver.sync(folder, specifier);
}
