// Wrangler runs this before it bundles the Worker from a checkout.
import { attempt, npm } from "./run.js";

npm(["run", "--silent", "build"]);
if (!attempt(process.execPath, ["dist/deploy/node/main.js", "cloudflare", "build"])) process.exit(1);
