-- Invariant: nothing is written for a partition without its advisory lock (shared) and a check of the writer's epoch,
-- and an epoch changes only under the same lock (exclusive).
-- Reason: once take_over has returned, no former owner can add a journal event, a page or a decision, however late it wakes.
--
-- Invariant: an epoch holds only in the life of the database in which it was taken.
-- Reason: a standby or a restored copy may lack any event, page or decision that the owner has written and builds on. What it
-- has is a state that the store was once in, so a new owner can recover from that.
--
-- Lock class 1096305996 guards a partition's journal and pages, and 1096305997 its decisions.

-- Differs after a restart, on a standby, and in a copy of the database or of its tables.
CREATE FUNCTION actorxml.life() RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN concat_ws(' ', extract(epoch FROM pg_postmaster_start_time()), (SELECT oid FROM pg_database WHERE datname = current_database()),
        'actorxml.partitions'::regclass::oid);
END $$;

UPDATE actorxml.partitions SET life = actorxml.life();

CREATE FUNCTION actorxml.fence(p int, e bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(1096305996, p);
    IF NOT EXISTS (SELECT FROM actorxml.partitions WHERE partition = p AND epoch = e AND life = actorxml.life()) THEN
        RAISE 'partition % has a new owner, or PostgreSQL has restarted', p USING ERRCODE = 'AX001';
    END IF;
END $$;

-- The numbers that a copy has lost are not in it, so epochs follow the clock, and so do the versions of a new life.
-- No partition makes a million of either in a second.
CREATE FUNCTION actorxml.take_over(p int, node bigint) RETURNS bigint LANGUAGE plpgsql SET lock_timeout = '1s' AS $$
DECLARE
    microseconds bigint := extract(epoch FROM clock_timestamp()) * 1000000;
    e bigint;
BEGIN
    IF NOT EXISTS (SELECT FROM actorxml.admitted WHERE node = ANY (nodes)) THEN
        RAISE 'the database has not admitted this node' USING ERRCODE = 'AX001';
    END IF;
    FOR attempt IN 1..3 LOOP
        BEGIN
            PERFORM pg_advisory_xact_lock(1096305996, p), pg_advisory_xact_lock(1096305997, p);
            UPDATE actorxml.partitions
            SET epoch = greatest(epoch + 1, microseconds), life = actorxml.life(),
                versions_after = CASE WHEN life = actorxml.life() THEN versions_after ELSE greatest(versions_after, microseconds) END
            WHERE partition = p RETURNING epoch INTO e;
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
    IF NEW.sequence_number > 1 AND NOT EXISTS (SELECT FROM actorxml.journal WHERE persistence_id = NEW.persistence_id AND sequence_number = NEW.sequence_number - 1) THEN
        RAISE 'the journal of partition % has lost event %', p, NEW.sequence_number - 1 USING ERRCODE = 'AX001';
    END IF;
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
    this_life text := actorxml.life();
    refused bigint[];
BEGIN
    PERFORM pg_advisory_xact_lock_shared(1096305997, p) FROM (SELECT DISTINCT unnest(ps) p ORDER BY 1) voters;
    -- An EXISTS over the decisions would be planned as one scan of them all.
    refused := ARRAY(
        SELECT t FROM unnest(ts, ps, es) vote (t, p, e)
        WHERE NOT EXISTS (SELECT FROM actorxml.partitions WHERE partition = p AND epoch = e AND life = this_life)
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
