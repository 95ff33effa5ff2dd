-- A database as release 0.1.0 wrote it, with a row in every table. Every later release must open it, so it is
-- never edited. Each statement ends with a semicolon at the end of a line.

CREATE TABLE migrations (version INTEGER PRIMARY KEY);
INSERT INTO migrations VALUES (1);
INSERT INTO migrations VALUES (2);
INSERT INTO migrations VALUES (3);
INSERT INTO migrations VALUES (4);
INSERT INTO migrations VALUES (5);
INSERT INTO migrations VALUES (6);
INSERT INTO migrations VALUES (7);
INSERT INTO migrations VALUES (8);
INSERT INTO migrations VALUES (9);
INSERT INTO migrations VALUES (10);

CREATE TABLE users (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    key TEXT NOT NULL UNIQUE,
    roles TEXT NOT NULL,
    password_hash TEXT,
    created_at INTEGER NOT NULL,
    removed_at INTEGER
  , disabled_at INTEGER, invited_at INTEGER, identity TEXT);
INSERT INTO users VALUES (1, 'Zoë', 'zoë', '["editors"]', 'scrypt$N=32768,r=8,p=3$1HGPzcNH5uRvZcM7uwVxug$8VPqE_Gz8XpquJp6axAaZ_waGluMgwY0jCXazhBJJr4', 1797856879142, NULL, NULL, NULL, NULL);
INSERT INTO users VALUES (2, 'ada', 'ada', '["admin"]', 'scrypt$N=32768,r=8,p=3$1HGPzcNH5uRvZcM7uwVxug$8VPqE_Gz8XpquJp6axAaZ_waGluMgwY0jCXazhBJJr4', 1797856879144, NULL, NULL, NULL, NULL);
INSERT INTO users VALUES (3, 'dora', 'dora', '[]', 'scrypt$N=32768,r=8,p=3$1HGPzcNH5uRvZcM7uwVxug$8VPqE_Gz8XpquJp6axAaZ_waGluMgwY0jCXazhBJJr4', 1797856879145, NULL, 1797856880624, NULL, NULL);
INSERT INTO users VALUES (4, 'rex', 'rex', '[]', NULL, 1797856879146, 1797856880625, NULL, NULL, NULL);
INSERT INTO users VALUES (5, 'gone', '/5', '[]', NULL, 1797856879147, 1797856880626, NULL, NULL, NULL);
INSERT INTO users VALUES (6, 'noor', 'noor', '[]', NULL, 1797856880622, NULL, NULL, 1797856880622, NULL);
INSERT INTO users VALUES (7, 'otto', 'otto', '["hr"]', NULL, 1797856880923, NULL, NULL, NULL, '["https://id.example.com","42"]');

CREATE TABLE sessions (
    id TEXT PRIMARY KEY,
    user_id INTEGER NOT NULL REFERENCES users (id),
    created_at INTEGER NOT NULL,
    renewed_at INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
  , confirmed_at INTEGER, place TEXT, has_second_factor INTEGER NOT NULL DEFAULT 0);
INSERT INTO sessions VALUES ('RCr8LIHnrkNRaJFtVshi9V9xqSb-y8gp0-70BhAL0zw', 1, 1797856879454, 1797856879454, 1800448879454, NULL, '{"address":"127.0.0.1","agent":""}', 0);
INSERT INTO sessions VALUES ('QkEvSjMNYfRxbZT8o0Rhcp9-LwEf2HWYL-SWcdda6EU', 2, 1797856880192, 1797856880192, 1800448880192, NULL, '{"address":"127.0.0.1","agent":""}', 1);
CREATE INDEX sessions_by_user ON sessions (user_id, renewed_at);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);

CREATE TABLE login_attempts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    source TEXT NOT NULL,
    target TEXT NOT NULL,
    checking_until INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
  );
