import { afterAll, beforeAll } from "vitest";
import { startGateway } from "../../support/gateway.js";
import { clientsOf } from "../../support/team.js";
import { buildWikiFiles, FILE_USERS } from "../../support/wiki-file.js";

export const NAVIGATION = { Accept: "text/html" };

/** For one test file: the forms of a wiki file, a share, and a gateway whose config `configure` gives. */
export function useFileWikis(startShare, configure) {
  const rig = {};
  beforeAll(async () => {
    [rig.files, rig.share] = await Promise.all([buildWikiFiles(), startShare()]);
    rig.config = configure(rig.share.url);
    rig.gateway = await startGateway({ config: rig.config, users: FILE_USERS });
    const sessions = clientsOf(rig.gateway);
    rig.as = (name, wiki) => fileClient(sessions(name).request, wiki);
  });
  afterAll(() => Promise.all([rig.gateway?.stop(), rig.share?.stop()]));
  return rig;
}

/** The calls that TiddlyWiki's PUT saver makes, and those for earlier versions. */
export function fileClient(request, wiki) {
  const at = (path, init) => request(`/${wiki}/${path}`, init);
  const etag = async () =>
    (await at("", { method: "HEAD", headers: { "Accept-Encoding": "gzip" } })).headers.get("ETag");
  const put = (body, ifMatch, more = {}) =>
    at("", {
      method: "PUT",
      body,
      headers: { "X-Requested-With": "TiddlyWiki", "If-Match": ifMatch, ...more },
    });
  return {
    request,
    at,
    etag,
    put,
    save: async (body) => put(body, await etag()),
    page: async () => (await at("", { headers: NAVIGATION })).text(),
    versions: async () => (await at("revisions.json")).json(),
    download: async ({ id }) => (await at(`revisions/${id}`)).text(),
  };
}

/** Compares without printing megabytes when it fails. */
export function same(one, other) {
  return one === other || `${one.length} characters, where ${other.length} were expected`;
}
