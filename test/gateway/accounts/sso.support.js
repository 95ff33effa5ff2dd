import { startGateway } from "../../support/gateway.js";
import { CLIENT, newVisitor, startProvider } from "../../support/oidc-provider.js";
import { outcome, teamConfig } from "../../support/team.js";
import { startTiddlyWiki } from "../../support/tiddlywiki.js";

export function providerConfig(issuer, settings = "") {
  return `
    [oidc.work]
    issuer = "${issuer}"
    client_id = "${CLIENT.id}"
    client_secret = "${CLIENT.secret}"
    label = "Work & <Co>"
    admit = ["group:staff", "domain:example.com", "email:kim@elsewhere.test", "subject:by-subject"]
    roles = { editors = ["group:writers"], hr = ["group:people"], admin = ["group:wheel"] }
    names = { boss = "subject:the-boss", ada = "subject:wants-ada" }
    ${settings}`;
}

const NAMED_BAGS = `
  [bags.students]
  upstream = "notes"
  prefix = "Students/{user}/"
  read = ["(owner)", "boss", "auditor"]
  write = ["(owner)"]`;

/** A stock wiki behind a gateway that has one provider, and the local admin "ada". */
export async function startSingleSignOn(tiddlers) {
  const [provider, upstream] = await Promise.all([startProvider(), startTiddlyWiki({ tiddlers })]);
  const more = NAMED_BAGS + providerConfig(provider.url);
  const config = teamConfig(upstream.url, { more }).replace('"secret"]', '"secret", "students"]');
  const gateway = await startGateway({ config, users: { ada: ["admin"] } });
  return {
    ...signOnWith(gateway, provider),
    gateway,
    provider,
    stop: () => Promise.all([gateway.stop(), upstream.stop(), provider.stop()]),
  };
}

export function signOnWith(gateway, provider) {
  const serve = (settings) => provider.serve(`${gateway.url}/_gate/sso/work/callback`, settings);
  serve();

  /** As far as the callback, which is not opened. */
  async function approach(subject, claims = { groups: ["staff"] }, next = "/team/") {
    provider.people[subject] = claims;
    const visitor = newVisitor();
    const start = `${gateway.url}/_gate/sso/work?${new URLSearchParams({ next })}`;
    return { visitor, callback: await visitor.passProvider(start, subject) };
  }

  async function nameOf(visitor) {
    const page = await (await visitor.request(`${gateway.url}/_gate/logout`)).text();
    return /<bdi>(.*?)<\/bdi>/.exec(page)?.[1];
  }

  /** `result` is the name under which they are then logged in, or else the refusal. */
  async function signOn(subject, claims, next) {
    const { visitor, callback } = await approach(subject, claims, next);
    const response = await visitor.request(callback);
    return { visitor, response, result: (await nameOf(visitor)) ?? outcome(response) };
  }

  const resultOf = async (subject, claims) => (await signOn(subject, claims)).result;
  return { serve, approach, nameOf, signOn, resultOf };
}
