import { memoryOf } from "./processes.js";
import { figure } from "./table.js";

const MAX_MEMORY_MB = 250;

/** Prints the most memory that the gateway has taken. Gives a fault if that is too much for the usual size. */
export function judgePeakMemory(gateway) {
  const { peak } = memoryOf(gateway);
  console.log(`The gateway's peak memory (RSS): ${figure(peak)} MB, of ${MAX_MEMORY_MB} MB allowed.`);
  return peak < MAX_MEMORY_MB ? [] : ["The gateway took too much memory."];
}
