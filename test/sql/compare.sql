-- Holds index scans against a sequential scan, whatever the access method.
--
-- The tables under test hold the same rows (id, geom) and one spatial index
-- each.  Probes are rows (id, q, r): a query geometry and a radius.

CREATE TABLE predicates (predicate text, has_radius boolean);
INSERT INTO predicates
SELECT p, p ~ 'dwithin|dfullywithin'
FROM unnest('{st_intersects, st_contains, st_within, st_covers, st_coveredby,
	st_containsproperly, st_touches, st_crosses, st_overlaps, st_equals, st_orderingequals,
	st_3dintersects, st_dwithin, st_dfullywithin, st_3ddwithin, st_3ddfullywithin}'::text[]) p;

-- Every predicate, with the indexed column in either place.
CREATE VIEW calls AS
SELECT predicate, row_position,
	format('%s(%s%s)', predicate, arguments, CASE WHEN has_radius THEN ', r' END) AS call
FROM predicates, (VALUES (1, 'geom, q'), (2, 'q, geom')) a(row_position, arguments);

-- All that an index can be asked: WHERE filter ORDER BY distance.
CREATE TABLE conditions (family text, filter text, distance text);
INSERT INTO conditions
SELECT 'operator', format('geom %s q', op), NULL
FROM unnest('{<<, &<, &&, &>, >>, ~=, ~, @, &<|, <<|, |>>, |&>}'::text[]) op
UNION ALL
SELECT 'predicate', call, NULL FROM calls
UNION ALL
VALUES ('operator', 'geom IS NULL', NULL),
	('operator', 'geom IS NOT NULL', NULL),
	('operator', 'geom &< q AND geom |&> q AND geom IS NOT NULL', NULL),
	('predicate', 'st_intersects(geom, q) AND geom &> q', NULL),
	('predicate', 'st_intersects(geom, q) AND st_dwithin(q, geom, r)', NULL),
	('order', NULL, 'geom <-> q'),
	('order', NULL, 'geom <#> q'),
	('order', 'geom &< q', 'q <#> geom'),
	('order', 'st_dwithin(geom, q, r)', 'q <-> geom');

-- The type of the rows and the probes.  A test of geography replaces this and the conditions.
CREATE FUNCTION tested_type() RETURNS text STABLE LANGUAGE sql RETURN 'geometry';

CREATE FUNCTION label(test conditions) RETURNS text LANGUAGE sql
RETURN concat_ws(' ', test.filter, 'ORDER BY ' || test.distance);

CREATE TYPE answer AS (tab regclass, scan text, probe int, ids int[], distances float8[],
	error text);

-- These return their arguments, but the planner expects many rows of the first.
CREATE FUNCTION as_many(INOUT q anyelement, INOUT r float8) RETURNS SETOF record STABLE ROWS 1e6
LANGUAGE plpgsql AS 'BEGIN RETURN NEXT; END';
CREATE FUNCTION as_one(INOUT q anyelement, INOUT r float8) RETURNS SETOF record STABLE ROWS 1
LANGUAGE plpgsql AS 'BEGIN RETURN NEXT; END';

-- Sets the planner to find a table's rows for the probe "p" in one way, and returns what follows
-- FROM.  Beside the ways of use_scan(), the rows may be the 'build side' or the 'probe side' of our
-- join node, or pass a 'filter' of our scan node.
CREATE FUNCTION rows_by(way text, tab text, filter text) RETURNS text LANGUAGE sql AS $$
	SELECT use_scan(CASE WHEN way ~ 'side' THEN 'sequential' WHEN way = 'filter' THEN 'plain' ELSE way END),
		set_config('enable_nestloop', (way !~ 'side')::text, true);
	SELECT format(CASE way
		WHEN 'build side' THEN '%s t JOIN as_many(p.q, p.r) v ON %s'
		WHEN 'probe side' THEN '%s t JOIN as_one(p.q, p.r) v ON %s'
		WHEN 'filter' THEN '%s t WHERE geom IS NOT NULL AND (%s) IS TRUE'
		ELSE '%s t WHERE %s' END, tab, filter);
$$;

