# A build in the least memory allowed, and very many rescans, rechecks and partitions, stay small.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeMemory qw(why_unmeasurable measure);
use RQTreeStress qw(short_or_long start_stress_node);
use RQTreeTest qw(sql);
use Test::More;

plan skip_all => why_unmeasurable() if why_unmeasurable();

# Their entries would take 16 MB, or 120 MB.
my $rows = short_or_long(400_000, 3_000_000);
my $rescans = short_or_long(50_000, 1_000_000);

# A process's peak includes the shared buffers that it has touched.
my $node = start_stress_node('small',
	conf => "shared_buffers = 1MB\nwal_buffers = 64kB\nmax_parallel_maintenance_workers = 0");

# Returns the output of a statement, and by how many MB it raised the peak that
# a small run of the same kind has set.
sub measured
{
	my ($rehearsal, $statement) = @_;
	my $usage = measure($node, $rehearsal, $statement);

	return ($usage->{output}, $usage->{over_peak} / 2**20);
}

sql(
	$node, 'SELECT setseed(' . rand() . ");
	CREATE UNLOGGED TABLE large AS SELECT ST_Expand(g, 0.01) AS geom FROM dots($rows) g;
	CREATE UNLOGGED TABLE small AS TABLE large LIMIT 1000");

for my $index ('rqtree (geom)', 'smrtree (geom)', 'smrtree (geom) WITH (trees = 4)')
{
	my ($indexed, $growth) = measured(
		"SET maintenance_work_mem = '1MB'; CREATE INDEX rehearsed ON small USING $index;
		SELECT rows FROM rqtree_stats('rehearsed')",
		"CREATE INDEX built ON large USING $index; SELECT rows FROM rqtree_stats('built')");

	is($indexed, $rows, "$index: all rows are indexed");
	cmp_ok($growth, '<', 4, "$index: the build's memory");
	note "the build grew by $growth MB";
	is(sql($node, q{SELECT * FROM rqtree_check('built', true)}),
		'', "$index: the index has no faults");

	my $join = 'SELECT count(*) > 0 FROM (SELECT generate_series(1, %d)) g(i), LATERAL (
		SELECT FROM small WHERE ST_DWithin(geom, ST_Point(i %% 97, i %% 89), 0.5) OFFSET 0) s';
	(my $found, $growth) = measured(
		sprintf(
			"BEGIN; SELECT use_scan('plain'), require_scan('$join', 'plain'); $join",
			1000, 1000),
		sprintf($join, $rescans));
	is($found, 't', "$index: the join finds rows");
	cmp_ok($growth, '<', 1, "$index: the rescans' memory");
	note "the rescans grew by $growth MB";
	sql($node, 'DROP INDEX rehearsed, built');
}

# In memory, either side of the join would take 80 MB or more.
my $pairs = 'SELECT count(*) >= %2$d FROM %1$s a JOIN %1$s b ON ST_Intersects(a.geom, b.geom)';
my ($joined, $join_growth) = measured(
	"LOAD 'rqtree'; SET jit = off; SET work_mem = '2MB'; SET max_parallel_workers_per_gather = 0;"
	  . sprintf($pairs, 'small', 1000),
	sprintf($pairs, 'large', $rows));
is($joined, 't', 'the join node finds each row itself');
cmp_ok($join_growth, '<', 8, "the join node's memory");
note "the join grew by $join_growth MB";

# Each row has another predicate than the last.
my $matches = q{SELECT count(*) > 0 FROM (SELECT generate_series(1, %d)) g(i)
	WHERE ST_Point(i %% 3, 0) @@ rqtree_query(
		(ARRAY['st_intersects', 'st_within', 'st_coveredby'])[1 + i %% 3], 1, ST_MakeEnvelope(-1, -1, 1, 1))};
my ($found, $growth) = measured(sprintf("SET jit = off; $matches", 1000), sprintf($matches, $rescans));
is($found, 't', '@@ finds rows');
cmp_ok($growth, '<', 1, 'the memory of @@ with changing predicates');
note "@@ grew by $growth MB";

