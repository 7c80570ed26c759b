-- Leaves of format 1 only the tables of Schema.sql and the pages. Each partition's next owner migrates its documents.
--
-- A node of format 1 checks the format only when it starts. One that is still running must not meet pages that it cannot
-- read, so it loses its partitions, and the function by which it would take them back.

SELECT actorxml.take_over(partition) FROM actorxml.partitions WHERE epoch > 0 ORDER BY partition;
DROP TRIGGER admit_event ON actorxml.journal;
DROP FUNCTION actorxml.take_over, actorxml.fence, actorxml.header, actorxml.admit_event, actorxml.decide, actorxml.resolve;

-- Each partition had a schema of its own.
DO $$
DECLARE
    p int;
    name text;
BEGIN
    FOR p IN SELECT partition FROM actorxml.partitions LOOP
        FOREACH name IN ARRAY '{segments,entries,manifest}'::text[] LOOP
            EXECUTE format('ALTER INDEX IF EXISTS actorxml_%s.%s_pkey RENAME TO p%1$s_%2$s_pkey', p, name);
            EXECUTE format('ALTER TABLE actorxml_%s.%s RENAME TO p%1$s_%2$s', p, name);
            EXECUTE format('ALTER TABLE actorxml_%s.p%1$s_%s SET SCHEMA actorxml', p, name);
        END LOOP;
        BEGIN
            EXECUTE format('DROP SCHEMA actorxml_%s', p);
        EXCEPTION WHEN dependent_objects_still_exist OR insufficient_privilege THEN
            -- Somebody else has a use for it.
        END;
    END LOOP;
END $$;
