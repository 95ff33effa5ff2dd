import { PASSWORD } from "./gateway.js";

/** Gives the password again for a client that is logged in, as saving code by cookie needs. */
export function confirm(client, password = PASSWORD, headers = {}) {
  const body = new URLSearchParams({ password });
  return client.request("/_gate/confirm", { method: "POST", headers, body });
}

/** The same in a new tab of the browser that shows `page`. */
export async function confirmInTab(page) {
  const tab = await page.context().newPage();
  await tab.goto(new URL("/_gate/confirm", page.url()).href);
  await tab.getByLabel("Password").fill(PASSWORD);
  await tab.getByRole("button", { name: "Confirm" }).click();
  await tab.getByText("go back to your wiki").waitFor();
  await tab.close();
}