# Each disc is rechecked for three of its vertices, and so gets a cache in PostGIS
# of about 30 times its size.  Together they would take 45 MB.
sql(
	$node, 'CREATE UNLOGGED TABLE discs AS
		SELECT i AS id, ST_Buffer(ST_Point(i % 50, i / 50), 0.4, 17) AS geom FROM generate_series(1, 1500) i;
	CREATE UNLOGGED TABLE rims AS
		SELECT id, ST_PointN(ST_ExteriorRing(geom), k) AS pt FROM discs, generate_series(1, 3) k ORDER BY id;
	CREATE INDEX ON discs USING rqtree (geom)');
my $join = 'SELECT count(discs) FROM rims LEFT JOIN discs ON ST_Intersects(geom, pt) WHERE rims.id <= %d';
for my $exact (qw(off on))
{
	($found, $growth) = measured(
		sprintf(
			"BEGIN; SET jit = off; SET work_mem = '1MB'; SET rqtree.exact_tests = $exact;
			SELECT use_scan('plain'), require_scan('$join', 'plain'); $join",
			10, 10),
		sprintf($join, 1500));
	is($found, 4500, "exact tests $exact: each vertex is on its disc");
	cmp_ok($growth, '<', 5, "exact tests $exact: the caches of rechecked rows keep to hash_mem");
	note "the caches grew by $growth MB";
}

# Stored shapes decide the second condition, and each row's is looked up by its value.
sql(
	$node, 'CREATE UNLOGGED TABLE lots (id int, geom geometry);
	ALTER TABLE lots ALTER geom SET STORAGE external;
	INSERT INTO lots SELECT i, ST_Translate(disc, i % 100 * 3, i / 100 * 3)
	FROM generate_series(1, 10000) i, ST_Buffer(ST_Point(0, 0), 1, 34) disc;
	CREATE INDEX ON lots USING rqtree (geom);
	CREATE UNLOGGED TABLE walkers AS
		SELECT i AS id, ST_Point(10 + i * 5e-6, 52, 4326)::geography AS geog FROM generate_series(1, 60000) i;
	CREATE INDEX ON walkers USING rqtree (geog);
	CREATE UNLOGGED TABLE trail AS SELECT ST_Segmentize(geography $$LINESTRING(10 51.9999,10.3 51.9999)$$, 2)');
for my $case (
	[   'shapes that are looked up', 'SELECT count(*) FROM lots WHERE geom && ST_MakeEnvelope(-1, -1, 300, 301)
			AND CASE WHEN id <= %d THEN NOT ST_Intersects(geom, ST_Point(-5, -5)) END', 10_000
	],
	[   'distances to ever other edges', 'SELECT count(ST_Distance(geog, (TABLE trail))) FROM walkers
			WHERE ST_DWithin(geog, ST_Point(10, 52, 4326), 1e5) AND id <= %d', 60_000
	])
{
	my ($name, $query, $count) = @$case;

	($found, $growth) = measured(
		sprintf(
			"BEGIN; SET work_mem = '1MB'; SELECT use_scan('plain'), require_scan('$query', 'plain'); $query",
			10, 10),
		sprintf($query, $count));
	is($found, $count, "$name: the rows");
	cmp_ok($growth, '<', 4, "$name: the memory");
	note "it grew by $growth MB";
}

# From PostgreSQL 19 on, the server keeps a page of each partition pinned.
$node->append_conf('postgresql.conf', 'shared_buffers = 4MB');
$node->restart;

# The area takes 320 kB, so a copy for each partition would take 32 MB.  Every partition
# has rows inside it, outside it and on its vertices.
sql(
	$node, q{
	CREATE UNLOGGED TABLE areas AS SELECT k, ST_Buffer(ST_Point(5, 5, 4326), 2, 5000) AS area FROM generate_series(0, 0) k;
	CREATE UNLOGGED TABLE spots AS TABLE areas;
	UPDATE spots SET area = ST_Buffer(ST_Point(5, 5, 4326), 2, 1);
	CREATE TABLE parts (k int, geom geometry, geog geography) PARTITION BY LIST (k);
	SELECT format('CREATE UNLOGGED TABLE parts_%s PARTITION OF parts FOR VALUES IN (%1$s)', k)
	FROM generate_series(0, 99) k \gexec
	INSERT INTO parts SELECT k, g, g FROM generate_series(0, 99) k, unnest(ARRAY[ST_Point(5, 5, 4326),
		ST_Point(5, 6, 4326), ST_Point(6.9, 6.9, 4326), ST_Point(7, 5, 4326), ST_MakeEnvelope(4, 4, 4.5, 4.5, 4326)]) g;
	CREATE INDEX ON parts USING rqtree (geom);
	CREATE INDEX ON parts USING smrtree (geog);
	ALTER TABLE areas ADD globe geography GENERATED ALWAYS AS (area) STORED;
	ALTER TABLE spots ADD globe geography GENERATED ALWAYS AS (area) STORED;
	VACUUM ANALYZE areas, spots, parts});

for my $case (
	[ 'a radius', 'plain', 400, 'parts WHERE ST_DWithin(geom, area, 0.01)' ],
	[ 'a bitmap', 'bitmap', 400, 'parts WHERE ST_Intersects(geom, area)' ],
	[ 'exact tests', 'plain', 100, 'parts WHERE ST_Touches(geom, area)' ],
	[ 'PostGIS', 'plain', 400, 'parts WHERE ST_3DDWithin(geom, area, 0.01)' ],
	[ 'a computed argument', 'plain', 400, 'parts WHERE ST_Intersects(geom, ST_Reverse(area))' ],
	[ 'two calls', 'plain', 300, 'parts WHERE ST_Intersects(geom, area) AND ST_Intersects(geom, ST_Translate(area, -0.5, 0))' ],
	[ 'a box', 'plain', 500, 'parts WHERE geom && area' ],
	[ 'geography', 'plain', 400, 'parts WHERE ST_DWithin(geog, globe, 100)' ],
	[ 'an order', 'plain', 150, 'parts ORDER BY geom <-> area LIMIT 150' ],
	[ 'scans that are cut short', 'plain', 100,
		'generate_series(0, 99) i, LATERAL (SELECT FROM parts WHERE k = i AND ST_Intersects(geom, ST_Translate(area, i / 1e3, 0)) LIMIT 1) p' ])
{
	my ($name, $scan, $count, $source) = @$case;
	my $query = "SELECT count(*) FROM (TABLE %s OFFSET 0) a, LATERAL (SELECT FROM $source OFFSET 0) s";

	($found, $growth) = measured(
		sprintf(
			"BEGIN; SET client_min_messages = warning; SET work_mem = '2MB'; SELECT use_scan('$scan');
			SELECT 1 / count(*) FROM scans('$query') WHERE node ^@ 'RQTree'; $query",
			'areas', 'spots'),
		sprintf($query, 'areas'));
	is($found, $count, "partitions, $name: the rows");
	cmp_ok($growth, '<', 10, "partitions, $name: the memory");
	note "it grew by $growth MB";
}

done_testing();
