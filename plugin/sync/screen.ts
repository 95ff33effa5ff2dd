import { LOGGED_OUT_LAYOUT, PAGE, VISITOR } from "../hosted-page.ts";
import type { Refusal } from "./client.ts";

const TROUBLE = "$:/temp/tiddlygate/trouble";
const ALERT = "$:/temp/tiddlygate/alert";
const NOTICES = "$:/temp/tiddlygate/notices";

/** Shows each line of the current tiddler's field `messages` as plain text. */
export const MESSAGES_TEMPLATE = "$:/plugins/tiddlygate/gateway/sync/messages";

/** Takes the user's tiddlers out of the page, so that whoever sits down at it next finds none. */
export function clearPage(): void {
  for (const title of $tw.wiki.filterTiddlers("[all[tiddlers]!has[plugin-type]] -[prefix[$:/status/]]")) {
    $tw.wiki.deleteTiddler(title);
  }
  $tw.wiki.addTiddler({ title: "$:/layout", text: LOGGED_OUT_LAYOUT });
  // Nothing here is an edit, so leaving the page needs no warning.
  $tw.syncer.readTiddlerInfo();
}

/** Something went wrong. It is added to the alert that is still open, so that none hides another. */
export function showAlert(message: string): void {
  const fields = { tags: "$:/tags/Alert", component: "Tiddlygate", text: `{{||${MESSAGES_TEMPLATE}}}` };
  setFields(ALERT, { ...fields, messages: withMessage(ALERT, message) });
}

/** Nothing went wrong, but the user should know. It stays until they dismiss it. */
export function showNotice(message: string): void {
  setFields(NOTICES, { messages: withMessage(NOTICES, message) });
}

export function asMessages(messages: readonly string[]): string {
  return [...new Set(messages.map((message) => message.replace(/\n/g, " ")))].join("\n");
}

/** The newest comes first, since a long list scrolls. */
function withMessage(title: string, message: string): string {
  const earlier = $tw.wiki.getTiddler(title)?.getFieldString("messages");
  return asMessages([message, ...(earlier ? earlier.split("\n") : [])]);
}

/** Shows the one banner, or takes it away. */
export function showTrouble(refusal: Refusal | undefined): void {
  const kind = refusal ? kindOf(refusal) : "";
  if (!refusal && !$tw.wiki.tiddlerExists(TROUBLE)) return;
  if (refusal) setFields(TROUBLE, { kind, reason: kind === "Server" ? refusal.message : "" });
  else $tw.wiki.deleteTiddler(TROUBLE);
  // The wiki's own login button goes by this.
  if (isVisitor() || (refusal && refusal.status !== 401)) return;
  setFields("$:/status/IsLoggedIn", { text: refusal ? "no" : "yes" });
}

function kindOf({ status, code }: Refusal): string {
  if (code === "other_user") return "OtherUser";
  if (code === "wiki_denied") return "Denied";
  if (status === 401) return "LoginEnded";
  return status === 0 ? "Offline" : "Server";
}

export function mayWrite(): boolean {
  return $tw.wiki.getTiddler(PAGE)?.getFieldString("may-write") !== "no";
}

export function setMayWrite(isAllowed: boolean): void {
  setFields(PAGE, { "may-write": isAllowed ? "yes" : "no" });
  if (isVisitor()) setFields("$:/status/IsReadOnly", { text: isAllowed ? "no" : "yes" });
}

/** Shows TiddlyWiki's own notice that code has changed. */
export function askForReload(): void {
  setFields("$:/status/RequireReloadDueToPluginChange", { text: "yes" });
}

function isVisitor(): boolean {
  return $tw.wiki.getTiddler(PAGE)?.getFieldString("user") === VISITOR;
}

/** Does nothing if the fields are so already, since any change makes the whole wiki refresh. */
function setFields(title: string, fields: Record<string, string>): void {
  const tiddler = $tw.wiki.getTiddler(title);
  if (Object.entries(fields).every(([name, value]) => tiddler?.getFieldString(name) === value)) return;
  $tw.wiki.addTiddler(new $tw.Tiddler(tiddler, fields, { title }));
}
