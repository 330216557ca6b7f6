// `react-scripts test` is Jest, with a config that it makes as it starts.
import { createRequire } from "node:module";
import { installed, type Written } from "../../shared/host/app_config.ts";

/** Its config. Like the script, this also reads the project's .env files into the environment. */
export function configOfReactScripts(root: string): Written {
  const require = createRequire(installed("react-scripts", root)!.path);
  Object.assign(process.env, { BABEL_ENV: "test", PUBLIC_URL: "" });
  require("./config/env.js");
  const ofScripts = (path: string): string => require.resolve(`./${path}`);
  return { ...require("./scripts/utils/createJestConfig.js")(ofScripts, root), rootDir: root };
}