CREATE FUNCTION require_way(statement text, way text, test conditions) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	IF way !~ 'side' THEN
		PERFORM require_scan(statement, replace(way, 'filter', 'plain'), test.filter IS NOT NULL,
			test.distance IS NOT NULL);
	-- PostGIS 3.7 turns a join by ST_OrderingEquals into one by =.
	ELSIF join_nodes(statement) IS NULL AND test.filter !~ 'orderingequals' THEN
		RAISE 'no join node in the plan of: %', statement;
	END IF;
END
$$;

-- One table's answer to each probe by one kind of scan.  The probes are rescans
-- within one statement, which is taken up again after a probe that raises.
CREATE FUNCTION answers(tab regclass, scan text, probes text, test conditions)
RETURNS SETOF answer
SET enable_seqscan = on SET enable_sort = on SET enable_indexscan = on
SET enable_bitmapscan = on SET enable_nestloop = on SET enable_memoize = off SET jit = off
SET max_parallel_workers_per_gather = 0 SET client_min_messages = error
LANGUAGE plpgsql AS $$
DECLARE
	statement text := format(
		'SELECT p.id, s.* FROM (SELECT * FROM %s p WHERE id > %%s ORDER BY id) p, LATERAL (
			SELECT coalesce(array_agg(id), ''{}''), array_agg(d) FILTER (WHERE %L)
			FROM (SELECT t.id, %s::float8 AS d FROM %s %s OFFSET 0) s) s',
		probes, test.distance IS NOT NULL, coalesce('(' || test.distance || ')', 'NULL'),
		rows_by(scan, tab::text, coalesce(test.filter, 'true')), 'ORDER BY ' || test.distance);
	result answer := (tab, scan, 0, NULL, NULL, NULL);
	done int := 0;
	reader refcursor;
BEGIN
	PERFORM require_way(format(statement, done), scan, test);
	LOOP
		BEGIN
			OPEN reader NO SCROLL FOR EXECUTE format(statement, done);
			LOOP
				FETCH reader INTO result.probe, result.ids, result.distances;
				EXIT WHEN NOT FOUND;
				done := result.probe;
				result.ids := ARRAY(SELECT unnest(result.ids) ORDER BY 1);
				RETURN NEXT result;
			END LOOP;
			CLOSE reader;
			RETURN;
		EXCEPTION WHEN OTHERS THEN
			EXECUTE format('SELECT min(id) FROM %s p WHERE id > %s', probes, done) INTO done;
			IF done IS NULL THEN
				RAISE;
			END IF;
			RETURN NEXT (tab, scan, done, NULL, NULL, SQLERRM)::answer;
		END;
	END LOOP;
END
$$;

-- These tables are scanned with rqtree.trust_boxes on, whatever the session's setting,
-- and are allowed the exception that goes with it.
CREATE TABLE trusting (tab regclass);

CREATE FUNCTION is_trusting(regclass) RETURNS boolean STABLE LANGUAGE sql
RETURN $1 IN (TABLE trusting);

CREATE FUNCTION trusting_answers(tab regclass, scan text, probes text, test conditions)
RETURNS SETOF answer SET rqtree.trust_boxes = on LANGUAGE sql AS $$
	SELECT * FROM answers(tab, scan, probes, test);
$$;

-- The ways in which a table is read.  The last table also takes one of those that need no index
-- condition.  Which one changes with its rows.  A view, which has no size, takes none.
CREATE FUNCTION ways_of(tab regclass, tables regclass[], test conditions) RETURNS text[] LANGUAGE sql
RETURN CASE
	WHEN test.distance IS NOT NULL THEN '{plain}'::text[]
	WHEN tab = tables[cardinality(tables)] AND test.filter ~ '^(st_\w+\([^()]*\)( <=? r)?|\w+ && \w+)$'
		AND pg_relation_size(tab) > 0
		AND (SELECT extversion FROM pg_extension WHERE extname = 'rqtree') NOT IN ('0.1.0', '0.2.0')
	THEN ARRAY['plain', 'bitmap', (ARRAY['build side', 'probe side', 'filter'])[
		1 + abs(hashtext(test.filter || pg_relation_size(tab)) % CASE test.family WHEN 'form' THEN 2 ELSE 3 END)]]
	ELSE '{plain,bitmap}' END;

