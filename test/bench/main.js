import { Command, InvalidArgumentError, Option } from "commander";
import { compareWithPeers } from "./compare.js";
import { saveIntoFile } from "./file.js";
import { stopEverything } from "./processes.js";
import { ROWS } from "./rows.js";
import { compareSizes } from "./scale.js";
import { soak } from "./soak.js";

function positive(text) {
  if (!(Number(text) > 0)) throw new InvalidArgumentError("It must be a number above 0.");
  return Number(text);
}

function whole(text) {
  if (!Number.isInteger(positive(text))) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

const options = new Command("npm run bench --")
  .description("Measures the built gateway beside its peers, on loopback. It needs Linux.")
  .addOption(new Option("--rows <names...>", "only these rows").choices(ROWS.map(({ name }) => name)))
  .option("--seconds <n>", "how long each server is driven in a row", whole, 10)
  .option("--scale <factor>", "instead, compare the usual size with a multiple of it", whole)
  .option("--file", "instead, save into one HTML file of 50 MB")
  .addOption(
    new Option("--soak [minutes]", "instead, run a mixed load and watch for errors and growing memory")
      .preset("10")
      .argParser(positive)
      .conflicts("scale"),
  )
  .parse()
  .opts();

function run({ rows, seconds, scale, file, soak: minutes }) {
  if (file) return saveIntoFile();
  if (minutes) return soak(minutes);
  if (scale) return compareSizes(scale);
  return compareWithPeers(rows ? ROWS.filter(({ name }) => rows.includes(name)) : ROWS, seconds);
}

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.on(signal, () => stopEverything().finally(() => process.exit(1)));
}

try {
  const faults = await run(options);
  for (const fault of faults) console.error(`FAILED: ${fault}`);
  process.exitCode = faults.length > 0 ? 1 : 0;
} finally {
  await stopEverything();
}
