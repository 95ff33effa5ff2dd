import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { installAndBuild } from "./prepare.js";
import { ROOT } from "./run.js";

const MAIN = join(ROOT, "dist", "deploy", "node", "main.js");

installAndBuild();

// npm runs scripts in the project's folder, but a relative path means one from where the user stands.
process.chdir(process.env.INIT_CWD ?? ".");

// The program runs in this process, so that signals, stdin and the exit code need no relaying.
process.argv[1] = MAIN;
await import(pathToFileURL(MAIN).href);
