// Builds the extension into dist/avow.vsix, or into the file that the first argument names.
// The manifest is no package.json here, as Deno would take this folder for another project.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type Plugin, stop } from "esbuild";
import { strToU8, zipSync } from "fflate";
import manifest from "./manifest.json" with { type: "json" };

const pathOf = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** There is no node_modules, so Deno says where a package is. */
const denoPackages: Plugin = {
  name: "deno-packages",
  setup({ onResolve }): void {
    onResolve({ filter: /^[@a-z]/ }, async ({ path }) => {
      if (path === "vscode" || path.startsWith("node:")) return { external: true };
      await import(path);
      return { path: fileURLToPath(import.meta.resolve(path)) };
    });
  },
};

const { name, version, publisher, displayName, description, engines } = manifest;
const VSIX_MANIFEST = `<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${name}" Version="${version}" Publisher="${publisher}" />
    <DisplayName>${displayName}</DisplayName>
    <Description>${description}</Description>
    <Properties>
      <Property Id="Microsoft.VisualStudio.Code.Engine" Value="${engines.vscode}" />
    </Properties>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code" /></Installation>
  <Dependencies />
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" />
  </Assets>
</PackageManifest>
`;
const CONTENT_TYPES = `<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension=".json" ContentType="application/json" />
  <Default Extension=".cjs" ContentType="application/javascript" />
  <Default Extension=".txt" ContentType="text/plain" />
  <Default Extension=".vsixmanifest" ContentType="text/xml" />
</Types>
`;

const { outputFiles } = await build({
  entryPoints: [pathOf("src/extension.ts")],
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20",
  plugins: [denoPackages],
  // Comments would name the folders of this machine.
  minifyWhitespace: true,
  write: false,
});
await stop();
const target = Deno.args[0] ?? pathOf("../../dist/avow.vsix");
mkdirSync(dirname(target), { recursive: true });
writeFileSync(
  target,
  zipSync({
    "[Content_Types].xml": strToU8(CONTENT_TYPES),
    "extension.vsixmanifest": strToU8(VSIX_MANIFEST),
    "extension/package.json": readFileSync(pathOf("manifest.json")),
    "extension/LICENSE.txt": readFileSync(pathOf("../../LICENSE")),
    "extension/extension.cjs": outputFiles[0].contents,
  }),
);
console.log(target);
