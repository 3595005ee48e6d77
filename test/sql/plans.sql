-- Choosing a kind of scan, and reading from the plan which one was used.

-- Leaves the planner one way to read a table until the transaction ends:
-- 'sequential', 'plain' or 'bitmap'.
CREATE FUNCTION use_scan(scan text) RETURNS void LANGUAGE sql AS $$
	SELECT set_config('enable_seqscan', (scan = 'sequential')::text, true),
		set_config('enable_sort', (scan = 'sequential')::text, true),
		set_config('enable_indexscan', (scan = 'plain')::text, true),
		set_config('enable_bitmapscan', (scan = 'bitmap')::text, true);
$$;

-- The nodes of a statement's plan that read a table or an index.  Geometry
-- constants are shown as G, and casts are left out.
CREATE FUNCTION scans(statement text)
RETURNS TABLE (node text, source text, condition text, ordering text, filtered boolean)
LANGUAGE plpgsql AS $$
DECLARE
	plan text;
BEGIN
	EXECUTE 'EXPLAIN (FORMAT JSON, COSTS OFF) ' || statement INTO plan;
	plan := regexp_replace(plan, $r$'[0-9A-F]{18,}'::geometry$r$, 'G', 'g');
	plan := regexp_replace(plan, '::(text|double precision)', '', 'g');
	RETURN QUERY
		SELECT coalesce(n->>'Custom Plan Provider', n->>'Node Type'),
			coalesce(n->>'Index Name', n->>'Relation Name'),
			n->>'Index Cond', n->>'Order By', n ? 'Filter'
		FROM jsonb_path_query(plan::jsonb,
			'strict $.** ? (exists(@."Relation Name") || exists(@."Index Name"))') n;
END
$$;

-- Raises an error unless the plan reads the column geom or geog in the way asked for.
-- An index scan without a key does not count: it tests nothing.
CREATE FUNCTION require_scan(statement text, scan text, keyed boolean DEFAULT true,
	ordered boolean DEFAULT false)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	used boolean;
BEGIN
	SELECT CASE scan
		WHEN 'sequential' THEN bool_and(node IN ('Seq Scan', 'ModifyTable'))
		ELSE bool_or(node ~ CASE scan WHEN 'plain' THEN '^(Index Scan|RQTreeIndexScan)$' ELSE '^Bitmap Index' END
			AND (NOT keyed OR condition ~ '\mgeo[mg]\M')
			AND (NOT ordered OR ordering ~ '\mgeom\M'))
		END
	INTO used FROM scans(statement);
	IF used IS NOT TRUE THEN
		RAISE 'no % scan in the plan of: %', scan, statement;
	END IF;
END
$$;

-- A statement's rows as one value that does not depend on their order.
CREATE FUNCTION result_of(statement text) RETURNS text[]
SET client_min_messages = warning LANGUAGE plpgsql AS $$
DECLARE
	line record;
	lines text[] := '{}';
BEGIN
	FOR line IN EXECUTE statement LOOP
		lines := lines || line::text;
	END LOOP;
	RETURN ARRAY(SELECT unnest(lines) ORDER BY 1);
END
$$;

-- Our join node is off where hash joins are.
CREATE FUNCTION sequential_result_of(statement text) RETURNS text[]
SET enable_seqscan = on SET enable_indexscan = off SET enable_bitmapscan = off
SET enable_hashjoin = off SET enable_nestloop = on LANGUAGE sql AS $$
	SELECT require_scan(statement, 'sequential');
	SELECT result_of(statement);
$$;

-- A statement's scans under the current settings, and whether it returns some
-- rows and the same as sequential scans do (of "reference", if given).
CREATE FUNCTION planned(statement text, reference text DEFAULT NULL)
RETURNS TABLE (node text, source text, condition text, ordering text, filtered boolean,
	same boolean)
LANGUAGE sql AS $$
	SELECT s.*, (SELECT got <> '{}' AND got = sequential_result_of(coalesce(reference, statement))
		FROM result_of(statement) got)
	FROM scans(statement) s;
$$;

