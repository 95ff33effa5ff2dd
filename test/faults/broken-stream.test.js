import { expect, onTestFinished, test, vi } from "vitest";
import { sql } from "../../gateway/storage/database.ts";
import { History } from "../../gateway/storage/history.ts";
import { fileClient } from "../gateway/upstreams/webdav.support.js";
import { startGateway } from "../support/gateway.js";
import { startMockServer } from "../support/mock-server.js";
import { startTeam } from "../support/team.js";
import { FILE_USERS, fileWiki } from "../support/wiki-file.js";

const FILE = `<meta name="tiddlywiki-version"><script src="core.js"></script><div id="storeArea"></div></html>`;

/** The client must not take the reply for whole, and the cause belongs in the log and nowhere else. */
async function expectLoggedFailure(gateway, download, cause) {
  const printed = vi.spyOn(console, "error");
  onTestFinished(() => printed.mockRestore());
  await expect(download()).rejects.toThrow();
  expect(gateway.logs.filter(({ level }) => level === "error")).toMatchObject([
    {
      details: {
        code: "internal_error",
        cause: expect.stringContaining(cause),
        requestId: expect.any(String),
      },
    },
  ]);
  expect(printed).not.toHaveBeenCalled();
}

test("a version of a file that fails while it is sent drops the connection, and is logged", async () => {
  const share = await startMockServer((_, response) => response.end());
  const gateway = await startGateway({ config: fileWiki("notes", share.url), users: FILE_USERS });
  onTestFinished(() => Promise.all([gateway.stop(), share.stop()]));
  const ada = fileClient((await gateway.login("ada")).request, "notes");
  await ada.put(FILE, "*");
  const [version] = await ada.versions();
  expect(await ada.download(version)).toBe(FILE);
  await gateway.database.query(sql`DELETE FROM file_parts`);
  await expectLoggedFailure(gateway, () => ada.download(version), "removed while it was being read");
});

test("so does a tiddler's history", async () => {
  const { as, gateway, stop } = await startTeam();
  onTestFinished(stop);
  const eddie = as("eddie");
  await eddie.put({ title: "Plan", text: "first" });
  const reading = vi.spyOn(History.prototype, "withText").mockRejectedValue(new Error("a bad sector"));
  onTestFinished(() => reading.mockRestore());
  const download = async () => (await eddie.request(`${eddie.pathOf("Plan")}/revisions`)).text();
  await expectLoggedFailure(gateway, download, "a bad sector");
});
