-- Runs generated statements under each access method, and judges what comes of them.

\ir query_tables.sql

-- "arguments" is the list for the statement's parameters, with its parentheses.
CREATE TABLE cases (id int PRIMARY KEY, statement text, arguments text, settings jsonb,
	features text[]);

CREATE TYPE attempt AS (lines text[], error text, plan jsonb);

-- Runs a case on one schema, with further settings, and undoes all that it did.
CREATE FUNCTION attempt(c cases, method text, more jsonb DEFAULT '{}') RETURNS attempt
SET client_min_messages = error SET plan_cache_mode = force_generic_plan LANGUAGE plpgsql AS $$
DECLARE
	result attempt;
BEGIN
	PERFORM set_config(key, value, true)
	FROM jsonb_each_text(
		jsonb_build_object('search_path', method || ', public', 'role', 'reader',
			'rqtree.enable_join', method <> 'gist') || c.settings || more);
	EXECUTE 'DEALLOCATE ALL';
	EXECUTE format('PREPARE tried AS WITH result AS MATERIALIZED (%s)
		SELECT ARRAY(SELECT result::text FROM result ORDER BY 1)', c.statement);
	EXECUTE 'EXPLAIN (FORMAT JSON, COSTS OFF) EXECUTE tried' || c.arguments INTO result.plan;
	EXECUTE 'EXECUTE tried' || c.arguments INTO result.lines;
	RAISE SQLSTATE 'RQ000';
EXCEPTION
	WHEN SQLSTATE 'RQ000' THEN
		RETURN result;
	WHEN syntax_error_or_access_rule_violation THEN
		IF method = 'gist' THEN
			RAISE 'the generator wrote a bad statement: %: %', SQLERRM, c.statement;
		END IF;
		result.error := SQLERRM;
		RETURN result;
	WHEN OTHERS THEN
		result.error := SQLERRM;
		RETURN result;
END
$$;

CREATE FUNCTION sequential_attempt(c cases, more jsonb DEFAULT '{}') RETURNS attempt LANGUAGE sql
RETURN attempt(c, 'gist', more || '{"enable_seqscan": "on", "enable_sort": "on",
	"enable_nestloop": "on", "enable_indexscan": "off", "enable_bitmapscan": "off",
	"max_parallel_workers_per_gather": "0"}');

-- The schema "witness" has a namesake of each predicate.  It raises the error
-- 'unstable' on a pair with an invalid member, if PostGIS's answer depends on its cache.
CREATE SCHEMA witness;
GRANT USAGE ON SCHEMA witness TO reader;
SELECT format($f$
	CREATE FUNCTION witness.%1$s(a geometry, b geometry%2$s) RETURNS boolean IMMUTABLE STRICT COST 10000
	SET search_path = public LANGUAGE plpgsql AS $$
	BEGIN
		IF ST_Expand(a, %4$s) && b AND NOT (ST_IsValid(a) AND ST_IsValid(b))
			AND is_unstable('%1$s(geom, q%3$s)', a, b, %4$s) THEN
			RAISE EXCEPTION 'unstable';
		END IF;
		RETURN %1$s(a, b%3$s);
	EXCEPTION WHEN internal_error THEN
		RETURN false;
	END
	$$$f$, predicate, declared, passed, radius)
FROM predicates JOIN (VALUES (false, '', '', '0'), (true, ', r float8', ', r', 'r'))
	v(has_radius, declared, passed, radius) USING (has_radius) \gexec

CREATE FUNCTION meets_unstable_pair(c cases) RETURNS boolean LANGUAGE sql
RETURN (sequential_attempt(c, '{"search_path": "witness, gist, public"}')).error = 'unstable';

-- Whether a sequential scan raises an error once it cannot stop at its first matches.
CREATE FUNCTION raises_unabridged(c cases) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
	c.statement := replace(c.statement, 'EXISTS (SELECT FROM', '0 < (SELECT count(*) FROM');
	c.statement := regexp_replace(c.statement, 'IN \(SELECT (\S+)', 'IN (SELECT unnest(array_agg(\1))');
	c.statement := regexp_replace(c.statement, 'LIMIT \d+', 'LIMIT ALL');
	RETURN (sequential_attempt(c)).error IS NOT NULL;
END
$$;

-- Runs a case as attempt() does, after a change that is then undone.
CREATE FUNCTION attempt_after(change text, c cases, method text, more jsonb DEFAULT '{}')
RETURNS attempt LANGUAGE plpgsql AS $$
DECLARE
	result attempt;
BEGIN
	EXECUTE change;
	result := attempt(c, method, more);
	RAISE SQLSTATE 'RQ000';
EXCEPTION WHEN SQLSTATE 'RQ000' THEN
	RETURN result;
END
$$;

-- The error that GiST raises when it has neither B-trees nor sequential scans for rivals.
CREATE FUNCTION error_without_rivals(c cases) RETURNS text LANGUAGE sql AS $$
	SELECT (attempt_after('DROP INDEX ' || string_agg(i.oid::regclass::text, ', '), c, 'gist',
		'{"enable_seqscan": "off"}')).error
	FROM pg_class i JOIN pg_am a ON a.oid = i.relam
	WHERE i.relnamespace = to_regnamespace('gist') AND amname = 'btree' AND NOT relispartition;
$$;

-- Whether a method answers once the quantized rows have boxes that fit them.
CREATE FUNCTION answers_with_fresh_boxes(c cases, method text) RETURNS boolean LANGUAGE sql AS $$
	SELECT (attempt_after(string_agg(format('UPDATE ONLY %I.%I SET geom = ST_AsEWKB(geom)::geometry
		WHERE class = ''quantized''', method, tablename), ';'), c, method)).error IS NULL
	FROM pg_tables WHERE schemaname = method;
$$;

-- The kinds of our scan nodes that a plan has.
CREATE FUNCTION our_nodes(plan jsonb) RETURNS text[] LANGUAGE sql
RETURN ARRAY(
	SELECT DISTINCT kind
	FROM jsonb_path_query(plan, 'strict $.** ? (exists(@."Custom Plan Provider"))') n,
		LATERAL (SELECT CASE
			WHEN n->>'Custom Plan Provider' = 'RQTreeBitmapScan' THEN 'bitmap'
			WHEN n ? 'Spatial Cond' THEN 'join'
			WHEN n ? 'Order By' THEN 'ordered'
			ELSE 'plain' END) v(scan),
		LATERAL (VALUES (scan, true),
			('parallel ' || scan, n @? 'strict $.** ? (@."Parallel Aware" == true)'),
			('joined ' || scan, jsonb_path_query_array(n, 'strict $.** ? (exists(@."Index Name"))')::text
				~ '"(Index Cond|Order By)": "[^"]*\mt\d+(_\d+)?\.geom'),
			(lower(n->>'Join Type') || ' join', n ? 'Spatial Cond'),
			('bitmap or', n @? 'strict $.** ? (@."Node Type" == "BitmapOr")'),
			('bitmap and', n @? 'strict $.** ? (@."Node Type" == "BitmapAnd")')) k(kind, present)
	WHERE present);

-- A plan's joins and tables, in prefix order.  A table's partitions count as one.
CREATE FUNCTION join_order(plan jsonb) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(coalesce(alias, 'join'), ' ' ORDER BY first)
	FROM (SELECT alias, min(i)
		FROM jsonb_path_query(plan, 'strict $.** ? (exists(@."Alias") || exists(@."Join Type"))')
				WITH ORDINALITY v(n, i),
			regexp_replace(n->>'Alias', '_\d+$', '') alias
		GROUP BY alias, CASE WHEN alias IS NULL THEN i END) v(alias, first));

-- The names of the indexes that a plan reads, which are alike in all schemas.
CREATE FUNCTION indexes_read(plan jsonb) RETURNS jsonb LANGUAGE sql
RETURN jsonb_path_query_array(plan, 'strict $.** ? (exists(@."Index Name"))."Index Name"');

-- Whether a plan calls one of GEOS's predicates that is no condition of an index.
CREATE FUNCTION has_plain_call(plan jsonb) RETURNS boolean LANGUAGE sql
RETURN EXISTS (SELECT FROM predicates WHERE NOT has_radius AND
	regexp_count(jsonb_path_query_array(plan, 'strict $.** ? (exists(@."Filter"))."Filter"')::text
		|| jsonb_path_query_array(plan, 'strict $.** ? (exists(@."Join Filter"))."Join Filter"')::text, predicate || '\(')
	> regexp_count(jsonb_path_query_array(plan, 'strict $.** ? (exists(@."Index Cond"))."Index Cond"')::text, predicate || '\('));

-- Every reason for which a difference is not a failure; docs/design/guarantees.md lists them.
-- "allowed" is the most that one may cover of 10,000 trials.  A trial is one statement under one method.
CREATE TABLE excuses (name text, allowed int);
INSERT INTO excuses
VALUES ('box too far', 20), ('unstable', 100), ('row order', 20), ('index choice', 20),
	('join order', 20), ('stale box', 20), ('cold filter', 20);

-- Apart from an excuse's name, the outcome can be:
--
-- unanswered   GiST or the sequential scan raised an error, so nothing is promised
-- agreed       the method gave the sequential scan's answer
-- raised       it raised an error
-- wrong        it gave another answer
CREATE TABLE trials (id int, method text, outcome text, lines int, nodes text[], detail text);

CREATE FUNCTION outcome(c cases, method text, ours attempt, gist attempt, sequential attempt)
RETURNS text LANGUAGE sql
RETURN CASE
	WHEN ours.lines = sequential.lines AND ours.error IS NULL THEN 'agreed'
	WHEN ours.error IS NOT NULL THEN CASE
		WHEN ours.error !~ '^GEOS|mixed SRID|ST_X' THEN 'raised'
		WHEN raises_unabridged(c) THEN 'row order'
		WHEN indexes_read(ours.plan) <> indexes_read(gist.plan) AND error_without_rivals(c) = ours.error
			THEN 'index choice'
		WHEN join_order(ours.plan) NOT IN (join_order(gist.plan), join_order(sequential.plan))
			THEN 'join order'
		WHEN join_order(ours.plan) <> join_order(sequential.plan) AND answers_with_fresh_boxes(c, method)
			THEN 'stale box'
		WHEN ours.error ~ '^GEOS' AND has_plain_call(ours.plan) THEN 'cold filter'
		ELSE 'raised' END
	WHEN c.statement ~ '<->|DWithin|3D'
		AND (attempt(c, method, '{"rqtree.trust_boxes": "off"}')).lines = sequential.lines
		THEN 'box too far'
	WHEN meets_unstable_pair(c) THEN 'unstable'
	ELSE 'wrong' END;

CREATE FUNCTION describe(got attempt, expected attempt) RETURNS text LANGUAGE sql
RETURN format('%s by %s: %s', join_order(got.plan), indexes_read(got.plan),
	coalesce(got.error, format('extra %s, missing %s',
		ARRAY(SELECT unnest(got.lines) EXCEPT ALL SELECT unnest(expected.lines) LIMIT 5),
		ARRAY(SELECT unnest(expected.lines) EXCEPT ALL SELECT unnest(got.lines) LIMIT 5))));

CREATE FUNCTION try_case(c cases, methods text[]) RETURNS SETOF trials LANGUAGE plpgsql AS $$
DECLARE
	gist attempt := attempt(c, 'gist', '{"enable_nestloop": "on"}');
	sequential attempt := CASE WHEN gist.error IS NULL THEN sequential_attempt(c) END;
	method text;
	ours attempt;
	outcome text;
BEGIN
	IF indexes_read(sequential.plan) <> '[]' THEN
		RAISE 'the sequential plan reads an index: %', c.statement;
	END IF;
	FOREACH method IN ARRAY methods LOOP
		IF gist.error IS NOT NULL OR sequential.error IS NOT NULL THEN
			RETURN NEXT (c.id, method, 'unanswered', NULL, NULL, NULL)::trials;
			CONTINUE;
		END IF;
		ours := attempt(c, method);
		outcome := outcome(c, method, ours, gist, sequential);
		RETURN NEXT (c.id, method, outcome, cardinality(sequential.lines), our_nodes(ours.plan),
			CASE WHEN outcome <> 'agreed' THEN
				format(E'%s: %s\n  GiST: %s\n  sequential: %s', method, describe(ours, sequential),
					describe(gist, sequential), join_order(sequential.plan)) END)::trials;
	END LOOP;
END
$$;

CREATE VIEW differences AS
SELECT id, outcome, outcome IN (SELECT name FROM excuses) AS excused,
	format(E'case %s, %s\n  %s\n  %s\n  arguments %s, settings %s', id, outcome, detail,
		statement, arguments, settings) AS description
FROM trials JOIN cases USING (id) WHERE detail IS NOT NULL;

-- The trials that could have shown a fault: they had rows to find, and used our nodes.
CREATE VIEW telling AS
SELECT * FROM trials JOIN cases USING (id) WHERE outcome = 'agreed' AND lines > 0 AND nodes <> '{}';