-- How often this transaction has called PostGIS's predicates while calls were tracked.
CREATE FUNCTION predicate_calls() RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
	RETURN (SELECT coalesce(sum(pg_stat_get_xact_function_calls(oid)), 0)
		FROM pg_proc JOIN predicates ON proname = predicate::name);
END
$$;

-- How many rows an index scan passes to PostGIS, by the server's own count of calls.
CREATE FUNCTION rechecks(statement text, scan text DEFAULT 'plain') RETURNS bigint
SET track_functions = 'all' SET jit = off SET max_parallel_workers_per_gather = 0
SET enable_seqscan = on SET enable_sort = on SET enable_indexscan = on SET enable_bitmapscan = on
LANGUAGE plpgsql AS $$
DECLARE
	before bigint := predicate_calls();
BEGIN
	PERFORM use_scan(scan), require_scan(statement, scan);
	EXECUTE statement;
	RETURN predicate_calls() - before;
END
$$;

-- A statement's rows if our scan node reads them in one way, 'plain' or 'bitmap',
-- with the column geom in an index condition.
CREATE FUNCTION result_by(scan text, statement text) RETURNS text[]
SET enable_seqscan = on SET enable_sort = on SET enable_indexscan = on SET enable_bitmapscan = on
LANGUAGE plpgsql AS $$
BEGIN
	PERFORM use_scan(scan), require_scan(statement, scan);
	IF NOT EXISTS (SELECT FROM scans(statement) WHERE node ^@ 'RQTree') THEN
		RAISE 'no scan node of ours in the plan of: %', statement;
	END IF;
	RETURN result_of(statement);
END
$$;

-- The same for both ways.  There is one line when they agree.
CREATE FUNCTION results(statement text) RETURNS SETOF text LANGUAGE sql AS $$
	SELECT DISTINCT array_to_string(result_by(scan, statement), ' ')
	FROM unnest('{plain,bitmap}'::text[]) scan;
$$;

-- How many rows a statement's plain scans read from their tables, or NULL if they must read all.
CREATE FUNCTION heap_fetches(statement text) RETURNS bigint
SET enable_seqscan = off SET enable_bitmapscan = off SET max_parallel_workers_per_gather = 0
LANGUAGE plpgsql AS $$
BEGIN
	RETURN (SELECT sum((n->>'Heap Fetches')::bigint) FROM executed(statement) n
		WHERE n->>'Custom Plan Provider' = 'RQTreeIndexScan');
END
$$;

-- Runs a statement, and returns the nodes of its plan as EXPLAIN ANALYZE has them.
CREATE FUNCTION executed(statement text) RETURNS SETOF jsonb LANGUAGE plpgsql AS $$
DECLARE
	plan jsonb;
BEGIN
	EXECUTE 'EXPLAIN (FORMAT JSON, ANALYZE, TIMING OFF) ' || statement INTO plan;
	RETURN QUERY SELECT jsonb_path_query(plan, 'strict $.** ? (exists(@."Node Type"))');
END
$$;

-- How many pages of a relation a statement reads, which must have the scan given.
CREATE FUNCTION pages_scanned(relation regclass, statement text, scan text DEFAULT 'plain')
RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	before bigint := pg_stat_get_xact_blocks_fetched(relation);
BEGIN
	PERFORM require_scan(statement, scan);
	EXECUTE statement;
	RETURN pg_stat_get_xact_blocks_fetched(relation) - before;
END
$$;

-- The types of our join nodes in a statement's plan, each with the alias of its build side.
CREATE FUNCTION join_nodes(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	plan jsonb;
BEGIN
	EXECUTE 'EXPLAIN (FORMAT JSON, COSTS OFF) ' || statement INTO plan;
	RETURN (SELECT string_agg(concat_ws(' ', CASE WHEN (n->'Parallel Aware')::boolean THEN 'Shared' END,
			n->>'Join Type', jsonb_path_query_first(n->'Plans'->-1, 'strict $.**."Alias"') #>> '{}'), ', ')
		FROM jsonb_path_query(plan, 'strict $.** ? (exists(@."Spatial Cond"))') n);
END
$$;
