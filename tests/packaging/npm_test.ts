// The package as npm installs it: from a tarball, from git, and from JSR's registry for npm clients.
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { checkoutManifest } from "../../packaging/manifest.ts";
import { readSources } from "../../packaging/sources.ts";
import { installNode, installPeers, nodeExecutable } from "../support/peers.ts";
import { serveNpm } from "./registry.ts";
import { built, checkInit, checkSuite, DENO, once, read, ROOT, run } from "./support.ts";
import { scratch, succeed, suite, write } from "./support.ts";

const NODES = [20, 22, 24] as const;
const NPX = ["npx", "--no-install", "--", "avow"];
const onNode = (major) => ({
  PATH: dirname(nodeExecutable(major)) + delimiter + Deno.env.get("PATH"),
});

async function pack(folder: string): Promise<string> {
  const out = scratch();
  await succeed(["npm", "pack", folder], out);
  return join(out, readdirSync(out)[0]);
}

async function install(spec: string, files = {}): Promise<string> {
  const root = scratch({ "package.json": { type: "module" }, ...suite(), ...files });
  await succeed(["npm", "install", "--save-dev", spec], root, onNode(20));
  return root;
}

const tarball = once(async () => pack(join(await built(), "npm")));
const fromTarball = once(async () => install(await tarball()));

const fromGit = once(async () => {
  // A CI job's clone may be shallow and on no branch, which npm cannot install from.
  const repository = scratch();
  await succeed(["git", "archive", `--output=${join(repository, "head.tar")}`, "HEAD"], ROOT);
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
  await succeed(["tar", "-xf", "head.tar"], repository);
  Deno.removeSync(join(repository, "head.tar"));
  for (const step of [["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]]) {
    await succeed(["git", ...identity, ...step], repository);
  }
  return await install(`git+${pathToFileURL(repository)}`);
});

// `deno pack` converts a package as JSR does: only the modules in the graph, and no command.
const fromJsr = once(async () => {
  const out = scratch();
  const args = ["pack", "--allow-dirty", `--output=${join(out, "packed.tgz")}`];
  await succeed([DENO, ...args], join(await built(), "jsr"));
  await succeed(["tar", "-xzf", "packed.tgz"], out);
  const manifest = { ...JSON.parse(read(out, "package/package.json")), name: "@jsr/avow__test" };
  assert.equal(manifest.bin, undefined);
  const folder = write(join(out, "package"), { "package.json": manifest });
  const registry = serveNpm(manifest, await pack(folder));
  try {
    return await install(`@avow/test@npm:@jsr/avow__test`, {
      ".npmrc": `@jsr:registry=${registry.url}\nprefer-online=true\n`,
      "package.json": {
        type: "module",
        scripts: { test: "node node_modules/@avow/test/runner/cli.js" },
      },
    });
  } finally {
    await registry.stop();
  }
});

Deno.test("package.json says what deno.json says", () => {
  assert.deepEqual(
    JSON.parse(read(ROOT, "package.json")),
    checkoutManifest(readSources(ROOT)),
    "package.json is out of date. Run: deno task manifest",
  );
});

for (const major of NODES) {
  Deno.test(`npx avow runs from a tarball, with no warning (node${major})`, async () => {
    assert.equal((await checkSuite(NPX, await fromTarball(), onNode(major))).stderr, "");
  });

  Deno.test(`the script for JSR's package passes arguments on (node${major})`, async () => {
    const { stderr } = await checkSuite(["npm", "test", "--"], await fromJsr(), onNode(major));
    assert.equal(stderr, "");
  });
}

Deno.test("npx avow runs from git", async () => {
  assert.equal((await checkSuite(NPX, await fromGit(), onNode(20))).stderr, "");
});

Deno.test("Deno runs the packages that are in node_modules", async () => {
  await checkSuite([DENO, "run", "-A", "npm:@avow/test"], await fromTarball());
  const cli = "node_modules/@avow/test/runner/cli.js";
  await checkSuite([DENO, "run", "-A", cli], await fromJsr());
});

const TYPED = `import test, { assert, type ExecutionContext, type TestFn } from "@avow/test";
import ava from "ava";
import { empower } from "@avow/test/assert";
import { optionChain } from "@avow/test/chain";
import { instrument } from "@avow/test/instrument";
import { run } from "@avow/test/runner";
import { parse } from "@avow/test/signature";
import vite from "@avow/test/vite";

export const used = [optionChain, instrument, run, vite, empower.defaultOptions().patterns];
(ava as TestFn<{ n: number }>).serial("typed", (t: ExecutionContext<{ n: number }>) => {
  const signature = parse("f(a)");
  assert(signature);
  t.is(signature.args.length, t.context.n);
});
// @ts-expect-error: there is no such word
test.sometimes("untyped", () => {});
// @ts-expect-error: a pattern is a string
parse(1);
`;
const AVA_TYPES = `declare module "ava" {
  export * from "@avow/test";
  export { default } from "@avow/test";
}`;

for (
  const [route, project] of Object.entries({ tarball: fromTarball, git: fromGit, jsr: fromJsr })
) {
  Deno.test(`tsc resolves the types (${route})`, async () => {
    const tsc = join(installPeers("typescript@5.9.3"), "node_modules/typescript/bin/tsc");
    const root = write(await project(), { "typed.ts": TYPED, "ava.d.ts": AVA_TYPES });
    // JSR lets no file ask for a lib, so there the project has to.
    const lib = route === "jsr" ? "es2022,dom,esnext.disposable" : "es2022,dom";
    for (const [module, resolution] of [["nodenext", "nodenext"], ["esnext", "bundler"]]) {
      const flags =
        `--module ${module} --moduleResolution ${resolution} --target es2022 --lib ${lib}`;
      const rest = "--strict --noEmit --skipDefaultLibCheck typed.ts ava.d.ts";
      await succeed([nodeExecutable(20), tsc, ...`${flags} ${rest}`.split(" ")], root);
    }
  });

  Deno.test(`init adds a script that works, and no bundler came along (${route})`, async () => {
    const root = await project();
    assert.equal(existsSync(join(root, "node_modules/esbuild")), false);
    // A package of a workspace, as npm's own template has it: CommonJS, with a placeholder for "test".
    const member = write(join(root, "_member"), {
      "package.json": { scripts: { test: 'echo "Error: no test specified" && exit 1' } },
    });
    const cli = project === fromJsr ? ["node", "../node_modules/@avow/test/runner/cli.js"] : NPX;
    await checkInit(cli, member, onNode(20));
    Deno.removeSync(member, { recursive: true });
  });
}

Deno.test("an older Node is told which versions work", async () => {
  const node = installNode("18.20.5");
  const ended = await run([node, "node_modules/.bin/avow"], await fromTarball());
  assert.match(ended.stderr, /^avow: This is Node 18\.20\.5, and avow needs 20\.19.*\n$/);
  assert.equal(ended.code, 1);
});
