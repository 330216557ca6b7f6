// Deno with a clone: the installed command, and the permissions and flags that reach the tests.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { nodeBuild } from "../support/node_build.ts";
import { nodeExecutable } from "../support/peers.ts";
import { checkInit, checkSuite, DENO, read, ROOT, run, scratch, succeed } from "./support.ts";
import { PATIENT, suite } from "./support.ts";

const CLI = join(ROOT, "runner/cli.ts");
const LEAST = ["read", "write", "env", "run", "sys", "ffi"].map((name) => `--allow-${name}`);

// It only asks Deno what it may do, and connects to nothing.
const PROBE = `import test from "@avow/test";
test("probe", (t) => {
  const may = (descriptor) => Deno.permissions.querySync(descriptor).state === "granted";
  Deno.writeTextFileSync("seen.json", JSON.stringify({
    one: may({ name: "net", host: "one.invalid" }),
    two: may({ name: "net", host: "two.invalid" }),
    secret: may({ name: "read", path: "secret" }),
    kv: "openKv" in Deno,
    variable: Deno.env.get("FROM_FILE"),
  }));
  t.pass();
});`;

/** What a test may do, as words, and what avow said. */
async function probe(hostFlags: string[], denoArguments = []) {
  const root = scratch({
    "a.test.ts": PROBE,
    "deno.json": { avow: { denoArguments } },
    "map.json": { imports: JSON.parse(read(ROOT, "deno.json")).imports },
    ".env": "FROM_FILE=yes",
  });
  const { stdout } = await succeed([DENO, "run", ...hostFlags, CLI, PATIENT], root);
  const seen = Object.entries(JSON.parse(read(root, "seen.json")));
  return { stdout, has: seen.filter(([, value]) => value).map(([name]) => name).join(" ") };
}

Deno.test("deno install -g gives a command", async () => {
  const home = scratch();
  const flags = ["-g", "-A", "--name=avow", "--config=deno.json", `--root=${home}`];
  await succeed([DENO, "install", ...flags, "runner/cli.ts"], ROOT);
  const avow = [join(home, "bin", "avow")];
  const root = scratch(suite());
  await checkSuite(avow, root);
  assert.doesNotMatch((await run(avow, root)).stdout, /does not reach/);
  await checkInit(avow, scratch());
});

Deno.test("a clone runs a project with the least permissions, and gets no node_modules", async () => {
  const hadModules = existsSync(join(ROOT, "node_modules"));
  const root = scratch({ ...suite(), "package.json": { type: "module" } });
  await checkSuite([DENO, "run", ...LEAST, CLI], root);
  assert.equal(existsSync(join(ROOT, "node_modules")), hadModules);
});

Deno.test("a missing or scoped permission is named with its flag, before anything else", async () => {
  const root = scratch(suite());
  const cases = [[LEAST.join(" "), []], ["--allow-read", ["--allow-read=.", ...LEAST.slice(1)]]]
    .concat(LEAST.map((flag) => [flag, LEAST.filter((other) => other !== flag)]));
  for (const [named, flags] of cases) {
    const { code, stderr } = await run([DENO, "run", "--quiet", ...flags, CLI], root);
    assert.ok(stderr.startsWith(`avow: A permission is missing. Add ${named} after`), stderr);
    assert.equal(code, 1);
  }
  for (const flag of ["--deny-read=secret", "--ignore-read=secret"]) {
    const { code, stderr } = await run([DENO, "run", "-A", flag, CLI], root);
    assert.match(stderr, /needs --allow-read without --deny-read[^]*"denoArguments"/);
    assert.equal(code, 1);
  }
  assert.equal(existsSync(join(root, "cleaned")), false);
});

Deno.test("tests never get more than the host has, and hear of what is withheld", async () => {
  const scoped = [...LEAST, "--allow-net=one.invalid"];
  for (
    const [host, wanted, has, notice] of [
      [["-A"], [], "one two secret"],
      [["-A"], ["--allow-net=one.invalid", "--deny-read=secret"], "one"],
      [["-A", "--deny-net=two.invalid"], [], "secret", /run without --allow-net/],
      [["-A", "--deny-net=two.invalid"], ["-N=one.invalid"], "one secret"],
      [["-A", "--deny-net=two.invalid"], ["-A"], "secret", /do not get --allow-net,/],
      [[...LEAST, "--deny-net"], [], "secret"],
      [scoped, [], "secret", /run without --allow-net/],
      [scoped, ["--allow-net=one.invalid"], "one secret"],
      [scoped, ["-N=one.invalid,two.invalid"], "secret", /do not get --allow-net=one/],
      [scoped, ["-P"], "secret", /do not get -P/],
    ]
  ) {
    const seen = await probe(host, wanted);
    assert.equal(seen.has, has, `${host} with ${wanted}`);
    if (notice) assert.match(seen.stdout, notice);
    else assert.doesNotMatch(seen.stdout, /The tests/);
  }
});

Deno.test("the host's own flags reach the tests, or are said not to", async () => {
  const host = ["-A", "--unstable-kv", "--env-file", "--import-map", "map.json"];
  const seen = await probe(host, ["--quiet"]);
  assert.equal(seen.has, "one two secret kv variable");
  assert.match(seen.stdout, /--import-map does not reach the tests/);
  const told = await probe(host, ["--import-map=map.json", "--unstable-kv"]);
  assert.doesNotMatch(told.stdout, /does not reach/);
});

Deno.test("Node says that denoArguments has no effect", async () => {
  const avow = [nodeExecutable(20), join(nodeBuild(), "runner/cli.js")];
  const args = ["--deno-arguments=--unstable-kv", "parts.test.ts", PATIENT];
  const { stdout } = await succeed([...avow, ...args], scratch(suite()));
  assert.match(stdout, /"denoArguments" has no effect on Node: --unstable-kv/);
});
