import { ConfigError, parseConfig } from "../../../gateway/config/parse.ts";

/** An upstream named `notes` for a test's bags to stand on. */
export const NOTES = '[upstreams.notes]\nurl = "http://127.0.0.1:8081"\n';

/** A reference to an environment variable, as a config spells it. */
export const variable = (name) => `\${${name}}`;

/** Each fault as "key: cause". */
export function faultsOf(source, env = {}) {
  try {
    parseConfig(source, env);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.message.split("\n");
  }
  return [];
}
