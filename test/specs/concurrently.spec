# CREATE INDEX CONCURRENTLY takes in the writes of each of its phases, once each.

setup
{
	CREATE TABLE t (id serial, geom geometry) WITH (autovacuum_enabled = off);
	CREATE PROCEDURE write() LANGUAGE sql AS $$
		DELETE FROM t WHERE id % 7 = 0;
		UPDATE t SET geom = ST_FlipCoordinates(geom) WHERE id % 7 = 1;
		UPDATE t SET id = id + 7000 WHERE id % 7 = 2;
		INSERT INTO t (geom) SELECT ST_Buffer(ST_Point(i * 37 % 101, i * 53 % 97), 4)
		FROM generate_series(1, 200) i;
	$$;
	CALL write();

	CREATE FUNCTION park() RETURNS void LANGUAGE sql
	AS 'SELECT pg_advisory_lock_shared(1); SELECT pg_advisory_unlock_all()';
	CREATE FUNCTION parks_at(id int) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$
	BEGIN
		IF id = 101 AND current_setting('test.builder', true) = 'on' THEN
			PERFORM public.park();
		END IF;
		RETURN true;
	END
	$$;
}

teardown { DROP TABLE t; DROP ROUTINE write, park, parks_at; }

session builder
setup { SET test.builder = on; }
step rqtree
{
	CREATE INDEX CONCURRENTLY i ON t USING rqtree (geom) WITH (node_capacity = 4) WHERE parks_at(id);
}
step smrtree
{
	CREATE INDEX CONCURRENTLY i ON t USING smrtree (geom) WITH (node_capacity = 4, trees = 2)
	WHERE parks_at(id);
}
step built { RESET test.builder; }

# These rows miss the build's scan, and are left to its validation.
session early
step stop_scan { SELECT pg_advisory_lock(1); }
step write_early { CALL write(); }
step resume_scan { SELECT pg_advisory_unlock(1); }

# The open transaction holds the build back while the index takes inserts.
session late
step hold { BEGIN; LOCK t IN ROW EXCLUSIVE MODE; }
step write_late { CALL write(); SAVEPOINT s; CALL write(); ROLLBACK TO s; }
step release { COMMIT; }

session checker
setup { SET enable_bitmapscan = off; SET enable_seqscan = off; SET jit = off; }
step await_ready
{
	DO $$ BEGIN
		WHILE NOT (SELECT indisready FROM pg_index WHERE indexrelid = 'i'::regclass) LOOP
			PERFORM pg_sleep(0.01);
			COMMIT;
		END LOOP;
	END $$;
}
step plan { EXPLAIN (COSTS OFF) SELECT FROM t WHERE geom &< ST_Point(200, 0) AND parks_at(id); }
step check
{
	SELECT count(*) AS found, (SELECT count(*) FROM t) AS rows,
		(SELECT count(*) FROM rqtree_check('i', true)) AS faults
	FROM t WHERE geom &< ST_Point(200, 0) AND parks_at(id);
}

permutation stop_scan rqtree(release) write_early hold resume_scan await_ready write_late release built plan check
permutation stop_scan smrtree(release) write_early hold resume_scan await_ready write_late release built plan check
