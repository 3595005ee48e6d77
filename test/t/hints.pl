# pg_hint_plan's hints choose among the scans of our indexes, in whichever order
# the two libraries are loaded.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeTest qw(start_node sql example);
use RQTreeTools qw(need_extension preload create_sites is_indexed);
use Test::More;

need_extension('pg_hint_plan');

my $node = start_node('hints');

my $small = 'ST_Intersects(geom, ST_Buffer(ST_Point(20, 20, 3857), 2.5))';
my $large = 'ST_Intersects(geom, ST_Buffer(ST_Point(50, 50, 3857), 68))';
my $here = 'ST_Point(20.3, 20.1, 3857)';

create_sites($node, 'sites', 'rqtree');
sql($node, q{
	CREATE INDEX sites_forest ON sites USING smrtree (geom);
	CREATE INDEX sites_gist ON sites USING gist (geom);
	CREATE TABLE zones AS SELECT i AS zone, ST_Buffer(ST_Point(i * 9, i * 7, 3857), 4) AS area
	FROM generate_series(1, 9) i;
	CREATE TABLE parts (LIKE sites) PARTITION BY RANGE (id);
	CREATE TABLE parts_1 PARTITION OF parts FOR VALUES FROM (0) TO (2000);
	CREATE TABLE parts_2 PARTITION OF parts DEFAULT;
	INSERT INTO parts SELECT * FROM sites;
	CREATE INDEX parts_geom ON parts USING rqtree (geom);
	VACUUM ANALYZE zones, parts});

sub plain
{
	my ($index) = @_;
	return qr/\(RQTreeIndexScan\) on \w+( \w+)?\s+Index Name: $index\s/;
}

sub bitmap
{
	my ($index) = @_;
	return qr/\(RQTreeBitmapScan\).*Bitmap Index Scan on $index\s+Index Cond: st_/s;
}

my $sum = 'SELECT sum(id) FROM sites WHERE';
my $join = 'SELECT sum(id * zone) FROM zones JOIN sites ON ST_Contains(area, geom)';
my $whole_join = 'SELECT count(*) FROM parts_1 a JOIN parts_1 b ON ST_Intersects(a.geom, b.geom)';
my @cases = (
	[ 'IndexScan(sites sites_geom)', "$sum $large", plain('sites_geom') ],
	[ 'IndexScan(sites sites_forest)', "$sum $large", plain('sites_forest') ],
	[ 'IndexScan(sites sites_gist)', "$sum $small", qr/Index Scan using sites_gist/ ],
	[ 'IndexScanRegexp(sites .*_geom)', "$sum $large", plain('sites_geom') ],
	[ 'BitmapScan(sites sites_geom)', "$sum $small", bitmap('sites_geom') ],
	[
		'BitmapScan(sites sites_geom sites_pkey)',
		"$sum $small OR id = 7 OR ST_DWithin(geom, ST_Point(70, 70, 3857), 2)",
		qr/RQTreeBitmapScan.*BitmapOr.*sites_geom.*sites_geom/s
	],
	[ 'SeqScan(sites)', "$sum $small", qr/Seq Scan on sites/ ],
	[ 'NoBitmapScan(parts)', "SELECT sum(id) FROM parts WHERE $small", plain('parts_2_geom_idx') ],
	[ 'NoIndexScan(parts)', "SELECT sum(id) FROM parts WHERE $small", bitmap('parts_2_geom_idx') ],
	[ 'IndexScan(parts parts_geom)', "SELECT sum(id) FROM parts WHERE $large", plain('parts_2_geom_idx') ],
	[
		'IndexOnlyScan(sites sites_geom)',
		'SELECT count(*) FROM sites WHERE geom && ST_MakeEnvelope(0, 0, 90, 90, 3857)',
		plain('sites_geom')
	],
	[
		'IndexScan(sites sites_geom) Parallel(sites 2 hard)',
		"SELECT id FROM sites ORDER BY geom <-> $here, geom <-> ST_Point(0, 0, 3857) LIMIT 3",
		qr/\A(?!.*Parallel Custom).*Sort Key/s
	],
	[
		'IndexScan(parts parts_geom) Parallel(parts 2 hard)',
		"SELECT id FROM parts ORDER BY geom <-> ST_Point(20.312, 20.137, 3857) LIMIT 300",
		qr/\A(?!.*Parallel Custom).*Sort Key/s
	],
	[
		'IndexScan(sites sites_geom)',
		"SELECT id FROM sites ORDER BY geom <-> $here LIMIT 3",
		qr/RQTreeIndexScan.*sites_geom\s+Order By/s
	],
	[
		'IndexScan(sites sites_geom) Parallel(sites 2 hard)', "$sum $large",
		qr/Workers Planned: 2.*Parallel Custom Scan \(RQTreeIndexScan\)/s
	],
	[
		'BitmapScan(sites sites_geom) Parallel(sites 2 hard)', "$sum $large",
		qr/Workers Planned: 2.*Parallel Custom Scan \(RQTreeBitmapScan\)/s
	],
	[
		'IndexScan(sites sites_geom) Parallel(sites 2 hard)',
		"SELECT sum(id) FROM sites FULL JOIN zones ON id = zone WHERE $large",
		qr/Gather.*Parallel Custom Scan \(RQTreeIndexScan\)/s
	],
	[ 'Leading((zones sites)) NestLoop(zones sites) IndexScan(sites sites_forest)', $join, plain('sites_forest') ],
	[ 'Leading((zones sites)) BitmapScan(sites sites_geom)', $join, bitmap('sites_geom') ],

	# The join node counts as a hash join.
	[ 'HashJoin(zones sites)', $join, qr/RQTreeJoin/ ],
	[ 'NoHashJoin(a b)', $whole_join, qr/Nested Loop/ ],
	[ 'NestLoop(a b)', $whole_join, qr/Nested Loop/ ],
	[ 'SeqScan(a)', $whole_join, qr/RQTreeJoin/ ],

	# A hint about another table leaves ours to the planner.
	[ 'SeqScan(zones)', $join =~ s/sites/parts/r, qr/Nested Loop.*RQTree/s ]);

sub run_cases
{
	my ($order, $setup) = @_;

	for my $case (@cases)
	{
		my ($hint, $query, $pattern) = @$case;
		is_indexed($node, "$order: $hint", "/*+ $hint */ $query", $pattern, $setup);
	}
	return;
}

# The second session has planned a query on our index before it loads the hints.
run_cases('rqtree on demand', "LOAD 'pg_hint_plan'");
run_cases('hints after a query', "DO 'BEGIN PERFORM FROM sites WHERE $small; END'; LOAD 'pg_hint_plan'");

for my $libraries ([qw(rqtree pg_hint_plan)], [qw(pg_hint_plan rqtree)])
{
	$node->append_conf('postgresql.conf', preload(@$libraries));
	$node->restart;
	is_indexed($node, "@$libraries", "/*+ $_->[0] */ $_->[1]", $_->[2]) for @cases[ 0, 4, 6, 13 ];
}

like(
	sql($node, example('extensions.md', qr/BitmapScan\(sites/)),
	bitmap('sites_geom'),
	'the example of the manual');

done_testing();
