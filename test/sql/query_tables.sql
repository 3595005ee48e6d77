-- The tables that generated queries read.  Each access method has a schema of its own
-- name, with the same rows in the same places, and so the same statistics.

CREATE ROLE reader;

-- "ok" is set for a valid point, line or polygon in SRID 3857.  Rows in another SRID
-- belong to the owner 'stranger'.
CREATE TABLE stock (id int, class text, kind int, region int, owner text, ok boolean, visits int,
	geom geometry);
CREATE TABLE probes (id serial PRIMARY KEY, q geometry);
GRANT SELECT ON probes TO reader;

-- The planner folds a call of this into a constant, and statements stay short.
CREATE FUNCTION probe(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
	RETURN (SELECT q FROM public.probes WHERE id = n);
END
$$;

-- The planner inlines this, and finds ST_Intersects by the search_path of the moment.
CREATE FUNCTION meets(a geometry, b geometry) RETURNS boolean IMMUTABLE PARALLEL SAFE LANGUAGE sql
AS 'SELECT ST_Intersects(a, b)';

CREATE PROCEDURE fill_stock() SET client_min_messages = error LANGUAGE sql AS $$
	TRUNCATE stock;
	INSERT INTO stock
	SELECT row_number() OVER (), class, roll(0, 9), roll(0, 2),
		CASE class WHEN 'foreign' THEN 'stranger' ELSE pick('me', 'me', 'you') END,
		class IN ('point', 'ordinary', 'zone') AND ST_IsValid(geom), 0,
		ST_SetSRID(geom, CASE class WHEN 'foreign' THEN 4326 ELSE 3857 END)
	FROM (SELECT * FROM (
		SELECT 'point', ST_Point(roll(0, 400) / 4.0, roll(0, 400) / 4.0) FROM generate_series(1, 500)
		UNION ALL SELECT 'ordinary', geom FROM shapes('ordinary', 260, 24, 6)
		UNION ALL SELECT 'invalid', geom FROM shapes('invalid', 12, 24, 8)
		UNION ALL SELECT 'other', geom FROM shapes('other', 8, 12, 5)
		UNION ALL SELECT 'quantized', ST_QuantizeCoordinates(geom, 1) FROM shapes('ordinary', 13, 12, 8)
		UNION ALL SELECT 'foreign', geom FROM shapes('ordinary', 26, 12, 8)
		UNION ALL SELECT 'void', geom FROM oddities WHERE class IN ('empty', 'null')
		UNION ALL
		SELECT 'zone', place(shape(kind, n), uniform(10, 30), uniform(10, 90), uniform(10, 90))
		FROM unnest('{polygon, holed, multipolygon, island, comb, line}'::text[]) kind,
			unnest('{60, 300}'::int[]) n
		UNION ALL
		SELECT 'invalid zone', place(shape(kind, 200), 15, uniform(10, 90), uniform(10, 90))
		FROM unnest('{overlapping parts, hole across}'::text[]) kind) s
		ORDER BY random()) v(class, geom);
$$;

-- The policy and the view below rely on probes 33 and 34 being large and valid.
CREATE PROCEDURE fill_probes() LANGUAGE sql AS $$
	TRUNCATE probes RESTART IDENTITY;
	INSERT INTO probes (q)
	SELECT ST_SetSRID(q, 3857) FROM (
		SELECT place(shape(kind, n), uniform(10, 45), uniform(20, 80), uniform(20, 80))
		FROM unnest('{rectangle, rectangle, polygon, polygon, holed, multipolygon, comb, line}'::text[]) kind,
			unnest('{8, 12, 30, 120}'::int[]) n
		UNION ALL SELECT place(shape(kind, 20), 80, 50, 50) FROM unnest('{polygon, holed, comb}'::text[]) kind
		UNION ALL SELECT ST_MakeEnvelope(-5, -5, 95, 105)
		UNION ALL SELECT ST_Point(uniform(0, 100), uniform(0, 100)) FROM generate_series(1, 4)
		UNION ALL (SELECT geom FROM stock WHERE class = 'ordinary' ORDER BY id LIMIT 3)
		UNION ALL (SELECT geom FROM stock WHERE class = 'zone' ORDER BY id LIMIT 1)
		UNION ALL SELECT ST_QuantizeCoordinates(place(blob(12), 30, 50, 50), 1)
		UNION ALL
		SELECT place(shape(kind, 16), 25, uniform(20, 80), uniform(20, 80))
		FROM unnest('{overlapping parts, bow-tie, collection, curve polygon}'::text[]) kind
		UNION ALL VALUES ('POLYGON EMPTY'::geometry), (NULL)) v(q);
$$;

-- Fills a table with some of the stock, and indexes it.  Then some rows are updated and
-- some deleted, so that scans meet chains of row versions, and dead entries.
CREATE PROCEDURE furnish(method text, tab text, filter text, key text DEFAULT '(geom)')
LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format($q$
		INSERT INTO %2$I SELECT * FROM stock WHERE %3$s;
		CREATE INDEX ON %2$I USING %1$I %4$s;
		CREATE INDEX ON %2$I (id);
		CREATE INDEX ON %2$I (kind);
		UPDATE %2$I SET visits = 1 WHERE id %% 7 = 0;
		DELETE FROM %2$I WHERE id %% 31 = 0 AND class IN ('point', 'ordinary');
		ANALYZE %2$I$q$, method, tab, filter, key);
END
$$;

CREATE PROCEDURE make_schema(method text) SET search_path = public SET client_min_messages = error
LANGUAGE plpgsql AS $$
DECLARE
	small text := $q$class !~ 'zone|foreign' AND (class <> 'point' OR id % 8 = 0)$q$;
	mixed text := format($q$%s OR class = 'foreign'$q$, small);
	points text := $q$class IN ('point', 'void')$q$;
	deep text := '(geom)' || CASE WHEN method = 'gist' THEN '' ELSE ' WITH (node_capacity = 8)' END;
	tab text;
BEGIN
	EXECUTE format('DROP SCHEMA IF EXISTS %1$I CASCADE; CREATE SCHEMA %1$I', method);
	PERFORM set_config('search_path', method || ', public', true);

	FOREACH tab IN ARRAY '{parcels, sites, zones, mixed, guarded, fenced, partial, derived, family}'::text[]
	LOOP
		EXECUTE format('CREATE TABLE %I (LIKE stock) WITH (fillfactor = 80)', tab);
	END LOOP;
	CALL furnish(method, 'parcels', small);
	CALL furnish(method, 'sites', points);
	CALL furnish(method, 'zones', $q$class ~ 'zone'$q$);
	CALL furnish(method, 'mixed', mixed, deep);
	CALL furnish(method, 'partial', mixed, '(geom) WHERE ok');
	CALL furnish(method, 'derived', small, '(ST_Envelope(geom))');
	EXECUTE format('CREATE INDEX ON derived USING %I (geom) WHERE kind < 5', method);

	-- With a page for each row, a bitmap outgrows the least work_mem.
	CREATE TABLE sparse (LIKE stock, padding text DEFAULT repeat('x', 500)) WITH (fillfactor = 10);
	INSERT INTO sparse
	SELECT id + 1000 * i, class, kind, region, owner, ok, 0, ST_Translate(geom, i / 8.0, 0)
	FROM stock, generate_series(1, 2) i WHERE class = 'point';
	CALL furnish(method, 'sparse', $q$class !~ 'zone|foreign|point'$q$);

	CALL furnish(method, 'guarded', mixed);
	CALL furnish(method, 'fenced', mixed, deep);
	IF method <> 'gist' THEN
		ALTER INDEX guarded_geom_idx SET (leakproof);
		ALTER INDEX mixed_geom_idx SET (leakproof);
	END IF;
	ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
	ALTER TABLE fenced ENABLE ROW LEVEL SECURITY;
	CREATE POLICY known ON guarded USING (owner <> 'stranger');
	CREATE POLICY inside ON fenced USING (ok AND owner = 'me' AND ST_Intersects(geom, probe(33)));
	CREATE VIEW barrier WITH (security_barrier) AS
	SELECT * FROM mixed WHERE ok AND ST_DWithin(geom, probe(34), 5);
	CREATE VIEW united AS SELECT * FROM parcels UNION ALL SELECT * FROM zones;

	-- The child's columns have other numbers than its parent's.
	CREATE TABLE child (geom geometry, extra int, id int, class text, kind int, region int,
		owner text, ok boolean, visits int);
	ALTER TABLE child INHERIT family;
	INSERT INTO child (id, class, kind, region, owner, ok, visits, geom)
	SELECT * FROM stock WHERE class IN ('ordinary', 'invalid');
	CALL furnish(method, 'family', points);
	EXECUTE format('CREATE INDEX ON child USING %I (geom); ANALYZE child', method);

	FOREACH tab IN ARRAY '{split_parcels, split_sites}'::text[] LOOP
		EXECUTE format('CREATE TABLE %I (LIKE stock) PARTITION BY LIST (region)', tab);
		FOR i IN 0 .. 2 LOOP
			EXECUTE format('CREATE TABLE %I PARTITION OF %I FOR VALUES IN (%s)', tab || i, tab, i);
		END LOOP;
	END LOOP;
	CALL furnish(method, 'split_parcels', small, deep);
	CALL furnish(method, 'split_sites', points);

	EXECUTE format('GRANT USAGE ON SCHEMA %1$I TO reader;
		GRANT ALL ON ALL TABLES IN SCHEMA %1$I TO reader', method);
END
$$;
