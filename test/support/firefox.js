import puppeteer from "puppeteer-core";
import { requireProgram } from "../../scripts/programs.js";

/** The password manager is as a person has it, and all that would call home is off. */
const PREFERENCES = {
  "remote.prefs.recommended": false,
  "signon.autofillForms": true,
  "signon.rememberSignons": true,
  "signon.recipes.remoteRecipes.enabled": false,
  "dom.disable_open_during_load": false,
  // Without a screen no window has the focus, and no list of logins opens.
  "focusmanager.testmode": true,
  // Otherwise that list ignores keys for a moment after it has opened.
  "security.notification_enable_delay": 0,
  "app.normandy.enabled": false,
  "app.update.disabledForTesting": true,
  "browser.region.network.url": "",
  "browser.safebrowsing.downloads.enabled": false,
  "browser.safebrowsing.malware.enabled": false,
  "browser.safebrowsing.phishing.enabled": false,
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "dom.push.connection.enabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "toolkit.telemetry.enabled": false,
  // No name resolves, so only addresses such as 127.0.0.1 can be reached.
  "network.dns.disabled": true,
  "network.proxy.type": 0,
};

/** A headless Firefox with a new profile, and ways to use its password manager. */
export async function launchFirefox() {
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: requireProgram("firefox-esr"),
    args: ["--remote-allow-system-access"],
    extraPrefsFirefox: PREFERENCES,
    timeout: 120_000,
  });
  const send = async (method, params) => (await browser.connection.send(method, params)).result;
  const { contexts } = await send("browsingContext.getTree", { "moz:scope": "chrome" });

  /** Runs a function in Firefox's own window, with its privileges. */
  async function inChrome(run, argument) {
    const { result, exceptionDetails } = await send("script.evaluate", {
      expression: `(${run})(${JSON.stringify(argument)})`,
      target: { context: contexts[0].context },
      awaitPromise: true,
    });
    if (exceptionDetails) throw new Error(exceptionDetails.text);
    return result.value;
  }

  return {
    browser,
    /** The selected line in the list of logins under a field: -1 for none, and undefined while it is closed. */
    selectedLogin: () =>
      inChrome(() => {
        const list = document.getElementById("PopupAutoComplete");
        return list.state === "open" ? list.selectedIndex : undefined;
      }),
    saveLogin: (login) =>
      inChrome(async ({ origin, username, password }) => {
        const info = Cc["@mozilla.org/login-manager/loginInfo;1"].createInstance(Ci.nsILoginInfo);
        info.init(origin, origin, null, username, password);
        await Services.logins.addLoginAsync(info);
      }, login),
  };
}
