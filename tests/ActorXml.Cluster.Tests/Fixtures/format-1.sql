-- A cluster's database as release 3d3b09c left it: four partitions, checkpoints, and events after them. Made by pg_dump --inserts.
-- Every later version must open it, so it is never rewritten.
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA actorxml;
CREATE SCHEMA actorxml_0;
CREATE SCHEMA actorxml_1;
CREATE SCHEMA actorxml_2;
CREATE SCHEMA actorxml_3;
CREATE FUNCTION actorxml.admit_event() RETURNS trigger
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    AS $$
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
CREATE FUNCTION actorxml.decide(ts bigint[], ps integer[], es bigint[], cs bytea[]) RETURNS bigint[]
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    AS $$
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
CREATE FUNCTION actorxml.fence(p integer, e bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(1096305996, p);
    IF NOT EXISTS (SELECT FROM actorxml.partitions WHERE partition = p AND epoch = e) THEN
        RAISE 'partition % has a new owner', p USING ERRCODE = 'AX001';
    END IF;
END $$;
CREATE FUNCTION actorxml.header(message bytea, place integer) RETURNS bigint
    LANGUAGE sql IMMUTABLE
    AS $$ SELECT ('x' || encode(substring(message FROM place * 8 + 1 FOR 8), 'hex'))::bit(64)::bigint $$;
CREATE FUNCTION actorxml.resolve(p integer, e bigint, t bigint) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM actorxml.fence(p, e);
    PERFORM pg_advisory_xact_lock(1096305997, p);
    INSERT INTO actorxml.decisions VALUES (p, t, NULL) ON CONFLICT DO NOTHING;
    RETURN (SELECT changes IS NOT NULL FROM actorxml.decisions WHERE partition = p AND transaction = t);
END $$;
CREATE FUNCTION actorxml.take_over(p integer) RETURNS bigint
    LANGUAGE plpgsql
    SET lock_timeout TO '1s'
    AS $$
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
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE actorxml.decisions (
    partition integer NOT NULL,
    transaction bigint NOT NULL,
    changes bytea
);
CREATE TABLE actorxml.format (
    version integer NOT NULL
);
CREATE TABLE actorxml.journal (
    ordering bigint NOT NULL,
    deleted boolean NOT NULL,
    persistence_id character varying(255) NOT NULL,
    sequence_number bigint NOT NULL,
    created bigint NOT NULL,
    tags character varying(100),
    message bytea NOT NULL,
    identifier integer,
    manifest character varying(500),
    writer_uuid character varying(128)
);
CREATE SEQUENCE actorxml.journal_ordering_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE actorxml.journal_ordering_seq OWNED BY actorxml.journal.ordering;
CREATE TABLE actorxml.partitions (
    partition integer NOT NULL,
    epoch bigint NOT NULL
);
CREATE TABLE actorxml_0.entries (
    document bigint NOT NULL,
    stream bigint NOT NULL,
    first bigint NOT NULL,
    last bigint NOT NULL,
    count bigint NOT NULL,
    size bigint NOT NULL,
    bytes bytea NOT NULL
);
CREATE TABLE actorxml_0.manifest (
    bytes bytea NOT NULL
);
CREATE TABLE actorxml_0.segments (
    document bigint NOT NULL,
    segment bigint NOT NULL,
    bytes bytea NOT NULL
);
CREATE TABLE actorxml_1.entries (
    document bigint NOT NULL,
    stream bigint NOT NULL,
    first bigint NOT NULL,
    last bigint NOT NULL,
    count bigint NOT NULL,
    size bigint NOT NULL,
    bytes bytea NOT NULL
);
CREATE TABLE actorxml_1.manifest (
    bytes bytea NOT NULL
);
CREATE TABLE actorxml_1.segments (
    document bigint NOT NULL,
    segment bigint NOT NULL,
    bytes bytea NOT NULL
);
CREATE TABLE actorxml_2.entries (
    document bigint NOT NULL,
    stream bigint NOT NULL,
    first bigint NOT NULL,
    last bigint NOT NULL,
    count bigint NOT NULL,
    size bigint NOT NULL,
    bytes bytea NOT NULL
);
CREATE TABLE actorxml_2.manifest (
    bytes bytea NOT NULL
);
CREATE TABLE actorxml_2.segments (
    document bigint NOT NULL,
    segment bigint NOT NULL,
    bytes bytea NOT NULL
);
CREATE TABLE actorxml_3.entries (
    document bigint NOT NULL,
    stream bigint NOT NULL,
    first bigint NOT NULL,
    last bigint NOT NULL,
    count bigint NOT NULL,
    size bigint NOT NULL,
    bytes bytea NOT NULL
);
CREATE TABLE actorxml_3.manifest (
    bytes bytea NOT NULL
);
CREATE TABLE actorxml_3.segments (
    document bigint NOT NULL,
    segment bigint NOT NULL,
    bytes bytea NOT NULL
);
ALTER TABLE ONLY actorxml.journal ALTER COLUMN ordering SET DEFAULT nextval('actorxml.journal_ordering_seq'::regclass);
INSERT INTO actorxml.format VALUES (1);
INSERT INTO actorxml.journal VALUES (3, true, 'actorxml-2', 2, 639337534945233196, '', '\x00000000000000020000000000000001000000000000000002f2e7f6d3aa3401046e6f7465000104010002050501000566697273740000000000007bb04a5b', 1096305990, '1', '38bf608e25b74bb1a9cb62a32f2f6e2c');
INSERT INTO actorxml.journal VALUES (1, true, 'actorxml-0', 1, 639337534938477087, '', '\x00000000000000000000000000000001000000000000000001c8e2f6d3aa340104726f777301010200000000eea77d9b', 1096305990, '1', '38bf608e25b74bb1a9cb62a32f2f6e2c');
INSERT INTO actorxml.journal VALUES (4, false, 'actorxml-0', 2, 639337534980555302, '', '\x00000000000000000000000000000002000000000000000002b483f7d3aa340104726f777300010100040311030305736576656e000000009eb4d1c7', 1096305990, '1', 'c0733f42d95142bc989a5a9b64376299');
INSERT INTO actorxml.journal VALUES (5, false, 'actorxml-0', 3, 639337534985387510, '', '\x00000000000000000000000000000002000000000000000003aa87f7d3aa3401046c617465010202000000003e5cc413', 1096305990, '1', 'c0733f42d95142bc989a5a9b64376299');
INSERT INTO actorxml.partitions VALUES (0, 2);
INSERT INTO actorxml.partitions VALUES (2, 2);
INSERT INTO actorxml.partitions VALUES (3, 2);
INSERT INTO actorxml.partitions VALUES (1, 2);
INSERT INTO actorxml_0.entries VALUES (1, 1, 1, 1, 1, 14, '\x010110830780010e0100c8e2f6d3aa3401000000000003fea9a61e');
INSERT INTO actorxml_0.manifest VALUES ('\x01010104726f7773010100026c7cb132');
INSERT INTO actorxml_0.segments VALUES (1, 1, '\x0101fe1e83be070080aaaaaaea9f45d83cdd3dc3a2b2a213a232b302a22313022213b232b3c36d5333abece8e8e8ace8e8ac80a8ececc8e8c8a8e8c8a5122213b232b32333a322131202b2a323b31222b313a2b2a2a2a2a313b2221312a223b323a312a2b3a2a2a323b3a32222970ec843664365352c4b5543770134541604403574434365655575425f5d7cbdec3a60da89bf9158b8d8d858d88e83878b278a475453d816b53c4ce40251f84db27d0e4861da6ad9ffc3a7f7371d6c9652fec2d4fe8c2aa9764698a8a1636d479884aeb57d611a7ad68e8559d09749db31c2ec2206d67103e13c68ace319610e0cade3c7c2f930b28ef185b930b6de2247b84068a5f63b53e5b26c2793112e2aaf67b697653bae23cc2baf67c297653bbe2fcc2faf67ce97653b26161694d733edcbb29dd8089794d733f11fcb76671e0bcbeb99fa65d96e608445e5f54cfeb26c378a85cbcaeb99fe65d99eeb0b9797d713e0b26ccf38c21565741394beb80aba6af8be232c86ae1a7ee40b1de8aa11b8b1d083ae1a416884017495460ca1ab3423636c7d12183e2faeb63e090c7f6b2cb13e098ce6164ba197a08cc532e829e39c710df412b013b693791db11c7a11f8aa7fbd352ba097819db01de7e5c6b5d00bc14fc276d6002ba187affad7525905bd18ec84ed782b1ad7412f0726d63ddb17aeafaf27c84ed84eb03f62352e3ff3f21c58acee431327d6401f3b613b66c7c55ae8e7f963b82d635d7d7de731dabbb1bebebef3186ff0d8505f9f3ced66c4cdd057d3751c23dc0a7d355d37130bb7415f4dd7cbf8c246e8abe9fa1947b80306abc24ed86e9025ee84816ad78c8dbb2c5d65f8ccb8070659aadde877c7261864a976e339c67d30c8527ab01906aa3d27736c8141966acf7d37f1200cb2547bde3b8c876090a5daf3df756c85264be9ad091e8646b517ae5f6c83264bb5177ddcb11d1aec84edc5fb211e85264bb59fd937f1183459aa7d57ec80464ddf0b8cf00434aa7d7fbfc693d064a9f6cdbe8e9dd064a9f6c3fd1f4fc1304be97f26d80543ec841d64bea6d80dc32cd581f3d1c51e1866a90ebc6f33f6c2304b75e07fc2f1340cb35407463c0343d5413836f6599f2c1dc4cf8ce7ac4f96179389fc0b84c5f35deb13a78d3bcdd80fa338a5f97b850330c24ed826881d2fc2284eb5095f4f1c84519c6a13bdc63804a338d561e675c7cb308a5386cb82c330521d7acb17afc0284e75182c731c81519cea30dc0e71144659aac378dbc431186729a3ff1a380e63ec841db9db305e837196eac8dfae7102c659aa23b3ade3248cb3d415459e116b6aba637540cc38e306ca1bf5a551c3758cf29665a8869f89953396911a26e32b6f5bc6ea2dca381d73a02050cdff64a824a092844a1a2a5950c986ca3ca8e440653e5472a1b2002a8ba09207957ca814406509540aa15204956550590e95155059059562a83850f1a0124025844a0c95d55029814a2954caa0b2062ae550a980ca5aa85442a50a2aeba0b21e2ad550a9814a2d54eaa0520f9506a86c86ca56a86c834a235476406527547641650f549aa0b20f2acd506981ca41a81c824a2b540e43a50d2aed50390a956350e980ca09a89c844a27544e41a50b2add50e9814a2f544e43e50c54faa0720e2ae7a1d20f9501a85c84ca205486a072192ac350b9029511a88c42650c2ae350b9069509a84c42756a1a941ba0dc02650694db806591846a82504d12aa6942358b50cd2654e711aa3984ea7c423597505d40a82e2254f308d57c42b580505d42a81612aa4584ea32427539a1ba82505d45a81613aa0ea1ea8d8881188ab1b85a2c114bc532718d582e56886bc54ab14a5c27ae17abc51ab156ac13ebc50671b3b855dc26368a3bc49de22e718fd824ee139bc516f1a078486c150f8b6d62bb78543c26768827c49362a7784aec92976ee22702cb624f25f6fe104f8b67c43ef19c785eec1707c48be2a038245e1687c52be288382a8e89e3e23571425e2709e5d43441bd21de1267e4df6f13afcc419a29eff10eae154293d3ad1643212495fee34cfbb1331392ca7af8cec9bfb27981a4b39f1d564ecdb433530b372efd829d4df6931d7ecbe136372495b7edc366563e909faee3ff3ed4e586a4befa51d8c2912663c94af92d7331564ebed2c843d85fdbf2c6ecf9321734f9daa74d2cef60171f58bcf34c9b1b92fafad2f7fa58d86494649a16d219ceb96e9d61297669fe135f3963e486a4be99de728f9363389f67ade7158cf2bd7fafe57a8c6f573ef92776e08cefabe7698c8a860b0ddcd3c119bef301ab319ebdbbfcff4c3773a5abebba9772ead620ced083010e616fc8ae193cc5e482261f7de329d675306af2eeafe4319cfb47867906e3fbf72a16b3a4c9ae3bfb97b9d795dc90d496853f1d61cf70cec75f66d88ab1f5b1a70c377770be281be53eec17824fc68fe4b921a9edcfcf8e73600ce7171d4ff31af6eea6bb4f5c59724352fb37fdf93a1bc670de7cab8ccd18cddf69ace0a90eced5c76eb21da3656e41152fe23c78e92ec7b1db4a4bfe79d7c90d49fd38787e9af5633833ceb7d882d15ef8af67d8d5c179b773866d181d5bdf788e8338dd9fdee11846e78677fec19c26e3d54dbbaf7219c66bcdb9bf64f7704efb8f3c1ec6ee6e1c0c8e92b9a0c9deebbf625307e375a7e92afb716e583127b0cf5a55b997b5bc40d2e7ddc78b3875631067aaf5022f63fc7cfc662157cb4c5dd8fe874bdc3986f3fac472d6625cdcfb62318f76708ec89becc36f86fe579766428801c55cbef5c287eff2bf622e68f2d5e3dfe3f038f6db8b4ffff578950b9abcf79f8deced608c9aa24ddc8573f3b9f759833196f7830d5cd764ff7ae0d29777cfdc90d49d033d39dcd664dcadfaee591661fcae7e368fc50fe10c76fc8c65d8ef551cb9759bcc0d49fd2dabe013ae1ac3f9eca5dd5c83fd7e7eff8bf7bfdc90d407bfcfdece834df647b36307ae939990d4fdd496bdd78c5cd0e4c3acffd2eb607cec0d3ce2c92663f6e8db07388af15957c9719ec37eb8b1fbe58b4d2e68f2d28324e30ef6e7bf79e6c88d34ef90f4a3252b8553b78518a7375b21');
INSERT INTO actorxml_0.segments VALUES (1, 2, '\x01029d01034e000080aaaaaaea9f495954ddc10e57bbf9d10f473bdcfce017f7c3c91ddc0f7e71035703033b9dfce2373f5cfce08793fbe1e887b39ffc7076a8c9b5b50286e8f1011f080f31d81873cc20656efcfe9644b3d0346645eda7613ed67377ea525cfb492ea6d3412ac365dcd5639987450803c9c9267200334b1ba4f0d65e03bee32529490fb0227c754b24694556e3e7fefbf1eb8d5bca4b8b9051');
INSERT INTO actorxml_0.segments VALUES (2, 1, '\x02011c830d80030800030301030204310500020003000b00080190f599e30301030003fc0cb438');
INSERT INTO actorxml_0.segments VALUES (2, 2, '\x02023b031d800139e9fb03000000010a2200000000000000000200046c6174650000016e0002000100010201010103010000010100010000010101010000010102039477ed7b');
INSERT INTO actorxml_1.manifest VALUES ('\x0000007aa36460');
INSERT INTO actorxml_2.entries VALUES (1, 1, 1, 2, 2, 49, '\x010134831980020e0100bee5f6d3aa34010000000000230201f2e7f6d3aa34000001040100020505010005666972737400000001030002050501035fc0951e');
INSERT INTO actorxml_2.manifest VALUES ('\x020201046e6f746501020004f70d7bdd');
INSERT INTO actorxml_2.segments VALUES (1, 3, '\x0103528328800338000103070305c100020d0a00030501030d0709810220208203203d20646501010311090b4102c1010626233233353b5a6fc3ab010105010a0b00020105000003030505000b0008026b40b4760501030003e971e3f3');
INSERT INTO actorxml_2.segments VALUES (1, 4, '\x0104688333800166e9fb030000153c3f786d6c2076657273696f6e3d27312e30273f3e020d0a2700010000000000000400000000046e6f74650000046c616e67000005666972737400050007000001010202020204000201030103030100000403000100000203010100000103020321e368c7');
INSERT INTO actorxml_3.manifest VALUES ('\x0000007aa36460');
SELECT pg_catalog.setval('actorxml.journal_ordering_seq', 5, true);
ALTER TABLE ONLY actorxml.decisions
    ADD CONSTRAINT decisions_pkey PRIMARY KEY (transaction, partition);
ALTER TABLE ONLY actorxml.journal
    ADD CONSTRAINT journal_persistence_id_sequence_number_key UNIQUE (persistence_id, sequence_number);
ALTER TABLE ONLY actorxml.journal
    ADD CONSTRAINT journal_pkey PRIMARY KEY (ordering);
ALTER TABLE ONLY actorxml.partitions
    ADD CONSTRAINT partitions_pkey PRIMARY KEY (partition);
ALTER TABLE ONLY actorxml_0.entries
    ADD CONSTRAINT entries_pkey PRIMARY KEY (document, stream, first);
ALTER TABLE ONLY actorxml_0.segments
    ADD CONSTRAINT segments_pkey PRIMARY KEY (document, segment);
ALTER TABLE ONLY actorxml_1.entries
    ADD CONSTRAINT entries_pkey PRIMARY KEY (document, stream, first);
ALTER TABLE ONLY actorxml_1.segments
    ADD CONSTRAINT segments_pkey PRIMARY KEY (document, segment);
ALTER TABLE ONLY actorxml_2.entries
    ADD CONSTRAINT entries_pkey PRIMARY KEY (document, stream, first);
ALTER TABLE ONLY actorxml_2.segments
    ADD CONSTRAINT segments_pkey PRIMARY KEY (document, segment);
ALTER TABLE ONLY actorxml_3.entries
    ADD CONSTRAINT entries_pkey PRIMARY KEY (document, stream, first);
ALTER TABLE ONLY actorxml_3.segments
    ADD CONSTRAINT segments_pkey PRIMARY KEY (document, segment);
CREATE TRIGGER admit_event BEFORE INSERT ON actorxml.journal FOR EACH ROW EXECUTE FUNCTION actorxml.admit_event();
