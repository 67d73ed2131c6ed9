-- Rows are only ever added. Ids are the bench's own, and JSON is kept as the text that the bench has, since seals
-- depend on both. Times are UTC milliseconds, except that of a sample, by which the partitions go.

CREATE SCHEMA archive;
CREATE TABLE archive.formats (format integer PRIMARY KEY, applied timestamptz NOT NULL DEFAULT now());

CREATE TABLE archive.benches (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name text NOT NULL UNIQUE);

-- A role with no bench only reads.
CREATE TABLE archive.roles (name text NOT NULL, bench integer REFERENCES archive.benches);
CREATE UNIQUE INDEX ON archive.roles (name, coalesce(bench, 0));

-- The bench file and the register, each time that they have changed.
CREATE TABLE archive.settings (
    bench integer, id bigint, bench_file text NOT NULL, standards text NOT NULL, PRIMARY KEY (bench, id)
);

CREATE TABLE archive.channels (
    bench integer, id integer, name text NOT NULL, unit text NOT NULL, raw_unit text NOT NULL,
    simulated boolean NOT NULL, source text NOT NULL, PRIMARY KEY (bench, id)
);
CREATE TABLE archive.qualities (bench integer, id integer, name text NOT NULL, PRIMARY KEY (bench, id));
CREATE TABLE archive.ticks (time bigint, bench integer, cadence_ms integer NOT NULL, PRIMARY KEY (bench, time));

CREATE TABLE archive.samples (
    time timestamptz, bench integer, channel integer, value double precision, raw double precision,
    quality smallint NOT NULL, PRIMARY KEY (bench, time, channel)
) PARTITION BY RANGE (time);

-- While a bench's samples of this day have this fingerprint, all of them are here.
CREATE TABLE archive.tallies (bench integer, day integer, fingerprint text, PRIMARY KEY (bench, day, fingerprint));

-- What is fixed when a run starts.
CREATE TABLE archive.runs (
    bench integer, id bigint, procedure text NOT NULL, origin text NOT NULL, simulated boolean NOT NULL,
    started bigint NOT NULL, who text NOT NULL, software text NOT NULL, checksum text NOT NULL,
    bench_file text NOT NULL, program text NOT NULL, program_name text NOT NULL, channels text NOT NULL,
    instruments text NOT NULL, standards text NOT NULL, override text, PRIMARY KEY (bench, id)
);

-- The channels of a typed table or a log, with the runs that stand on them.
CREATE TABLE archive.uses (bench integer, channel integer, run bigint, PRIMARY KEY (bench, channel, run));

-- All the rest of a run is one row, so that no step or answer can be added to it later.
CREATE TABLE archive.endings (
    bench integer, run bigint, status text NOT NULL, reason text, ended bigint NOT NULL, verdict text, document text,
    seal text, item text, serial text, steps text NOT NULL, answers text NOT NULL,
    from_ms bigint NOT NULL, to_ms bigint NOT NULL, PRIMARY KEY (bench, run),
    FOREIGN KEY (bench, run) REFERENCES archive.runs
);

CREATE TABLE archive.events (
    bench integer, id bigint, time bigint NOT NULL, kind text NOT NULL, level text NOT NULL, message text NOT NULL,
    simulated boolean NOT NULL, run bigint, who text, data text NOT NULL, PRIMARY KEY (bench, id)
);
CREATE TABLE archive.links (
    bench integer, id bigint, run bigint NOT NULL, event bigint, content text NOT NULL, previous text NOT NULL,
    hash text NOT NULL, PRIMARY KEY (bench, id)
);
CREATE TABLE archive.digests (bench integer, run bigint, digest text NOT NULL, PRIMARY KEY (bench, run));

-- The highest numbers that the bench has given to runs and links, by which a deleted one is noticed.
CREATE TABLE archive.counters (bench integer, name text, last bigint, PRIMARY KEY (bench, name, last));

CREATE FUNCTION archive.moment(ms bigint) RETURNS timestamptz LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS 'SELECT pg_catalog.to_timestamp(ms::double precision / 1000)';
CREATE INDEX ON archive.events (bench, archive.moment(time));

CREATE FUNCTION archive.may_add(own integer) RETURNS boolean LANGUAGE sql STABLE SET search_path = pg_catalog AS $$
    SELECT has_table_privilege('archive.roles', 'INSERT')
        OR EXISTS (SELECT FROM archive.roles WHERE name = current_user AND bench = own)