INSERT INTO login_attempts VALUES (4, '127.0.0.1', 'stranger:adsxl26tN7hcxCpJyV_QbuyZz9m3_yGaJcD1nLQEk0M', 0, 1797857780636);
CREATE INDEX login_attempts_by_source ON login_attempts (source);
CREATE INDEX login_attempts_by_target ON login_attempts (target);
CREATE INDEX login_attempts_being_checked ON login_attempts (checking_until);
CREATE INDEX login_attempts_by_expiry ON login_attempts (expires_at);

CREATE TABLE familiar_sources (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id INTEGER NOT NULL REFERENCES users (id),
    kind TEXT NOT NULL,
    source TEXT NOT NULL,
    UNIQUE (user_id, source)
  );
INSERT INTO familiar_sources VALUES (1, 1, 'device', 'payZis3_a9cLV9AgNV0GpeIVBMJM2w-zWOxHCKOFrZw');
INSERT INTO familiar_sources VALUES (2, 1, 'network', '127.0.0.1');
INSERT INTO familiar_sources VALUES (3, 2, 'device', 'yackWxcx_KBn7jAnf-nuzXgym9u1vbcladmtcatsyuY');
INSERT INTO familiar_sources VALUES (4, 2, 'network', '127.0.0.1');

CREATE TABLE signing_keys (purpose TEXT PRIMARY KEY, secret TEXT NOT NULL);
INSERT INTO signing_keys VALUES ('page-proof', 'RhD0pkebFr-dxK9RL9QKqp6EjUzzZZy8T7ATQNE5pYg');
INSERT INTO signing_keys VALUES ('passkey-handle', 'XCeFkH6iff_ACtPZ3aZZXujfY9g0CUJI-GpPo0mYY80');
INSERT INTO signing_keys VALUES ('passkey-challenge', '8KtwLgCz4TeCh-A-Z3f0KNSshhtTSsHBnMNO711lc3M');

CREATE TABLE personal_tiddlers (
    user_id INTEGER NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    wiki TEXT NOT NULL,
    title TEXT NOT NULL,
    section TEXT NOT NULL CHECK (section IN ('fields', 'text')),
    part INTEGER NOT NULL,
    revision TEXT NOT NULL,
    bytes INTEGER NOT NULL,
    content TEXT NOT NULL, draft_of TEXT, saved_at INTEGER,
    PRIMARY KEY (user_id, wiki, title, section, part)
  );
INSERT INTO personal_tiddlers VALUES (1, 'team', '"Draft of ''Welcome''"', 'fields', 0, '289641090123988', 122, '{"title":"Draft of ''Welcome''","draft.of":"Welcome","draft.title":"Welcome","type":"text/vnd.tiddlywiki","modifier":"Zoë"}', '"Welcome"', 1797856879888);
INSERT INTO personal_tiddlers VALUES (1, 'team', '"Draft of ''Welcome''"', 'text', 0, '289641090123988', 12, '"unfinished"', '"Welcome"', 1797856879888);

CREATE TABLE tiddler_changes (
    sequence INTEGER PRIMARY KEY AUTOINCREMENT,
    upstream TEXT NOT NULL,
    title TEXT NOT NULL,
    revision TEXT,
    UNIQUE (upstream, title)
  );
INSERT INTO tiddler_changes VALUES (3, 'notes', 'Café', NULL);

CREATE TABLE locks (
    name TEXT PRIMARY KEY,
    holder TEXT NOT NULL,
    expires_at INTEGER NOT NULL
  );
INSERT INTO locks VALUES ('left by a killed gateway', 'nobody', 1797856880929);

CREATE TABLE tokens (
    id TEXT PRIMARY KEY,
    hash TEXT NOT NULL UNIQUE,
    user_id INTEGER NOT NULL REFERENCES users (id),
    label TEXT NOT NULL,
    scopes TEXT NOT NULL,
    wiki TEXT,
    created_at INTEGER NOT NULL,
    expires_at INTEGER,
    last_used_at INTEGER
  );
INSERT INTO tokens VALUES ('93d4742b', 'PxuyFGod3ZhJa1KWFlNrrtTH9kErZH3rVUZ3GaMHk0M', 1, 'backup', '["read"]', 'team', 1797856879905, NULL, NULL);

