-- Takes the tables of Schema.sql from format 1 to format 2. Each partition's next owner migrates its documents.
--
-- A node of format 1 checks the format only when it starts. One that is still running must not meet pages that it cannot
-- read, so it loses its partitions, and the function by which it would take them back.

UPDATE actorxml.format SET version = 2;
SELECT actorxml.take_over(partition) FROM actorxml.partitions WHERE epoch > 0 ORDER BY partition;
ALTER FUNCTION actorxml.take_over RENAME TO take_over_2;
