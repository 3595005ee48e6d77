-- A table under each method, and a procedure that raises an error unless both
-- indexes are sound, chosen by the planner, and right.

\ir ../sql/plans.sql

CREATE TABLE by_rqtree AS
SELECT i AS id, ST_Buffer(ST_Point(i % 50, i / 50), 0.4, 2 + i % 30) AS geom
FROM generate_series(0, 2499) i;
CREATE TABLE by_smrtree AS TABLE by_rqtree;
CREATE INDEX rqtree_index ON by_rqtree USING rqtree (geom);
CREATE INDEX smrtree_index ON by_smrtree USING smrtree (geom) WITH (trees = 2);

CREATE PROCEDURE verify() LANGUAGE plpgsql AS $$
DECLARE
	method text;
	condition text;
	problem text;
BEGIN
	FOREACH method IN ARRAY '{rqtree, smrtree}'::text[] LOOP
		SELECT f INTO problem FROM rqtree_check((method || '_index')::regclass, true) f;
		IF FOUND THEN
			RAISE 'the % index has a fault: %', method, problem;
		END IF;

		EXECUTE format('ANALYZE by_%s', method);
		FOREACH condition IN ARRAY ARRAY['geom && %s', 'ST_Intersects(geom, %s)'] LOOP
			condition := format(condition, 'ST_MakeEnvelope(10.3, 10.3, 12.7, 12.7)');
			IF NOT EXISTS (
				SELECT FROM planned(format('SELECT id FROM by_%s WHERE %s', method, condition)) p
				WHERE p.source = method || '_index' AND p.condition IS NOT NULL AND p.same)
			THEN
				RAISE 'the % index is unused or wrong for %', method, condition;
			END IF;
		END LOOP;
	END LOOP;
END
$$;