-- The answers of a sequential scan, and of each index by each scan that applies.
CREATE FUNCTION all_answers(tables regclass[], probes text, test conditions)
RETURNS SETOF answer LANGUAGE sql AS $$
	SELECT * FROM answers(tables[1], 'sequential', probes, test)
	UNION ALL
	SELECT a.*
	FROM unnest(tables) t, unnest(ways_of(t, tables, test)) s,
		LATERAL (SELECT * FROM answers(t, s, probes, test) WHERE NOT is_trusting(t)
			UNION ALL SELECT * FROM trusting_answers(t, s, probes, test) WHERE is_trusting(t)) a;
$$;

-- All that PostGIS says of one pair: its values, and 'error' if it raises one.
-- It prepares an argument that it sees twice in a row, and GEOS indexes that on
-- the next use.  So the pair is asked cold and, if "warm" is set, also after itself
-- and after one or two pairs, small or as large, that share an argument.
CREATE FUNCTION outcomes(test conditions, geom geometry, q geometry, r float8, warm boolean)
RETURNS text[] SET client_min_messages = error LANGUAGE plpgsql AS $$
DECLARE
	statement text := format('SELECT CASE WHEN %s THEN (%s)::text ELSE ''false'' END
		FROM unnest($1::%3$s[], $2::%3$s[]) v(geom, q), (VALUES ($3)) radius(r)',
		coalesce(test.filter, 'true'), coalesce(test.distance, 'true'), tested_type());
	earlier record;
	reader refcursor;
	left_before int;
	said text;
	seen text[] := '{}';
BEGIN
	FOR earlier IN
		SELECT '{}'::geometry[] AS geoms, '{}'::geometry[] AS qs
		UNION ALL
		SELECT geoms[first:last], qs[first:last]
		FROM (VALUES (ARRAY[geom, geom], ARRAY[q, q]),
				(ARRAY[ST_Envelope(q), ST_BoundingDiagonal(q)], ARRAY[q, q]),
				(ARRAY[ST_FlipCoordinates(geom), ST_Reverse(geom)], ARRAY[q, q]),
				(ARRAY[geom, geom], ARRAY[ST_Envelope(geom), ST_BoundingDiagonal(geom)]),
				(ARRAY[geom, geom], ARRAY[ST_FlipCoordinates(q), ST_Reverse(q)])) v(geoms, qs),
			(VALUES (1, 1), (2, 2), (1, 2)) slice(first, last)
		WHERE warm
	LOOP
		left_before := cardinality(earlier.qs);
		BEGIN
			OPEN reader NO SCROLL FOR EXECUTE statement
			USING earlier.geoms || geom, earlier.qs || q, r;
			LOOP
				FETCH reader INTO said;
				EXIT WHEN left_before = 0;
				left_before := left_before - 1;
			END LOOP;
			CLOSE reader;
			seen := seen || said;
		EXCEPTION WHEN OTHERS THEN
			IF left_before = 0 THEN
				seen := seen || 'error'::text;
			END IF;
		END;
	END LOOP;
	RETURN seen;
END
$$;

-- The parts of an AND may be evaluated in any order, so each is tried alone.
CREATE FUNCTION can_raise(test conditions, geom geometry, q geometry, r float8, warm boolean)
RETURNS boolean LANGUAGE sql
RETURN (SELECT bool_or('error' = ANY (outcomes((test.family, part, test.distance), geom, q, r, warm)))
	FROM string_to_table(coalesce(test.filter, 'true'), ' AND ') part);

CREATE FUNCTION is_unstable(filter text, geom geometry, q geometry, r float8)
RETURNS boolean LANGUAGE sql
RETURN outcomes(('predicate', filter, NULL), geom, q, r, true) @> '{true,false}';

-- Whether a kind of scan leaves a row to PostGIS.  The probe is repeated, since a scan
-- decides more once it has prepared its query.  Only PostGIS raises internal errors here.
CREATE FUNCTION is_left_to_postgis(got answer, row_id int, filter text, q geometry, r float8)
RETURNS boolean SET client_min_messages = error SET enable_memoize = off SET enable_material = off
SET enable_seqscan = on SET enable_sort = on SET enable_indexscan = on SET enable_bitmapscan = on
SET enable_nestloop = on SET max_parallel_workers_per_gather = 0 SET jit = off SET track_functions = 'all'
SET rqtree.trust_boxes = off LANGUAGE plpgsql AS $$
DECLARE
	repeats CONSTANT int := 8;
	before bigint := predicate_calls();
	statement text := format('SELECT FROM unnest(%L::%s[], %L::float8[]) p(q, r), LATERAL (SELECT FROM %s OFFSET 0) s',
		array_fill(q, ARRAY[repeats]), tested_type(), array_fill(r, ARRAY[repeats]),
		rows_by(got.scan, format('(SELECT * FROM %s WHERE id = %s)', got.tab, row_id), filter));
