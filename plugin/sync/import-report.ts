// TiddlyWiki reports an import as done before anything is sent. Here the report follows the gateway's answers.
import { say } from "../say.ts";
import { localCopy } from "./records.ts";
import { asMessages, MESSAGES_TEMPLATE } from "./screen.ts";

/** While answers are still coming. Each new report makes the whole wiki refresh. */
const REWRITE_EVERY_MS = 1000;

interface Report {
  readonly title: string;
  readonly pending: Set<string>;
  readonly imported: string[];
  readonly refusals: string[];
  writtenAt: number;
}

/** By the title of the tiddler that shows it. */
const reports = new Map<string, Report>();

export function watchImports(): void {
  let current: Report | undefined;
  $tw.hooks.addHook("th-before-importing", (importTiddler) => {
    if (!importTiddler) return importTiddler;
    const { title } = importTiddler.fields;
    const report: Report = { title, pending: new Set(), imported: [], refusals: [], writtenAt: 0 };
    reports.set(title, report);
    current = report;
    // After TiddlyWiki has written its own report, and before that is drawn.
    queueMicrotask(() => {
      current = undefined;
      begin(report);
    });
    return importTiddler;
  });
  $tw.hooks.addHook("th-importing-tiddler", (tiddler) => {
    current?.pending.add(tiddler.fields.title);
    return tiddler;
  });
}

/** Takes the last word on any save, with the reason if it was refused. */
export function noteOutcome(title: string, refusal?: string): void {
  for (const report of reports.values()) {
    if (!report.pending.delete(title)) continue;
    if (refusal === undefined) report.imported.push(title);
    else report.refusals.push(say("Sync/Import/Refusal", { title, reason: refusal }));
    if (report.pending.size === 0 || Date.now() - report.writtenAt > REWRITE_EVERY_MS) write(report);
  }
}

function begin(report: Report): void {
  const synced = new Set($tw.syncer.getSyncedTiddlers());
  for (const title of report.pending) if (!synced.has(title)) noteOutcome(title);
  write(report);
}

function write(report: Report): void {
  const { title, pending, imported, refusals } = report;
  // It may have been deleted, or be listing the next import by now.
  if (localCopy(title)?.getFieldString("status") !== "complete") return;
  report.writtenAt = Date.now();
  const list = imported.map((each) => `# [[${each}]]`).join("\n");
  const paragraphs = [
    pending.size > 0 && say("Sync/Import/Pending", { count: pending.size }),
    refusals.length > 0 && `''${say("Sync/Import/Refused")}''\n\n{{||${MESSAGES_TEMPLATE}}}`,
    imported.length > 0 && `${$tw.language.getString("Import/Imported/Hint")}\n\n${list}`,
  ];
  const text = paragraphs.filter(Boolean).join("\n\n");
  $tw.wiki.addTiddler({ title, status: "complete", text, messages: asMessages(refusals) });
}
