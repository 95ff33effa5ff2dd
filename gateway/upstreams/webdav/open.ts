import { isOneBag } from "../../../proxy-rules/whole-file.ts";
import type { ServerUpstream } from "../../config/types.ts";
import type { Gate } from "../../context.ts";
import { Connection } from "../connection.ts";
import type { Upstream } from "../upstream.ts";
import { WebDavWiki } from "./server.ts";
import { SharedFile } from "./share.ts";

export function openWebDav(config: ServerUpstream, gate: Gate): Upstream {
  const connection = new Connection(config, gate);
  const bags = gate.config.bags.filter(({ upstream }) => upstream === config.name);
  return new WebDavWiki(connection, new SharedFile(config.name, connection, gate), isOneBag(bags), gate);
}
