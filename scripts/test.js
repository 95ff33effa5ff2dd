import { installAndBuild } from "./prepare.js";
import { installPrograms } from "./programs.js";
import { npm } from "./run.js";

installAndBuild();
npm(["run", "lint"]);
npm(["run", "typecheck"]);

installPrograms();
// Imported only now, since it needs what was just installed.
const { installChromium } = await import("./chromium.js");
const env = { ...process.env, CHROMIUM: installChromium(), NODE_ENV: "test" };
npm(["run", "vitest", "--", ...process.argv.slice(2)], { env });
