-- Invariant: nothing is written for a partition without its advisory lock (shared) and a check of the writer's epoch,
-- and an epoch changes only under the same lock (exclusive).
-- Reason: once take_over has returned, no former owner can add a journal event, a page or a decision, however late it wakes.
--
-- Lock class 1096305996 guards a partition's journal and pages, and 1096305997 its decisions.

CREATE SCHEMA actorxml;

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

CREATE FUNCTION actorxml.fence(p int, e bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(1096305996, p);
    IF NOT EXISTS (SELECT FROM actorxml.partitions WHERE partition = p AND epoch = e) THEN
        RAISE 'partition % has a new owner', p USING ERRCODE = 'AX001';
    END IF;
END $$;

CREATE FUNCTION actorxml.take_over(p int) RETURNS bigint LANGUAGE plpgsql SET lock_timeout = '1s' AS $$
DECLARE
    e bigint;
BEGIN
    FOR attempt IN 1..3 LOOP
        BEGIN
            PERFORM pg_advisory_xact_lock(1096305996, p), pg_advisory_xact_lock(1096305997, p);
            UPDATE actorxml.partitions SET epoch = epoch + 1 WHERE partition = p RETURNING epoch INTO e;
            DELETE FROM actorxml.decisions WHERE partition = p AND changes IS NULL;
            RETURN e;
        EXCEPTION WHEN lock_not_available THEN
            -- The former owner was paused in the middle of a write.
            PERFORM pg_terminate_backend(pid) FROM pg_locks
            WHERE locktype = 'advisory' AND granted AND classid IN (1096305996, 1096305997) AND objid = p AND objsubid = 2
                AND pid <> pg_backend_pid() AND database = (SELECT oid FROM pg_database WHERE datname = current_database());
        END;
    END LOOP;
    RAISE 'partition % is still being written by its former owner', p;
END $$;

-- The number at a place in an event's header, which FencedEvent describes.
CREATE FUNCTION actorxml.header(message bytea, place int) RETURNS bigint LANGUAGE sql IMMUTABLE
    AS $$ SELECT ('x' || encode(substring(message FROM place * 8 + 1 FOR 8), 'hex'))::bit(64)::bigint $$;

-- A decision leaves its table in the same SQL transaction in which it enters the journal, so it is applied exactly once.
-- That table is nearly empty but full of dead rows, so the functions that use it keep to its index, and to one plan.
CREATE FUNCTION actorxml.admit_event() RETURNS trigger
LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off SET plan_cache_mode = force_generic_plan SET jit = off AS $$
DECLARE
    p int := actorxml.header(NEW.message, 0);
    settled int := actorxml.header(NEW.message, 2);
BEGIN
    PERFORM actorxml.fence(p, actorxml.header(NEW.message, 1));
    IF settled > 0 THEN
        DELETE FROM actorxml.decisions WHERE partition = p
            AND transaction = ANY (ARRAY(SELECT actorxml.header(NEW.message, 2 + i) FROM generate_series(1, settled) i));
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER admit_event BEFORE INSERT ON actorxml.journal FOR EACH ROW EXECUTE FUNCTION actorxml.admit_event();

-- Commits transactions, given one vote a row. Gives those that it refuses, because a voter has been replaced or has given up.
CREATE FUNCTION actorxml.decide(ts bigint[], ps int[], es bigint[], cs bytea[]) RETURNS bigint[]
LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off SET plan_cache_mode = force_generic_plan SET jit = off AS $$
DECLARE
    refused bigint[];
BEGIN
    PERFORM pg_advisory_xact_lock_shared(1096305997, p) FROM (SELECT DISTINCT unnest(ps) p ORDER BY 1) voters;
    -- An EXISTS over the decisions would be planned as one scan of them all.
    refused := ARRAY(
        SELECT t FROM unnest(ts, ps, es) vote (t, p, e)
        WHERE NOT EXISTS (SELECT FROM actorxml.partitions WHERE partition = p AND epoch = e)
            OR (SELECT true FROM actorxml.decisions WHERE partition = p AND transaction = t));
    INSERT INTO actorxml.decisions SELECT p, t, c FROM unnest(ts, ps, cs) vote (t, p, c) WHERE t <> ALL (refused);
    RETURN refused;
END $$;

-- For a voter that has heard nothing: says whether the transaction committed, and if not makes sure that it never will.
CREATE FUNCTION actorxml.resolve(p int, e bigint, t bigint) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    PERFORM actorxml.fence(p, e);
    PERFORM pg_advisory_xact_lock(1096305997, p);
    INSERT INTO actorxml.decisions VALUES (p, t, NULL) ON CONFLICT DO NOTHING;
    RETURN (SELECT changes IS NOT NULL FROM actorxml.decisions WHERE partition = p AND transaction = t);
END $$;
