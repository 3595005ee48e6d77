# Write skew is caught, whenever the scan meets the insert.

setup
{
	CREATE TABLE claims (id int, active boolean, geom geometry);
	ALTER TABLE claims ALTER geom SET STORAGE EXTERNAL;
	INSERT INTO claims VALUES (0, false, ST_Buffer(ST_Point(0, 0), 1, 100));
	CREATE VIEW rivals AS SELECT id FROM claims WHERE active AND geom && ST_Point(0, 0);
}

teardown { DROP TABLE claims CASCADE; }

session owner
setup { SET enable_seqscan = off; SET enable_bitmapscan = off; }
step rqtree { CREATE INDEX ON claims USING rqtree (geom) WHERE active; }
step smrtree { CREATE INDEX ON claims USING smrtree (geom) WHERE active; }
step plan { EXPLAIN (COSTS OFF) TABLE rivals; }

# Stops an insert into the index where it reads the geometry, which is after the
# server has looked for conflicting scans.
step lock_toast
{
	BEGIN;
	DO $$ BEGIN
		EXECUTE (SELECT 'REINDEX TABLE ' || reltoastrelid::regclass FROM pg_class
			WHERE oid = 'claims'::regclass);
	END $$;
}
step unlock_toast { COMMIT; }

session a
setup { SET enable_seqscan = off; SET enable_bitmapscan = off; }
step a_look { BEGIN ISOLATION LEVEL SERIALIZABLE; TABLE rivals; }
step a_claim { UPDATE claims SET active = true WHERE ctid = '(0,1)'; }
step a_commit { COMMIT; }

session b
setup { SET enable_seqscan = off; SET enable_bitmapscan = off; }
step b_look { BEGIN ISOLATION LEVEL SERIALIZABLE; TABLE rivals; }
step b_claim { INSERT INTO claims VALUES (1, true, ST_Point(0, 0)); }
step b_commit { COMMIT; }

# The scan comes before the insert,
permutation rqtree plan a_look b_look a_claim b_claim a_commit b_commit
permutation smrtree plan a_look b_look a_claim b_claim a_commit b_commit

# after it,
permutation rqtree a_look a_claim b_look b_claim a_commit b_commit
permutation smrtree a_look a_claim b_look b_claim a_commit b_commit

# or in the middle.
permutation rqtree a_look lock_toast a_claim b_look unlock_toast b_claim a_commit b_commit
permutation smrtree a_look lock_toast a_claim b_look unlock_toast b_claim a_commit b_commit
