-- What format 2 adds to the tables of Schema.sql.

UPDATE actorxml.format SET version = 2;

-- The life of the database in which the epoch was taken, and a number that every new version must exceed.
ALTER TABLE actorxml.partitions ADD life text, ADD versions_after bigint NOT NULL DEFAULT 0;

-- The versions between these two are unused, or were given to commits that the database has lost.
CREATE TABLE actorxml.gaps (partition int, last_kept bigint, resumed_after bigint NOT NULL, PRIMARY KEY (partition, last_kept));

-- Each node's latest word, and in one row the nodes that may own partitions. Roster has the rules.
CREATE TABLE actorxml.nodes (id bigint PRIMARY KEY, address text NOT NULL, members bigint[] NOT NULL, seen timestamptz NOT NULL);
CREATE TABLE actorxml.admitted (nodes bigint[] NOT NULL);
INSERT INTO actorxml.admitted VALUES ('{}');
