BEGIN TRANSACTION;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    kind TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'queued',
    cancelling INTEGER NOT NULL DEFAULT 0,
    created REAL NOT NULL,
    started REAL,
    finished REAL,
    error TEXT,
    request TEXT NOT NULL,
    result TEXT,
    proof TEXT
);
INSERT INTO "jobs" VALUES(1,'7201f1e769c742248a582eadf4b2e76c','solve','done',0,1.7977349633742389679e+09,1.79773496337521672253e+09,1.7977349633767180443e+09,NULL,'{"instance": {"edges": [[0, 1], [1, 2]], "start": [2, 1, 0]}, "kind": "solve", "time_limit": 60.0, "memory_limit": 1073741824}','{"status": "optimal", "cost": 3, "lower_bound": 3, "swaps": [[0, 1], [1, 2], [0, 1]], "method": "path", "seconds": 0.001}','{"format": "tokenswap-proof", "version": 1, "instance": "04622bb76a2b92ded2d68d3654f1aa953ab5393b50385e780e0a67c5b506dcb3", "checksum": "0fa8a1d5be6ddacd9a1523d7d189fe0e7f003698b24be3cc6214ca1ed67a5c3f", "components": [{"vertex": 0, "cost": 6, "kind": "path"}]}');
INSERT INTO "jobs" VALUES(2,'4b8ba573af6b4f1f98bfec81137c3da1','solve','running',0,1.79773496337476730352e+09,1.79773496337723708154e+09,NULL,NULL,'{"instance": {"edges": [[0, 1], [1, 2]], "start": [2, 1, 0]}, "kind": "solve", "time_limit": 60.0, "memory_limit": 1073741824}',NULL,NULL);
CREATE INDEX jobs_by_state ON jobs (state, number);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('jobs',2);
COMMIT;
PRAGMA user_version = 1;
