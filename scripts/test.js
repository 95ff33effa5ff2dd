import { installAndBuild } from "./prepare.js";
import { installPrograms, installTraefik } from "./programs.js";
import { installRelease, OLD_RELEASES } from "./releases.js";
import { npm } from "./run.js";

installAndBuild();
npm(["run", "lint"]);
npm(["run", "typecheck"]);

installPrograms();
installTraefik();
for (const version of OLD_RELEASES) installRelease(version);
// Imported only now, since it needs what was just installed.
const { installChromium } = await import("./chromium.js");
const env = { ...process.env, CHROMIUM: installChromium(), NODE_ENV: "test" };
// `npx -p node@24` leaves this set, and each npx in a test would then want that package too.
delete env.npm_config_package;
npm(["run", "vitest", "--", ...process.argv.slice(2)], { env });