BEGIN
	PERFORM set_config('rqtree.trust_boxes', is_trusting(got.tab)::text, true),
		require_way(statement, got.scan, ('predicate', filter, NULL));
	EXECUTE statement;
	RETURN predicate_calls() - before >= repeats;
EXCEPTION WHEN internal_error THEN
	RETURN true;
END
$$;

-- Whether PostGIS's wavering accounts for a row that a scan has, or lacks.  It excuses no verdict
-- of ours, unless that is the answer of geography's uncached algorithm, which is the true one.
-- Each part of an AND has a cache of its own, and so is tried alone.
CREATE FUNCTION is_postgis_to_blame(got answer, row_id int, filter text, geom geometry, q geometry,
	r float8)
RETURNS boolean LANGUAGE sql
RETURN EXISTS (SELECT FROM string_to_table(filter, ' AND ') part WHERE CASE
	WHEN NOT is_unstable(part, geom, q, r) THEN false
	WHEN tested_type() = 'geography'
		AND outcomes(('predicate', filter, NULL), geom, q, r, false) = ARRAY[(row_id = ANY (got.ids))::text]
		THEN true
	ELSE is_left_to_postgis(got, row_id, part, q, r) END);

-- The answers to one probe with some rows out of sight, so that an error on one
-- row does not excuse the others.  The rows are back on return.
CREATE FUNCTION answers_without(hidden int[], tables regclass[], probes text, probe int,
	test conditions)
RETURNS answer[] LANGUAGE plpgsql AS $$
DECLARE
	tab regclass;
	result answer[];
BEGIN
	FOREACH tab IN ARRAY tables LOOP
		EXECUTE format('DELETE FROM %s WHERE id = ANY ($1)', tab) USING hidden;
	END LOOP;
	result := ARRAY(SELECT a FROM all_answers(tables,
		format('(SELECT * FROM %s p WHERE id = %s)', probes, probe), test) a);
	RAISE SQLSTATE 'RQ000';
EXCEPTION WHEN SQLSTATE 'RQ000' THEN
	RETURN result;
END
$$;

-- outcome    meaning
-- agreed     the sequential scan's answer to a probe, which had "matches" rows
-- raises     PostGIS raises an error on this pair, so it has no right answer
-- unstable   the scans differ on this pair, because PostGIS differs from itself
-- left out   this row's box is beyond the radius, and the table trusts boxes or PostGIS wavers
-- late       a trusting table has this row out of order, and its box is beyond its distance
-- wrong      any other difference
CREATE TYPE finding AS (outcome text, condition text, probe int, row_id int, matches int,
	detail text);

-- Whether the gap between two geometries' exact boxes is wider than a distance.
CREATE FUNCTION is_box_beyond(a geometry, b geometry, distance float8) RETURNS boolean LANGUAGE sql
RETURN (SELECT gap > distance AND gap < 'Infinity'
	FROM (SELECT point(0, 0) <-> point(
		greatest(ST_XMin(a) - ST_XMax(b), ST_XMin(b) - ST_XMax(a), 0),
		greatest(ST_YMin(a) - ST_YMax(b), ST_YMin(b) - ST_YMax(a), 0))) v(gap));

-- From PostGIS 3.7 on, ST_DWithin gives a large, cached geometry to GEOS, which also measures to
-- a hole outside its shell.  With a cold cache it says false, as the boxes do.
CREATE FUNCTION is_near_only_when_warm(filter text, geom geometry, q geometry, r float8)
RETURNS boolean LANGUAGE sql
RETURN CASE WHEN tested_type() = 'geometry' AND filter ~ '^st_dwithin'
		AND NOT (ST_IsValid(geom, 0) AND ST_IsValid(q, 0))
	THEN outcomes(('predicate', filter, NULL), geom, q, r, false) = '{false}'
		AND is_unstable(filter, geom, q, r)
	ELSE false END;

