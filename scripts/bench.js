import { installAndBuild } from "./prepare.js";
import { installPrograms } from "./programs.js";

installAndBuild();
installPrograms({ nginx: "nginx", wrk: "wrk" });
// Imported only now, since it needs what was just installed.
await import("../test/bench/main.js");
