import assert from "node:assert/strict";
import { join } from "node:path";
import { planRun } from "../../../../runner/main/script/plan.ts";
import { tree, usage } from "../../host/config/tree.ts";

const withScripts = (scripts, files = {}) =>
  tree({
    "package.json": { scripts: typeof scripts === "string" ? { test: scripts } : scripts },
    ...files,
  });
const plan = (cwd, options = {}, mode = "command", environment = {}) =>
  planRun({ cwd, ...options }, mode, environment);
/** What the shell is given, with each script that it calls in brackets. */
const rendered = ({ render }) =>
  render("AVOW", (_, text) => `[${text}]`).replaceAll(" --intercepted", "");

Deno.test("a script that comes down to one runner's command runs in this process", async () => {
  const files = {
    "test/a.js": "",
    "test/b c.js": "",
    "tsconfig.json": { compilerOptions: { noEmit: true } },
  };
  for (
    const [scripts, words, variables = {}, nodeArguments = []] of [
      ["jest --ci", ["jest", "--ci"]],
      ["TZ=UTC A='b c' vitest run", ["vitest", "run"], { TZ: "UTC", A: "b c" }],
      ['cross-env A=1 npx mocha "a b"', ["mocha", "a b"], { A: "1" }],
      ["mocha test/*.js 'test/*.js' none/*", [
        "mocha",
        "test/a.js",
        "test/b c.js",
        "test/*.js",
        "none/*",
      ]],
      ["node --expose-gc node_modules/jest/bin/jest.js -i", ["jest", "-i"], {}, ["--expose-gc"]],
      ["node node_modules/ava/entrypoints/cli.mjs", ["ava"]],
      ["node --import tsx --test", ["node", "--import", "tsx", "--test"]],
      ["eslint . && tsc && prettier -c . && pnpm exec jest", ["jest"]],
      ["avow --retry=1 vitest --project a", ["vitest", "--project", "a"]],
      [{ test: "A=1 npm run -s unit -- -t 'x y'", unit: "B=2 jest" }, ["jest", "-t", "x y"], {
        A: "1",
        B: "2",
      }],
      [{ pretest: "yarn lint", test: "nr unit --run", lint: "xo", unit: "vitest" }, [
        "vitest",
        "--run",
      ]],
      [{ test: "run-p test:*", "test:types": "tsc --noEmit", "test:unit": "yarn mocha" }, [
        "mocha",
      ]],
    ]
  ) {
    const cwd = withScripts(scripts, files);
    const found = await plan(cwd);
    const [program, ...args] = words;
    assert.deepEqual(found.options.command, { program, args, cwd }, JSON.stringify(scripts));
    assert.deepEqual(found.options.nodeArguments, nodeArguments);
    assert.deepEqual({ ...found.variables, ...variables }, found.variables);
  }
});

Deno.test("a script gets the node-options of .npmrc", async () => {
  for (const line of ["node-options=--a --b", 'node-options = "--a --b${UNSET_HERE}"\r']) {
    const cwd = withScripts("jest");
    Deno.writeTextFileSync(`${cwd}/.npmrc`, `; node-options=--old\n${line}\nsave-exact=true`);
    assert.equal((await plan(cwd)).variables.NODE_OPTIONS, "--a --b");
  }
});

Deno.test("any other is the shell's, with avow before each runner and no linter", async () => {
  for (
    const [scripts, text] of [
      [". ./test.env && jest", "[. ./test.env && AVOW jest]"],
      ["A=$B jest", "[A=$B AVOW jest]"],
      ["mocha $(cat list) ~/a", "[AVOW mocha $(cat list) ~/a]"],
      ["xo; cd a && npx jest || exit 2", "[true; cd a && AVOW jest || exit 2]"],
      [
        "tsc && c8 -r lcov dotenv -e .env -- mocha",
        "[tsc && c8 -r lcov dotenv -e .env -- AVOW mocha]",
      ],
      ["find . -name '*.js' | xargs mocha", "[find . -name '*.js' | xargs AVOW mocha]"],
      ["for z in a b; do TZ=$z ava; done", "[for z in a b; do TZ=$z AVOW ava; done]"],
      [
        "mocha | tap-spec; ! jest",
        "[AVOW_LEAVE_ALONE=1 mocha | tap-spec; ! AVOW_LEAVE_ALONE=1 jest]",
      ],
      ["jest --json > a.json", "[AVOW_LEAVE_ALONE=1 jest --json > a.json]"],
      ["docker compose run app jest", "[docker compose run app jest]"],
      ["make && avow --serial", "[make && AVOW --serial]"],
      [{ pretest: "make", test: "jest", posttest: "rm a" }, "[make] && [AVOW jest] && [rm a]"],
      [{ test: "c8 npm run a", prea: "make", a: "jest" }, "[c8 [[make] && [AVOW jest]]]"],
      [{ test: "run-p a b c", a: "jest", b: "xo", c: "ava" }, "[run-p a c]"],
      [{ test: "run-p -s a c", a: "jest", c: "ava" }, "[run-p a c]"],
      [
        { test: "npm-run-all -l b -p a b c --serial d", a: "jest", b: "xo", c: "ava", d: "rm a" },
        "[[[true] && [run-p a c && [rm a]]]]",
      ],
      [{ test: "npm-run-all a -p none", a: "jest" }, "[npm-run-all a -p none]"],
      [{ test: "npm test --workspaces" }, "[npm test --workspaces]"],
      [{ test: "cd a && npm run b", b: "jest" }, "[cd a && npm run b]"],
      [{ test: "npm run a", a: "npm test" }, "[[npm test]]"],
    ]
  ) assert.equal(rendered(await plan(withScripts(scripts))), text);
});