-- Each distance in an answer that follows a greater one, and a row to account for it.
-- That is one which PostGIS puts at this distance although its box is further, or null.
CREATE FUNCTION late_rows(got answer, test conditions, q geometry) RETURNS TABLE (distance float8, row_id int)
LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format($q$
		WITH late AS (
			SELECT d, row_number() OVER (PARTITION BY d) AS n
			FROM (SELECT d, max(coalesce(d, 'NaN')) OVER (ORDER BY i) AS highest
				FROM unnest($1) WITH ORDINALITY u(d, i)) s
			WHERE d < highest),
		erring AS (
			SELECT id, d, row_number() OVER (PARTITION BY d) AS n
			FROM (SELECT id, geom::geometry, %s AS d FROM %s, CAST($2 AS %s) q WHERE id = ANY ($3) OFFSET 0) s
			WHERE is_box_beyond(geom, $2, d))
		SELECT d, id FROM late LEFT JOIN erring USING (d, n)$q$, test.distance, got.tab, tested_type())
	USING got.distances, q, got.ids;
END
$$;

-- ST_Distance rounds to 1e-8 m.  On a sphere, such as SRID 4047, the side can depend on the argument that PostGIS has cached.
CREATE FUNCTION is_rounded_apart(a float8, b float8, test conditions, q geometry) RETURNS boolean LANGUAGE sql
RETURN coalesce(tested_type() = 'geography' AND test.distance ~ '^st_distance' AND ST_SRID(q) = 4047 AND abs(a - b) < 1.5e-8, false);

-- How one index's answer departs from the sequential scan's, up to ten wrong rows.
CREATE FUNCTION judge(got answer, expected answer, test conditions, q geometry, r float8)
RETURNS TABLE (outcome text, row_id int, detail text) LANGUAGE plpgsql AS $$
DECLARE
	surplus bigint;
	geom geometry;
	wrong int := 0;
BEGIN
	IF got.error IS NOT NULL OR expected.error IS NOT NULL THEN
		RETURN QUERY VALUES ('wrong', NULL::int,
			coalesce('raised: ' || got.error, 'the sequential scan raised: ' || expected.error));
		RETURN;
	END IF;

	IF is_trusting(got.tab) AND test.distance ~ '<->|st_distance' THEN
		RETURN QUERY
			SELECT CASE WHEN l.row_id IS NULL THEN 'wrong' ELSE 'late' END, l.row_id,
				format('distance %s is out of order', l.distance)
			FROM late_rows(got, test, q) l;
		got.distances := ARRAY(SELECT unnest(got.distances) ORDER BY 1);
	END IF;

	IF got.ids <> expected.ids THEN
		FOR row_id, surplus IN
			SELECT id, sum(n)
			FROM (SELECT unnest(got.ids), 1 UNION ALL SELECT unnest(expected.ids), -1) u(id, n)
			GROUP BY id HAVING sum(n) <> 0 ORDER BY id
		LOOP
			EXECUTE format('SELECT geom FROM %s WHERE id = $1', expected.tab) INTO geom USING row_id;
			detail := CASE
				WHEN surplus < 0 THEN 'missing'
				WHEN cardinality(array_positions(got.ids, row_id)) > 1 THEN 'repeated'
				ELSE 'extra' END;
			outcome := CASE
				WHEN detail = 'missing'
					AND (is_trusting(got.tab) OR is_near_only_when_warm(test.filter, geom, q, r))
					AND test.filter ~ CASE tested_type() WHEN 'geography' THEN 'st_|<->'
						ELSE '^st_(3d|dwithin|dfullywithin)|st_distance|<->' END
					AND is_box_beyond(geom, q, CASE WHEN test.filter ~ '\mr\M' THEN r ELSE 0 END)
					THEN 'left out'
				WHEN detail <> 'repeated' AND test.filter ~ '^st_'
					AND is_postgis_to_blame(got, row_id, test.filter, geom, q, r) THEN 'unstable'
				ELSE 'wrong' END;
			RETURN NEXT;
			wrong := wrong + (outcome = 'wrong')::int;
			EXIT WHEN wrong = 10;
		END LOOP;

		-- An excused row does not excuse the order of the others.
		RETURN QUERY SELECT 'wrong', NULL::int, 'the distances are out of order'
			WHERE got.distances <> ARRAY(SELECT unnest(got.distances) ORDER BY 1);
	ELSE
		RETURN QUERY
			SELECT 'wrong', NULL::int, format('distance %s is %L, not %L', n, a, b)
			FROM unnest(got.distances, expected.distances) WITH ORDINALITY u(a, b, n)
			WHERE a IS DISTINCT FROM b AND NOT is_rounded_apart(a, b, test, q) LIMIT 1;
	END IF;
