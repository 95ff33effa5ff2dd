import { say } from "../say.ts";
import { configuredOrigin } from "./connection.ts";
import { askGateway, explain, isGatewaySetUp } from "./gateway.ts";

const RESULT_TITLE = "$:/temp/tiddlygate/test";
const TIMEOUT_MS = 15_000;

/** Runs the test button of the settings tab, and leaves its result in a tiddler. */
export async function testConnection(): Promise<void> {
  const show = (state: string, text: string) => $tw.wiki.addTiddler({ title: RESULT_TITLE, state, text });
  show("busy", say("Settings/Testing"));
  const fault = await findFault();
  show(fault ? "failed" : "works", fault ?? say("Settings/Works"));
}

export function clearTestResult(): void {
  if ($tw.wiki.tiddlerExists(RESULT_TITLE)) $tw.wiki.deleteTiddler(RESULT_TITLE);
}

/** The gateway looks at the caller before the target, so a complaint about an empty target is a pass. */
async function findFault(): Promise<string | undefined> {
  const address = configuredOrigin();
  if (!isGatewaySetUp()) return say(address ? "Settings/NoToken" : "Settings/NoAddress");
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  try {
    const { code, message } = await explain(await askGateway("fetch", "", { signal }));
    if (code === "url_invalid") return undefined;
    return code === "target_status" ? say("Settings/NotGateway") : message;
  } catch (error) {
    return signal.aborted ? say("Fetch/Unreachable", { address: address ?? "" }) : (error as Error).message;
  }
}
