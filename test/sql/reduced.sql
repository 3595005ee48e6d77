-- Holds distances and overlays of large shapes against PostGIS's own.  This needs
-- coverages.sql and globe.sql.

-- Each small geometry is aimed at one large one.
CREATE TABLE large (id serial, geom geometry, geog geography);
CREATE TABLE aimed (id serial, large int, geom geometry, geog geography);
CREATE INDEX ON large USING rqtree (geom);
CREATE INDEX ON large USING rqtree (geog);

-- A point, a line or a window at an edge, or a shape near that.
CREATE FUNCTION aimed_at_edge(a geometry, b geometry, size float8) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
	x float8 := ST_X(a) + size * uniform(-1, 1);
	y float8 := ST_Y(a) + size * uniform(-1, 1);
	middle geometry := ST_Point((ST_X(a) + ST_X(b)) / 2, (ST_Y(a) + ST_Y(b)) / 2);
	near geometry := ST_Point(x, y);
BEGIN
	RETURN CASE roll(1, 16)
		WHEN 1 THEN pick(a, middle, nudged(a))
		WHEN 2 THEN ST_MakeLine(pick(a, middle, nudged(a)), pick(b, near))
		WHEN 3 THEN ST_MakePolygon(ST_MakeLine(ARRAY[a, pick(b, b, middle), near, a]))
		WHEN 4 THEN ST_Envelope(ST_MakeLine(a, pick(b, near)))
		WHEN 5 THEN ST_MakeEnvelope(round(x), round(y), round(x) + roll(1, 4), round(y) + roll(1, 4))
		WHEN 6 THEN ST_Force3DZ(ST_MakeLine(pick(a, near, near), ST_Point(x + size, y - size)), uniform(0, 9))
		WHEN 7 THEN (SELECT place(shape(kind, roll(4, 40)), size, x, y) FROM kinds ORDER BY random() LIMIT 1)
		WHEN 8 THEN place(shape('holed', roll(12, 300)), size, x, y)
		WHEN 9 THEN place(shape(pick('multipoint', 'multiline', 'multipolygon', 'island'), 12), size, x, y)
		WHEN 10 THEN place(shape(pick('segment', 'line'), 6), size, x, y)
		WHEN 11 THEN place(shape('segment', 2), size, x, y)
		WHEN 12 THEN place(blob(6), size, x, y)
		WHEN 13 THEN place(shape('rectangle', 4), size, x, y)
		ELSE near END;
END
$$;

-- Aims so many geometries at each large one, of sizes up to a share of that.
CREATE PROCEDURE aim(count int, share float8) LANGUAGE sql AS $$
	INSERT INTO aimed (large, geom)
	SELECT id, ST_SetSRID(aimed_at_edge(a, b, share * width * 10 ^ uniform(-2, 0)), srid)
	FROM (SELECT id, ST_XMax(geom) - ST_XMin(geom), ST_SRID(geom),
				ARRAY(SELECT ST_SetSRID(ST_Force2D(p.geom), 0) FROM ST_DumpPoints(geom) p)
			FROM large OFFSET 0) l(id, width, srid, vertices),
		LATERAL (SELECT vertices[at], vertices[at + 1]
			FROM (SELECT roll(1, cardinality(vertices) - 1) FROM generate_series(1, count) OFFSET 0) r(at)
			OFFSET 0) e(a, b)
	ORDER BY random();
$$;

-- The cells of a grid, merged at random.  They make holes, and rings that touch.
CREATE FUNCTION patchwork(side int) RETURNS geometry LANGUAGE sql
RETURN (SELECT ST_Union(ST_MakeEnvelope(x, y, x + 1, y + 1))
	FROM generate_series(1, side) x, generate_series(1, side) y WHERE random() + 0 * x * y < 0.62);

-- Returns how often PostGIS's functions of these names have had whole arguments.
CREATE FUNCTION whole_calls(VARIADIC names text[]) RETURNS bigint LANGUAGE sql
RETURN (SELECT coalesce(sum(calls), 0) FROM pg_stat_xact_user_functions WHERE funcname = ANY (names));

-- Measures each pair in a scan of ours, and without one.  "distance" has l and a
-- for the two columns.  "share" is that of the pairs that PostGIS did not get whole.
CREATE FUNCTION compare_distances(col text, distance text, OUT share float8, OUT faults text)
SET enable_seqscan = off SET track_functions = 'all' LANGUAGE plpgsql AS $$
DECLARE
	names text[] := '{st_distance, geometry_distance_centroid, geography_distance_knn}';
	before bigint := whole_calls(VARIADIC names);
	call text := regexp_replace(distance, '\m[la]\M', '\&.' || col, 'g');