END
$$;

CREATE FUNCTION compare(tables regclass[], probes text, test conditions)
RETURNS SETOF finding SET enable_seqscan = on LANGUAGE plpgsql AS $$
DECLARE
	p record;
	q geometry;
	r float8;
	warm boolean;
	hidden int[];
	expected answer;
BEGIN
	FOR p IN
		SELECT a.probe AS id, array_agg(a) AS answers, count(a.error) > 0 AS raised
		FROM all_answers(tables, probes, test) a GROUP BY a.probe ORDER BY a.probe
	LOOP
		EXECUTE format('SELECT q, r FROM %s p WHERE id = $1', probes) INTO q, r USING p.id;

		-- Most errors show cold, which is cheaper to try.
		hidden := '{}';
		FOREACH warm IN ARRAY '{false,true}'::boolean[] LOOP
			EXIT WHEN NOT p.raised;
			EXECUTE format('SELECT ARRAY(SELECT id FROM %s WHERE can_raise($1, geom::geometry, $2, $3, $4))',
				tables[1])
			INTO hidden USING test, q, r, warm;
			CONTINUE WHEN hidden = '{}';
			p.answers := answers_without(hidden, tables, probes, p.id, test);
			p.raised := EXISTS (SELECT FROM unnest(p.answers) a WHERE a.error IS NOT NULL);
		END LOOP;
		RETURN QUERY SELECT 'raises', label(test), p.id, unnest(hidden), NULL::int, NULL;

		SELECT * INTO STRICT expected FROM unnest(p.answers) a WHERE a.scan = 'sequential';
		RETURN NEXT ('agreed', label(test), p.id, NULL, cardinality(expected.ids), NULL)::finding;
		RETURN QUERY
			SELECT j.outcome, label(test), p.id, j.row_id, NULL::int,
				format('%s scan of %s: %s', a.scan, a.tab, j.detail)
			FROM unnest(p.answers) a, judge(a, expected, test, q, r) j
			WHERE a.scan <> 'sequential'
				AND (a.error IS NOT NULL
					OR (a.ids, a.distances) IS DISTINCT FROM (expected.ids, expected.distances));
	END LOOP;
END
$$;

-- Compares under each condition whose family or text matches a pattern.
CREATE FUNCTION findings(tables regclass[], probes text, pattern text)
RETURNS SETOF finding SET jit = off LANGUAGE sql AS $$
	SELECT f.*
	FROM (SELECT c FROM conditions c WHERE c.family ~ pattern OR label(c) ~ pattern OFFSET 0) s,
		compare(tables, probes, s.c) f;
$$;

-- The first few wrong answers.  A comparison of empty results counts as one.
CREATE FUNCTION disagreements(tables regclass[] DEFAULT '{}', pattern text DEFAULT '',
	probes text DEFAULT 'probes')
RETURNS SETOF text LANGUAGE sql AS $$
	WITH f AS MATERIALIZED (
		SELECT * FROM findings(coalesce(nullif(tables, '{}'), '{built,inserted}'::text[]::regclass[]),
			probes, pattern))
	(SELECT concat_ws(', ', condition, 'probe ' || probe, 'row ' || row_id, detail)
		FROM f WHERE outcome = 'wrong' LIMIT 20)
	UNION ALL
	SELECT 'no probe matched any row' WHERE NOT EXISTS (SELECT FROM f WHERE matches > 0);
$$;

-- What rqtree_check finds in all of the database's indexes of a method.
CREATE FUNCTION index_faults(method name DEFAULT tested_method()) RETURNS SETOF text
LANGUAGE plpgsql AS $$
DECLARE
	index regclass;
BEGIN
	FOR index IN
		SELECT c.oid FROM pg_class c JOIN pg_am a ON a.oid = c.relam
		WHERE a.amname = method AND c.relkind = 'i' ORDER BY c.relname
	LOOP
		RETURN QUERY SELECT format('%s: %s', index, f) FROM rqtree_check(index, true) f LIMIT 20;
	END LOOP;
	IF NOT FOUND THEN
		RETURN NEXT 'there is no index to check';
	END IF;
END
$$;
