export { runsPlugin } from "../stand-in-core.ts";