BEGIN
	EXECUTE format('CREATE TEMP TABLE ours AS SELECT a.id, d FROM aimed a, LATERAL (
		SELECT %s AS d FROM large l WHERE l.%2$I IS NOT NULL AND l.id = a.large OFFSET 0) s
		WHERE a.%2$I IS NOT NULL', call, col);
	share := 1 - (whole_calls(VARIADIC names) - before) / (SELECT count(*) FROM ours)::float8;
	EXECUTE format($q$SELECT string_agg(format('%%s from row %%s: %%s, not %%s', ST_AsEWKT(a.%2$I::geometry, 17),
			l.id, d, %1$s), E'\n')
		FROM ours JOIN aimed a USING (id) JOIN large l ON l.id = a.large
		WHERE float8send(d) IS DISTINCT FROM float8send(%1$s)$q$, call, col) INTO faults;
	DROP TABLE ours;
END
$$;

-- Returns an overlay's result with its parts and vertices in a standard order, or its error.
-- The translation turns -0 into 0: where both meet in one vertex, GEOS keeps whichever came first.
CREATE FUNCTION outcome(function text, a geometry, b geometry) RETURNS text
SET client_min_messages = error LANGUAGE plpgsql AS $$
DECLARE
	result geometry;
BEGIN
	CASE function
	WHEN 'rqtree_intersection' THEN result := rqtree_intersection(a, b);
	WHEN 'rqtree_difference' THEN result := rqtree_difference(a, b);
	WHEN 'st_intersection' THEN result := ST_Intersection(a, b);
	WHEN 'st_difference' THEN result := ST_Difference(a, b);
	END CASE;
	RETURN encode(ST_AsEWKB(CASE WHEN ST_IsEmpty(result) OR ST_HasArc(result) THEN result
		ELSE ST_Normalize(ST_Translate(result, 0, 0, 0)) END), 'hex');
EXCEPTION WHEN internal_error THEN
	RETURN 'error: ' || SQLERRM;
END
$$;

-- GEOS looks a little beyond the box that two geometries share.  An invalid place there
-- may make it fail, or move the result's vertices by a rounding error.
CREATE FUNCTION is_spoilt_by_other_place(a geometry, b geometry, result text, wanted text) RETURNS boolean
LANGUAGE sql
RETURN CASE WHEN result LIKE 'error%' OR (ST_IsValid(a, 0) AND ST_IsValid(b, 0)) THEN false
	WHEN wanted NOT LIKE 'error%' THEN ST_HausdorffDistance(result::geometry, wanted::geometry) < 1e-9
	ELSE (SELECT NOT (place && a AND place && b)
		FROM regexp_match(wanted, 'TopologyException.* at (?:or near point )?([-\d.e]+) ([-\d.e]*\d)') m,
			ST_Point(m[1]::float8, m[2]::float8) place) END;

-- Compares an overlay, of which the large geometry is argument number "side".
CREATE FUNCTION compare_overlays(operation text, side int, OUT share float8, OUT faults text)
SET track_functions = 'all' LANGUAGE plpgsql AS $$
DECLARE
	before bigint := whole_calls('st_' || operation);
BEGIN
	CREATE TEMP TABLE ours AS
	SELECT a.id, CASE side WHEN 1 THEN outcome('rqtree_' || operation, l.geom, a.geom)
		ELSE outcome('rqtree_' || operation, a.geom, l.geom) END AS result
	FROM aimed a JOIN large l ON l.id = a.large;
	share := 1 - (whole_calls('st_' || operation) - before) / (SELECT count(*) FROM ours)::float8;
	SELECT string_agg(format('%s with row %s: %s, not %s', ST_AsEWKT(a.geom, 17), l.id,
		left(result, 200), left(wanted, 200)), E'\n') INTO faults
	FROM ours JOIN aimed a USING (id) JOIN large l ON l.id = a.large,
		outcome('st_' || operation, CASE side WHEN 1 THEN l.geom ELSE a.geom END,
			CASE side WHEN 1 THEN a.geom ELSE l.geom END) wanted
	WHERE result IS DISTINCT FROM wanted
		AND is_spoilt_by_other_place(l.geom, a.geom, result, wanted) IS NOT TRUE;
	DROP TABLE ours;
END
$$;