CREATE TABLE versions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    upstream TEXT NOT NULL,
    title TEXT NOT NULL,
    revision TEXT NOT NULL,
    saved_by TEXT,
    saved_at INTEGER,
    deleted_by TEXT,
    deleted_at INTEGER,
    kept_at INTEGER NOT NULL,
    bytes INTEGER NOT NULL
  );
INSERT INTO versions VALUES (1, 'notes', '"Café"', '7058030820828227', 'Zoë', 1797856879515, NULL, NULL, 1797856879515, 94);
INSERT INTO versions VALUES (2, 'notes', '"Café"', '662745286343851', 'Zoë', 1797856879864, 'Zoë', 1797856879880, 1797856879880, 105);
CREATE INDEX versions_by_title ON versions (upstream, title, id);
CREATE INDEX versions_deleted ON versions (upstream, deleted_at) WHERE deleted_at IS NOT NULL;

CREATE TABLE version_parts (
    version_id INTEGER NOT NULL REFERENCES versions (id) ON DELETE CASCADE,
    section TEXT NOT NULL CHECK (section IN ('fields', 'text')),
    part INTEGER NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (version_id, section, part)
  );
INSERT INTO version_parts VALUES (1, 'fields', 0, '{"title":"Café","tags":"[[two words]]","type":"text/vnd.tiddlywiki","modifier":"Zoë"}');
INSERT INTO version_parts VALUES (1, 'text', 0, '"first"');
INSERT INTO version_parts VALUES (2, 'fields', 0, '{"title":"Café","tags":"[[two words]]","type":"text/vnd.tiddlywiki","modifier":"Zoë"}');
INSERT INTO version_parts VALUES (2, 'text', 0, '"second\u0000 ✓"');
CREATE INDEX personal_drafts ON personal_tiddlers (wiki, saved_at, user_id, draft_of) WHERE draft_of IS NOT NULL;

CREATE TABLE audit (
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    place INTEGER NOT NULL,
    at INTEGER NOT NULL,
    event TEXT NOT NULL,
    user_key TEXT NOT NULL,
    subject_key TEXT NOT NULL,
    words TEXT NOT NULL,
    entry TEXT NOT NULL,
    UNIQUE (kind, place)
  );
INSERT INTO audit VALUES (1, 'login', 1, 1797856879459, 'login', 'zoë', '', 'login zoë password 127.0.0.1', '{"event":"login","user":"Zoë","reason":"password","at":1797856879459,"from":"127.0.0.1"}');
INSERT INTO audit VALUES (2, 'login', 2, 1797856880195, 'login', 'ada', '', 'login ada password 127.0.0.1', '{"event":"login","user":"ada","reason":"password","at":1797856880195,"from":"127.0.0.1"}');
INSERT INTO audit VALUES (3, 'login', 3, 1797856880488, 'confirmed', 'ada', '/_gate/account/factors', 'confirmed ada /_gate/account/factors 127.0.0.1', '{"event":"confirmed","subject":"/_gate/account/factors","user":"ada","at":1797856880488,"from":"127.0.0.1"}');
INSERT INTO audit VALUES (4, 'change', 1, 1797856880594, 'passkey_added', 'ada', '', 'passkey_added ada 127.0.0.1', '{"event":"passkey_added","user":"ada","at":1797856880594,"from":"127.0.0.1"}');
INSERT INTO audit VALUES (5, 'change', 2, 1797856880616, 'totp_added', 'ada', '', 'totp_added ada 127.0.0.1', '{"event":"totp_added","user":"ada","at":1797856880616,"from":"127.0.0.1"}');
INSERT INTO audit VALUES (6, 'stranger', 1, 1797856880920, 'login_refused', 'dora', '', 'login_refused dora the account is disabled. 127.0.0.1', '{"event":"login_refused","user":"dora","reason":"The account is disabled.","at":1797856880920,"from":"127.0.0.1"}');