$$;

-- Row security would do the same, but it rules out COPY.
CREATE FUNCTION archive.only_own() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog AS $$
DECLARE
    lowest integer;
    highest integer;
BEGIN
    SELECT min(bench), max(bench) INTO lowest, highest FROM added;
    IF lowest <> highest OR (lowest IS NOT NULL AND NOT archive.may_add(lowest)) THEN
        RAISE insufficient_privilege USING MESSAGE = 'a role adds only the data of its own bench';
    END IF;
    RETURN NULL;
END $$;

DO $$
DECLARE
    one text;
BEGIN
    FOREACH one IN ARRAY ARRAY[
        'settings', 'channels', 'qualities', 'ticks', 'samples', 'tallies', 'runs', 'uses', 'endings', 'events',
        'links', 'digests', 'counters'
    ] LOOP
        EXECUTE format(
            'CREATE TRIGGER only_own AFTER INSERT ON archive.%I REFERENCING NEW TABLE AS added '
            'FOR EACH STATEMENT EXECUTE FUNCTION archive.only_own()', one
        );
    END LOOP;
END $$;

-- A month's partition is made apart and then attached, which waits for no reader and no other bench.
CREATE FUNCTION archive.make_room(moment timestamptz) RETURNS void LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET timezone = 'UTC' SET datestyle = 'ISO' AS $$
DECLARE
    month timestamptz := date_trunc('month', moment);
    part text := 'samples_' || to_char(month, 'YYYY_MM');
BEGIN
    PERFORM pg_advisory_xact_lock('archive.samples'::regclass::oid::bigint);
    IF NOT EXISTS (SELECT FROM pg_tables WHERE schemaname = 'archive' AND tablename = part) THEN
        EXECUTE format('CREATE TABLE archive.%I (LIKE archive.samples INCLUDING ALL)', part);
        EXECUTE format(
            'ALTER TABLE archive.samples ATTACH PARTITION archive.%I FOR VALUES FROM (%L) TO (%L)',
            part, month, month + interval '1 month'
        );
    END IF;
END $$;
REVOKE ALL ON FUNCTION archive.make_room FROM PUBLIC;

-- Named as in the bench's own view, so that a table's `reference` never mixes with the bench's.
-- As a union it is narrowed to the wanted bench and channel before any sample is looked at.
CREATE VIEW archive.named_channels AS
SELECT c.bench, c.id, b.name AS bench_name, c.name, c.unit, c.simulated, true AS live
FROM archive.channels c JOIN archive.benches b ON b.id = c.bench WHERE c.source = 'bench'
UNION ALL
SELECT c.bench, c.id, b.name, c.name || ' (run ' || max(u.run) || ')', c.unit, c.simulated, false
FROM archive.channels c JOIN archive.benches b ON b.id = c.bench
JOIN archive.uses u ON u.bench = c.bench AND u.channel = c.id
GROUP BY c.bench, c.id, b.name;

CREATE VIEW public.channels AS
SELECT bench_name AS bench, name AS channel, unit, simulated, live FROM archive.named_channels;

CREATE VIEW public.readings AS
SELECT s.time, c.name AS channel, s.value, c.unit, q.name AS quality, s.raw, c.simulated, c.bench_name AS bench
FROM archive.named_channels c
JOIN archive.samples s ON s.bench = c.bench AND s.channel = c.id
LEFT JOIN archive.qualities q ON q.bench = s.bench AND q.id = s.quality;

CREATE VIEW public.benches AS
SELECT b.name AS bench, archive.moment((SELECT max(time) FROM archive.ticks t WHERE t.bench = b.id)) AS last_tick
FROM archive.benches b;

CREATE VIEW public.runs AS
SELECT b.name AS bench, b.name || '/' || r.id AS run, r.procedure, r.origin, r.simulated,
    archive.moment(r.started) AS started, archive.moment(e.ended) AS ended, coalesce(e.status, 'running') AS status,
    e.verdict, e.item, e.serial, r.who
FROM archive.runs r JOIN archive.benches b ON b.id = r.bench
LEFT JOIN archive.endings e ON e.bench = r.bench AND e.run = r.id;

CREATE VIEW public.events AS
SELECT b.name AS bench, archive.moment(e.time) AS time, e.kind, e.level, e.message, e.simulated,
    b.name || '/' || e.run AS run, e.who
FROM archive.events e JOIN archive.benches b ON b.id = e.bench;
