# Under concurrent inserts, deletes and VACUUM on a deep tree, each index scan
# matches a sequential scan in the same snapshot.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeTest qw(start_node sql is_sound);
use Test::More;

my $seconds = 15;
my $node = start_node('concurrent', conf => 'shared_buffers = 16MB');

# Writers wait for each other's row locks in no fixed order unless they skip them.
sql($node, q{
	SELECT setseed(0);
	CALL load_probes($$SELECT geom FROM shapes('ordinary', 13)$$);
	CREATE TABLE stock AS SELECT i AS id, shape(kind, 8 + i % 5 * 20) AS geom
	FROM generate_series(0, 99) i, (VALUES ('polygon'), ('line'), ('point')) v(kind);
	CREATE TABLE t (id serial, geom geometry) WITH (vacuum_truncate = off);
	CREATE INDEX i ON t USING rqtree (geom) WITH (node_capacity = 4, block_edges = 8);

	CREATE PROCEDURE add(x int, y int) LANGUAGE sql AS $$
		INSERT INTO t (geom)
		SELECT place(geom, 2, x + random() * 5, y + random() * 5) FROM stock WHERE id % 25 = x % 25;
	$$;
	CREATE PROCEDURE clear(x int, y int) LANGUAGE sql AS $$
		DELETE FROM t WHERE ctid = ANY (ARRAY(SELECT ctid FROM t
			WHERE geom && ST_Expand(ST_Point(x, y), 10) FOR UPDATE SKIP LOCKED));
	$$;

	CREATE TABLE scanned (scan text, rows int);
	CREATE PROCEDURE scan(scan text, test conditions, x int, y int) LANGUAGE plpgsql AS $$
	DECLARE
		probe text := format('(SELECT 1 AS id, ST_Point(%s, %s) AS q, 30 AS r)', x, y);
		got answer := answers('t', scan, probe, test);
		expected answer := answers('t', 'sequential', probe, test);
	BEGIN
		IF got.error IS NOT NULL
			OR (got.ids, got.distances) IS DISTINCT FROM (expected.ids, expected.distances) THEN
			RAISE '% scan for % gave %, not %', scan, label(test), got, expected;
		END IF;
		INSERT INTO scanned VALUES (scan, cardinality(got.ids));
	END
	$$});

my $place = "\\set x random(0, 99)\n\\set y random(0, 99)\n";

sub scan_script
{
	my ($scan, $filter, $distance) = @_;
	return "${place}BEGIN ISOLATION LEVEL REPEATABLE READ;
		CALL scan('$scan', (NULL, $filter, $distance), :x, :y);
		COMMIT;";
}

$node->pgbench(
	"--no-vacuum --client=6 --jobs=2 --time=$seconds",
	0,
	[qr/actually processed: [1-9]/],
	[qr/^$/],
	'no scan differs from a sequential scan',
	{
		'add@12' => "${place}CALL add(:x, :y);",
		'abandon@2' => "${place}BEGIN;\nCALL add(:x, :y);\nROLLBACK;",
		'clear@3' => "${place}CALL clear(:x, :y);",
		'vacuum@2' => 'VACUUM (INDEX_CLEANUP on) t;',
		'boxes@2' => scan_script('plain', "'geom &< q'", 'NULL'),
		'shapes@2' => scan_script('plain', "'st_dwithin(geom, q, r)'", 'NULL'),
		'bitmap@1' => scan_script('bitmap', "'geom |&> q'", 'NULL'),
		'ordered@1' => scan_script('plain', 'NULL', "'geom <-> q'"),
	});

is(sql($node, 'SELECT count(DISTINCT scan) FROM scanned WHERE rows > 0'),
	2, 'plain and bitmap scans found rows');
is( sql(
		$node, q{SELECT height >= 4 AND rows < last_value / 2
		FROM rqtree_stats('i'), t_id_seq}),
	't',
	'the tree was deep, and most of its rows came and went');
is_sound($node, 'afterwards', 't');

sql($node, 'DELETE FROM t; VACUUM t');
is(sql($node, q{SELECT rows, shape_pages FROM rqtree_stats('i')}),
	'0|0', 'no entry or shape outlives its row');
is(sql($node, 'SELECT index_faults()'), '', 'the emptied index has no faults');

done_testing();