CREATE TABLE password_links (
    user_id INTEGER PRIMARY KEY REFERENCES users (id),
    hash TEXT NOT NULL UNIQUE,
    expires_at INTEGER NOT NULL
  );
INSERT INTO password_links VALUES (6, 'KVhQe0c-HnKOCLhOAbfPMKwm1FtOaD9kYh0o0QtfdJc', 1798461680623);
CREATE UNIQUE INDEX users_by_identity ON users (identity);

CREATE TABLE spent_states (state TEXT PRIMARY KEY, expires_at INTEGER NOT NULL);
INSERT INTO spent_states VALUES ('used', 1797857480924);
CREATE INDEX spent_states_by_expiry ON spent_states (expires_at);

CREATE TABLE totp_secrets (
    user_id INTEGER PRIMARY KEY REFERENCES users (id),
    secret TEXT NOT NULL,
    spent_step INTEGER NOT NULL
  );
INSERT INTO totp_secrets VALUES (2, 'AAAAAAAAAAAAAAAABBBBBBBBBBBBBBBB', 59928562);

CREATE TABLE recovery_codes (
    user_id INTEGER NOT NULL REFERENCES users (id),
    hash TEXT NOT NULL,
    PRIMARY KEY (user_id, hash)
  );
INSERT INTO recovery_codes VALUES (2, 'o8IUyDI8zkgN2RKbF-NZhzuMcBBc5LXaFJlYd7eBLVw');

CREATE TABLE passkeys (
    id TEXT PRIMARY KEY,
    user_id INTEGER NOT NULL REFERENCES users (id),
    host TEXT NOT NULL,
    label TEXT NOT NULL,
    public_key TEXT NOT NULL,
    counter INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    last_used_at INTEGER
  );
INSERT INTO passkeys VALUES ('WG1U5Oom-vD4rKypEVhvzQ', 2, 'localhost', 'Phone', 'pQECAyYgASFYIM6JyVdChMRDPHauezfwvU9CiPeX-qx_rXximEAiOC3AIlggf1e9ki9dKBHvScs2n3LrnSJXeo7HIQ1rYIqcZ0JYPqk', 0, 1797856880593, NULL);
CREATE INDEX passkeys_by_user ON passkeys (user_id);

CREATE TABLE spent_challenges (id TEXT PRIMARY KEY, expires_at INTEGER NOT NULL);
INSERT INTO spent_challenges VALUES ('I2qEafVyThzl1ZML9zg1XtmoDp-i2bK7ERcOVCtoLlg', 1797858080590);

CREATE TABLE file_versions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    upstream TEXT NOT NULL,
    tag TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('partial', 'unsaved', 'saved', 'found')),
    kept_by TEXT,
    kept_at INTEGER NOT NULL,
    bytes INTEGER NOT NULL
  );
INSERT INTO file_versions VALUES (1, 'share', '3093079850423393', 'saved', 'ada', 1797856880927, 29);
CREATE INDEX file_versions_by_upstream ON file_versions (upstream, id);

CREATE TABLE file_version_parts (
    version_id INTEGER NOT NULL REFERENCES file_versions (id) ON DELETE CASCADE,
    position INTEGER NOT NULL,
    hash TEXT NOT NULL,
    PRIMARY KEY (version_id, position)
  ) WITHOUT ROWID;
INSERT INTO file_version_parts VALUES (1, 0, 'lU34fmai3zdpFTjfFUQp7iAYo9bsr5IdBcDK3MMZr6c');
CREATE INDEX file_version_parts_by_hash ON file_version_parts (hash, version_id);

CREATE TABLE file_parts (
    hash TEXT PRIMARY KEY,
    bytes INTEGER NOT NULL,
    content TEXT NOT NULL
  );
INSERT INTO file_parts VALUES ('lU34fmai3zdpFTjfFUQp7iAYo9bsr5IdBcDK3MMZr6c', 39, 'PCFkb2N0eXBlIGh0bWw-CjxwPkNhZsOpPC9wPgo');
