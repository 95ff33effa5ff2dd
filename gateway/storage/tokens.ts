import type { Token, TokenStore } from "../../auth/tokens.ts";
import { type Database, sql } from "./database.ts";
import { toUser, type UserRow } from "./users.ts";

interface TokenRow extends UserRow {
  readonly token_id: string;
  readonly label: string;
  readonly scopes: string;
  readonly wiki: string | null;
  readonly created_at: number;
  readonly expires_at: number | null;
  readonly last_used_at: number | null;
}

const LIVING_TOKENS = `
  SELECT users.id, name, key, roles,
    tokens.id AS token_id, label, scopes, wiki, tokens.created_at, expires_at, last_used_at
  FROM tokens JOIN users ON users.id = user_id WHERE removed_at IS NULL`;

export function tokenStore(database: Database): TokenStore {
  return {
    async insert(hash, { id, user, name, scopes, wiki, createdAt, expiresAt }) {
      await database.query(sql`
        INSERT INTO tokens (id, hash, user_id, label, scopes, wiki, created_at, expires_at)
        VALUES (${id}, ${hash}, ${user.id}, ${name}, ${JSON.stringify(scopes)}, ${wiki}, ${createdAt}, ${expiresAt})`);
    },

    async find(hash) {
      const text = `${LIVING_TOKENS} AND disabled_at IS NULL AND hash = ?`;
      const [row] = await database.query<TokenRow>({ text, values: [hash] });
      return row && toToken(row);
    },

    async list(owner) {
      const text = `${LIVING_TOKENS} AND user_id = coalesce(?, user_id) ORDER BY key, tokens.rowid`;
      return (await database.query<TokenRow>({ text, values: [owner?.id ?? null] })).map(toToken);
    },

    async noteUse(id, at) {
      await database.query(sql`UPDATE tokens SET last_used_at = ${at} WHERE id = ${id}`);
    },

    async delete(id) {
      const rows = await database.query(sql`DELETE FROM tokens WHERE id = ${id} RETURNING id`);
      return rows.length > 0;
    },
  };
}

function toToken(row: TokenRow): Token {
  return {
    id: row.token_id,
    user: toUser(row),
    name: row.label,
    scopes: JSON.parse(row.scopes),
    wiki: row.wiki,
    createdAt: row.created_at,
    expiresAt: row.expires_at,
    lastUsedAt: row.last_used_at,
  };
}
