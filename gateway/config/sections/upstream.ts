import { z } from "zod";
import { UPSTREAM_TYPES, type UpstreamConfig } from "../types.ts";
import {
  anyText,
  headerName,
  headers,
  readWebUrl,
  refuse,
  singleLine,
  table,
  text,
  textReadBy,
} from "../values.ts";

const SERVER_ONLY = ["url", "username", "password", "headers", "user_header"] as const;

export function upstreamSection(name: string) {
  return table({
    url: textReadBy(readServerUrl).optional(),
    folder: singleLine.optional(),
    file: singleLine.optional(),
    type: z.enum(UPSTREAM_TYPES, `Must be one of ${UPSTREAM_TYPES.join(", ")}.`).default("tiddlywiki"),
    username: text.optional(),
    password: anyText.optional(),
    headers: headers.optional(),
    user_header: headerName.optional(),
  }).transform((given, context): UpstreamConfig => {
    function refuseServerSettings(reason: string): void {
      const stray = SERVER_ONLY.filter((setting) => given[setting] !== undefined);
      for (const key of given.type === "tiddlywiki" ? stray : [...stray, "type"])
        refuse(context, [key], reason);
    }
    if (given.folder !== undefined) {
      refuseServerSettings("Does not go with folder, whose server the gateway runs itself.");
      if (given.file !== undefined) refuse(context, ["file"], "Give either file or folder, not both.");
      return { name, folder: given.folder };
    }
    if (given.file !== undefined) {
      refuseServerSettings("Does not go with file, which the gateway reads and writes itself.");
      if (!/^https?:\/\//i.test(given.file)) return { name, file: given.file };
      return refuse(context, ["file"], 'Must be a path. For a file on WebDAV, give url and type = "webdav".');
    }
    if (given.url === undefined) {
      const choices = "url, for a running server, folder, for a wiki folder, or file, for an HTML file";
      return refuse(context, [], `Give either ${choices}.`);
    }
    const username = given.username ?? given.url.username;
    const password = given.password ?? given.url.password;
    if (password !== undefined && username === undefined) {
      refuse(context, ["username"], "Missing: a password needs a username.");
    }
    const { base } = given.url;
    if (given.type === "tiddlyweb" && /\/bags\/[^/]+(\/tiddlers[.\w]*)?\/?$/.test(base)) {
      const advice =
        'Give the address of a recipe or of the server, and name the bag with bag = "NAME" in [bags].';
      refuse(context, ["url"], `This is the address of a bag. ${advice}`);
    }
    if (given.type === "mws" && given.user_header !== undefined) {
      refuse(context, ["user_header"], "MultiWikiServer takes no user's name from a header. Leave it out.");
    }
    if (given.type === "mws" && username !== undefined && password === undefined) {
      refuse(context, ["password"], "Missing: MultiWikiServer needs the account's password.");
    }
    return {
      name,
      type: given.type,
      url: given.type === "webdav" || base.endsWith("/") ? base : `${base}/`,
      username,
      password,
      headers: given.headers ?? {},
      userHeader: given.user_header,
    };
  });
}

/** Credentials are taken out of the address, so that it is safe to log. */
function readServerUrl(written: string): { base: string; username?: string; password?: string } {
  const url = readWebUrl(written);
  const base = url.origin + url.pathname;
  if (url.username === "" && url.password === "") return { base };
  try {
    return { base, username: decodeURIComponent(url.username), password: decodeURIComponent(url.password) };
  } catch {
    throw new Error("Write a percent sign in the address's name or password as %25.");
  }
}
