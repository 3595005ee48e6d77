# An idle cursor blocks neither writers nor VACUUM, and nor does an open
# transaction that has written.  No step may wait.

setup
{
	CREATE TABLE t (id serial, geom geometry) WITH (autovacuum_enabled = off, vacuum_truncate = off);
	CREATE PROCEDURE fill() LANGUAGE sql AS $$
		INSERT INTO t (geom) SELECT ST_Buffer(ST_Point(i * 37 % 101, i * 53 % 97), 4)
		FROM generate_series(1, 300) i;
	$$;
	CALL fill();
}

teardown { DROP TABLE t; DROP PROCEDURE fill; }

session reader
setup { SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off; }
step open
{
	BEGIN;
	DECLARE plain NO SCROLL CURSOR FOR SELECT id FROM t WHERE geom &< ST_Point(200, 0);
	DECLARE ordered NO SCROLL CURSOR FOR SELECT id FROM t ORDER BY geom <-> ST_Point(0, 0);
	MOVE 10 plain;
	MOVE 10 ordered;
	CREATE FUNCTION pg_temp.rest(c refcursor) RETURNS int LANGUAGE plpgsql
	AS 'DECLARE n int; BEGIN MOVE ALL FROM c; GET DIAGNOSTICS n = ROW_COUNT; RETURN n; END';
	SELECT pg_stat_get_xact_numscans('i'::regclass) AS index_scans;
}
step finish { SELECT pg_temp.rest('plain') AS plain, pg_temp.rest('ordered') AS ordered; ROLLBACK; }

session slow
step write_and_stay { BEGIN; CALL fill(); SAVEPOINT s; CALL fill(); ROLLBACK TO s; }
step leave { COMMIT; }

session writer
step rqtree { CREATE INDEX i ON t USING rqtree (geom) WITH (node_capacity = 4); }
step smrtree { CREATE INDEX i ON t USING smrtree (geom) WITH (node_capacity = 4); }
step write { DELETE FROM t WHERE id % 2 = 0; CALL fill(); }
step vacuum { VACUUM (INDEX_CLEANUP on) t; }
step check { SELECT * FROM rqtree_check('i', true); }

permutation rqtree open write_and_stay write vacuum leave finish check
permutation smrtree open write_and_stay write vacuum leave finish check
