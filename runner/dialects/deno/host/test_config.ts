// What the `test` key of a deno.json asks of each `Deno.test`.
import { sep } from "node:path";
import type { DenoTestConfig } from "../options.ts";
import { isRecord } from "../../../host/project/json_file.ts";
import { denoManifest, type Manifest } from "../../../host/project/manifests.ts";
import { findWorkspace } from "../../../host/project/workspace.ts";

/** Gives the config over a test file: what its own member asks for, or the folder of the run does. */
export function testConfigsAt(root: string): (path: string) => DenoTestConfig {
  const { top, members = [] } = findWorkspace(root) ?? {};
  const testKeyOf = (manifest?: Manifest) =>
    isRecord(manifest?.json.test) ? manifest.json.test : {};
  const memberOf = (path: string) =>
    members.filter((folder) => (path + sep).startsWith(folder + sep)).sort().at(-1);
  const known = new Map<string | undefined, DenoTestConfig>();
  return (path) => {
    const member = memberOf(path);
    if (!known.has(member)) {
      const tests = [member, memberOf(root)]
        .map((folder) => ({ ...testKeyOf(top), ...folder && testKeyOf(denoManifest(folder)) }));
      known.set(member, {
        sanitizeOps: tests.some((test) => test.sanitizeOps === true),
        sanitizeResources: tests.some((test) => test.sanitizeResources === true),
        hasPermissions: tests.some((test) => test.permissions !== undefined),
      });
    }
    return known.get(member)!;
  };
}
