import { chromium } from "playwright-core";
import { findChromium } from "../../scripts/chromium.js";
import { PASSWORD } from "./gateway.js";

/** A headless Chromium that reaches only loopback: `*.test` and `localhost` map to 127.0.0.1, and other names fail. */
export function launchBrowser() {
  const executablePath = findChromium();
  if (!executablePath)
    throw new Error("No Chromium was found. Run `npm test` to install one, or set CHROMIUM.");
  return chromium.launch({
    executablePath,
    args: [
      "--host-resolver-rules=MAP *.test 127.0.0.1, MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      "--no-proxy-server",
      "--disable-background-networking",
      "--disable-component-update",
    ],
  });
}

/** Opens `url`, fills in the login form that it leads to, and waits for the page behind it. */
export async function logIn(page, url, name, password = PASSWORD) {
  await page.goto(url);
  await page.fill('input[name="username"]', name);
  await page.fill('input[name="password"]', password);
  await Promise.all([
    page.waitForURL((address) => address.pathname !== "/_gate/login"),
    page.press('input[name="password"]', "Enter"),
  ]);
}
