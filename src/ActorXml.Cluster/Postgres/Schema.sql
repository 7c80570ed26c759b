-- The tables that every format has. Format2.sql adds to them, and Fence.sql guards them.

CREATE TABLE actorxml.format (version int NOT NULL);
INSERT INTO actorxml.format VALUES (1);

CREATE TABLE actorxml.partitions (partition int PRIMARY KEY, epoch bigint NOT NULL);

-- A committed transaction's changes that the partition's journal does not hold yet. Null says that it must never commit.
CREATE TABLE actorxml.decisions (partition int, transaction bigint, changes bytea, PRIMARY KEY (transaction, partition));

-- The layout of Akka.Persistence.Sql.
CREATE TABLE actorxml.journal (
    ordering bigserial PRIMARY KEY, deleted boolean NOT NULL, persistence_id varchar(255) NOT NULL, sequence_number bigint NOT NULL,
    created bigint NOT NULL, tags varchar(100), message bytea NOT NULL, identifier int, manifest varchar(500), writer_uuid varchar(128),
    UNIQUE (persistence_id, sequence_number));
