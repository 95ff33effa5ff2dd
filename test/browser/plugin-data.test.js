import { expect, onTestFinished, test } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { startGateway } from "../support/gateway.js";
import { teamConfig, USERS } from "../support/team.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";
import { openWiki, soon } from "../support/wiki-page.js";

const TASKS = "$:/todo/data/tasks/team";
const STATE = "$:/todo/data/state/team";

/** As Todolist does it: the tasks are the keys of one JSON tiddler, and what is being typed is in another. */
const LIST = `<$edit-text tiddler="${STATE}" index="typed" tag="input" default=""/>
<$button>Add<$action-setfield $tiddler="${TASKS}" $index={{${STATE}##typed}} $value="open"/></$button>
<$list filter="[[${TASKS}]indexes[]sort[]]"><li><<currentTiddler>></li></$list>`;

test("two editors with data keep one to-do list, and each their own typing", async () => {
  const tiddlers = [
    { title: "List", text: LIST },
    { title: TASKS, type: "application/json", text: '{"bread":"open"}' },
  ];
  const [browser, upstream] = await Promise.all([launchBrowser(), startTiddlyWiki({ tiddlers })]);
  const config = teamConfig(upstream.url).replace("code =", 'data = ["R:editors"]\ncode =');
  const gateway = await startGateway({ config, users: USERS });
  onTestFinished(() => Promise.all([browser.close(), gateway.stop(), upstream.stop()]));
  const open = (name) => openWiki(browser, `${gateway.url}/team/#List`, name);
  const [hana, eddie] = [await open("hana"), await open("eddie")];

  await hana.frame("List").locator("input").fill("milk");
  await eddie.frame("List").locator("input").fill("eggs");
  await Promise.all([hana, eddie].map((wiki) => wiki.frame("List").getByText("Add").click()));
  for (const wiki of [hana, eddie]) {
    await soon(() => wiki.frame("List").locator("li").allTextContents()).toEqual(["bread", "eggs", "milk"]);
  }
  expect(await upstream.get(STATE)).toBeUndefined();
  expect([...hana.faults, ...eddie.faults]).toEqual([]);
});
