# A statement that has waited for a row tests its latest version (EvalPlanQual),
# whatever the index said of the version that it found.
#
# The zone is a triangle.  At first it holds points 1 to 6, of which 5 and 6
# are on its long side; 7 and 8 are outside.  The writer moves 1, 5 and 7 to a
# place outside the triangle but in its box, 2 onto the long side, 6 and 8 to the
# inside, and 3 to NULL.  So a statement gets 2, 4 and 6.  It never waits for 8,
# which its snapshot has outside.

setup
{
	CREATE TABLE t (id int, n int DEFAULT 0, geom geometry);
	INSERT INTO t (id, geom) SELECT i, ST_Point(i, CASE WHEN i < 5 THEN 1 WHEN i < 7 THEN 10 - i ELSE 9 END)
	FROM generate_series(1, 100) i;
	CREATE TABLE zones AS SELECT 'POLYGON((0 0,10 0,0 10,0 0))'::geometry AS zone;
	ANALYZE t, zones;

	-- Returns our scan node in a statement's plan, and the ids that it returns or merges.
	CREATE FUNCTION run(statement text, OUT node text, OUT ids int[]) LANGUAGE plpgsql AS $$
	DECLARE
		plan text;
		found_id int;
	BEGIN
		statement := replace(statement, 'TRIANGLE', (SELECT quote_literal(zone::text) FROM zones));
		EXECUTE 'EXPLAIN (FORMAT JSON) ' || statement INTO plan;
		node := substring(plan FROM 'RQTree\w+');
		IF statement ^@ 'MERGE' THEN
			EXECUTE statement;
			statement := 'SELECT id FROM t WHERE n = 1';
		END IF;
		FOR found_id IN EXECUTE statement LOOP
			ids := ids || found_id;
		END LOOP;
		IF statement !~ 'ORDER BY' THEN
			ids := ARRAY(SELECT unnest(ids) ORDER BY 1);
		END IF;
	END
	$$;
}

teardown { DROP TABLE t, zones; DROP FUNCTION run; }

session writer
step rqtree { CREATE INDEX i ON t USING rqtree (geom); }
step smrtree { CREATE INDEX i ON t USING smrtree (geom); }
step move
{
	BEGIN;
	UPDATE t SET geom = CASE WHEN id IN (1, 5, 7) THEN ST_Point(8, 8) WHEN id = 2 THEN ST_Point(2, 8)
		WHEN id IN (6, 8) THEN ST_Point(1, 2) END
	WHERE id <= 8 AND id <> 4;
}

# This leaves points 1 to 3 in the zone, the last on its edge.
step shrink { BEGIN; UPDATE zones SET zone = 'POLYGON((0 0,4 0,0 4,0 0))'; }
step commit { COMMIT; }
step abort { ROLLBACK; }
step check { SELECT count(*) AS faults FROM rqtree_check('i', true); }

session waiter
setup { SET enable_seqscan = off; SET enable_sort = off; SET jit = off; }
step plain { SET enable_indexscan = on; SET enable_bitmapscan = off; }
step bitmap { SET enable_indexscan = off; SET enable_bitmapscan = on; }
step node { SET enable_seqscan = on; SET enable_nestloop = off; }
step lock { SELECT * FROM run('SELECT id FROM t WHERE ST_Intersects(geom, TRIANGLE) FOR UPDATE'); }
step update { SELECT * FROM run('UPDATE t SET n = 1 WHERE ST_Covers(TRIANGLE, geom) RETURNING id'); }
step either
{
	SELECT * FROM run('DELETE FROM t WHERE ST_Covers(TRIANGLE, geom) OR ST_DWithin(geom, ST_Point(20, 9), 0.5) RETURNING id');
}

# The order is that of the versions in the snapshot, as under any index.
step nearest
{
	SELECT * FROM run('SELECT id FROM t WHERE ST_Intersects(geom, TRIANGLE) ORDER BY geom <-> ST_Point(0, 0) LIMIT 2 FOR UPDATE');
}
step join { SELECT * FROM run('SELECT id FROM zones JOIN t ON ST_Covers(zone, geom) FOR UPDATE OF t'); }
step join_zone { SELECT * FROM run('SELECT id FROM zones JOIN t ON ST_Covers(zone, geom) FOR UPDATE OF zones'); }
step merge { SELECT * FROM run('MERGE INTO t USING zones ON ST_Covers(zone, geom) WHEN MATCHED THEN UPDATE SET n = 1'); }

permutation rqtree plain move lock commit
permutation rqtree plain move update commit check
permutation rqtree plain move join commit
permutation rqtree plain move merge commit check
permutation rqtree plain shrink join_zone commit
permutation rqtree bitmap move lock commit
permutation rqtree bitmap move update commit check
permutation rqtree bitmap move join commit
permutation rqtree bitmap move merge commit check
permutation rqtree bitmap shrink join_zone commit
permutation rqtree node move join commit
permutation rqtree node move merge commit check
permutation rqtree node shrink join_zone commit
permutation rqtree plain move nearest commit
permutation rqtree bitmap move either commit
permutation smrtree plain move update commit check
permutation smrtree plain shrink join_zone commit
permutation smrtree bitmap move update commit check
permutation smrtree bitmap shrink join_zone commit
permutation smrtree plain move nearest commit
permutation smrtree bitmap move either commit
permutation rqtree plain move lock abort