Deno.test("a narrowed run keeps what prepares and cleans up, and leaves out other tests", async () => {
  const cwd = withScripts({
    test: "make && playwright test && jest && node smoke.js && docker compose down; node last.js",
    posttest: "node after.js",
  });
  const narrowed = await plan(cwd, { grep: "$(a)", paths: ["`b`"] });
  assert.equal(
    rendered(narrowed),
    "[make && true && AVOW jest && true && docker compose down; node last.js] && [node after.js]",
  );
  assert.match(narrowed.notices[0], /only some tests run: playwright test; node smoke\.js$/);
});

Deno.test("--no-coverage takes c8 out of the script", async () => {
  const cwd = withScripts("A=1 c8 --100 -r lcov mocha && c8 check-coverage");
  assert.equal(rendered(await plan(cwd, { coverage: false })), "[A=1 AVOW mocha && true]");
});

Deno.test("a script that cannot be followed is printed with avow in it", async () => {
  const opaque = withScripts(". ./env && node all.js", { "a.test.js": "", "all.js": "" });
  await assert.rejects(
    plan(opaque, { paths: ["a.test.js"] }),
    usage(/"test": "\. \.\/env && avow"/),
  );
  assert.equal(rendered(await plan(opaque, { paths: ["all.js"] })), "[. ./env && AVOW]");
  const wrapped = withScripts("with-database ava", { "a.test.js": 'import test from "ava";' });
  assert.equal(rendered(await plan(wrapped, { paths: ["a.test.js"] })), "[with-database ava]");
  const twice = withScripts({ test: "npm run a && TZ=UTC mocha", a: "jest" });
  await assert.rejects(
    plan(twice, {}, "watch"),
    usage(/"a": "avow jest"\n {2}"test": "npm run a && TZ=UTC avow mocha"/),
  );
});

Deno.test("avow's own tests run beside a script that knows nothing of them", async () => {
  const cwd = withScripts(". ./env && tap", {
    "a.test.js": 'import test from "@avow/test";',
    "test/b.js": "",
  });
  const whole = await plan(cwd);
  assert.equal(rendered(whole), "[. ./env && tap && AVOW]");
  assert.deepEqual(whole.options.paths, [join(cwd, "a.test.js")]);
  assert.equal(rendered(await plan(cwd, { paths: ["a.test.js"] })), "[. ./env && AVOW]");
  const piped = withScripts("avow --tap | tap-spec", {
    "a.test.js": 'import test from "@avow/test";',
  });
  assert.equal(rendered(await plan(piped)), "[AVOW_LEAVE_ALONE=1 avow --tap | tap-spec]");
});

Deno.test("an avow that the script has started does not run the script again", async () => {
  const kindIn = async (scripts, name, manifest) => {
    const cwd = withScripts(scripts);
    const environment = {
      npm_lifecycle_event: name,
      npm_package_json: manifest ?? join(cwd, "package.json"),
    };
    return (await plan(cwd, {}, "command", environment)).kind;
  };
  assert.equal(await kindIn("make && avow", "test"), "direct");
  assert.equal(await kindIn("./run.sh", "test"), "direct");
  assert.equal(await kindIn({ test: "make && avow", e2e: "avow e2e" }, "e2e"), "direct");
  assert.equal(await kindIn({ test: "make && jest", "test:avow": "avow" }, "test:avow"), "shell");
  assert.equal(await kindIn("make && avow", "npx"), "shell");
  assert.equal(await kindIn("make && avow", "test", "/elsewhere/package.json"), "shell");
  for (const [test, kind] of [["make test", "direct"], ["echo && deno test", "shell"]]) {
    const cwd = tree({ "deno.json": { tasks: { test } } });
    const inTask = { INIT_CWD: cwd, npm_config_user_agent: "deno/2.9.6" };
    assert.equal((await plan(cwd, {}, "command", inTask)).kind, kind);
  }
});

Deno.test("a --config that is the runner's takes the place of the script's", async () => {
  const cwd = withScripts("jest -c unit.json --ci");
  const { options } = await plan(cwd, { config: "jest-e2e.json" });
  assert.deepEqual(options.command.args, ["--ci", `--config=${join(cwd, "jest-e2e.json")}`]);
  assert.equal(options.config, undefined);
  assert.equal((await plan(cwd, { config: "avow.jest.json" })).options.config, "avow.jest.json");
  await assert.rejects(plan(cwd, { config: "vite.config.ts" }), usage(/avow vitest --config/));
});

Deno.test("a task of deno.json is read with its dependencies", async () => {
  const tasks = {
    build: "make",
    unit: "deno test -A",
    test: { dependencies: ["build"], command: "deno lint && deno task unit a/" },
  };
  assert.equal(
    rendered(await plan(tree({ "deno.json": { tasks } }))),
    "[make] && [true && [AVOW deno test -A a/]]",
  );
  const { options } = await plan(tree({ "deno.json": { tasks: { test: tasks.unit } } }));
  assert.deepEqual(options.command.args, ["test", "-A"]);
});
