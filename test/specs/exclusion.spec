# An exclusion constraint waits for a rival, wherever splits have taken its entry.

setup { CREATE TABLE plots (id int, geom geometry); }
teardown { DROP TABLE plots; }

session a
step rqtree { ALTER TABLE plots ADD EXCLUDE USING rqtree (geom WITH &&) WITH (node_capacity = 4); }
step smrtree { ALTER TABLE plots ADD EXCLUDE USING smrtree (geom WITH &&) WITH (node_capacity = 4); }
step claim { BEGIN; INSERT INTO plots VALUES (-1, ST_MakeEnvelope(0, 0.6, 20, 0.9)); }
step commit { COMMIT; }
step abort { ROLLBACK; }

session b
step rival { INSERT INTO plots VALUES (-2, ST_Point(7, 0.7)); }
step meek_rival { INSERT INTO plots VALUES (-2, ST_Point(7, 0.7)) ON CONFLICT DO NOTHING; }

session c
step split
{
	INSERT INTO plots SELECT i, ST_MakeEnvelope(i % 20, i / 20, i % 20 + 0.5, i / 20 + 0.5)
	FROM generate_series(0, 199) i;
}
step winner
{
	SELECT id, (SELECT count(*) FROM rqtree_check('plots_geom_excl', true)) AS faults
	FROM plots WHERE id < 0;
}

permutation rqtree claim split rival commit winner
permutation rqtree claim rival split abort winner
permutation rqtree claim split meek_rival commit winner
permutation smrtree claim split rival commit winner
permutation smrtree claim rival split abort winner
permutation smrtree claim split meek_rival commit winner
