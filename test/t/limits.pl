# Large rows and large tables are indexed within bounded memory, and an index
# whose rows are replaced again and again stays small.
#
# RQTREE_LONG=1 runs the full sizes of docs/limits.md, and prints its figures.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use POSIX      qw(sysconf _SC_CLK_TCK);
use RQTreeMemory qw(why_unmeasurable measure);
use RQTreeTest qw(start_node sql);
use Test::More;

my $long    = $ENV{RQTREE_LONG};
my $MB      = 1024 * 1024;
my @methods = qw(rqtree smrtree);

# A process's peak counts the shared buffers and the code that it touches.
my $SLACK = 8 * $MB;
my $node  = start_node(
	'limits',
	conf => q{shared_buffers = 4MB
	max_parallel_maintenance_workers = 0
	max_wal_size = 4GB});

# The rows of the table of figures.
my @figures;

sub report
{
	my ($name, $format, @values) = @_;

	push @figures, sprintf "| %s | $format |\n", $name, @values;
	return note $figures[-1];
}

# Runs a statement in a new session, and tests how far its memory grows.
sub runs_within
{
	my ($name, $bytes, $statement) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	my $usage = measure(
		$node,
		'CREATE TEMP TABLE warm AS SELECT ST_Point(0, 0) geom; CREATE INDEX ON warm USING rqtree (geom)',
		"$statement; SELECT 'times', pg_read_file('/proc/self/stat', 0, 1e5::int, true)");

  SKIP:
	{
		skip why_unmeasurable(), 1 if why_unmeasurable();

		my ($user, $system) = $usage->{output} =~ /^times.*\)(?: \S+){11} (\d+) (\d+)/m;
		my $growth = $usage->{over_size};

		report($name, '%.0f MB, %.1f s', $growth / $MB, ($user + $system) / sysconf(_SC_CLK_TCK));
		cmp_ok($growth, '<=', $bytes + $SLACK, "$name: memory is bounded");
	}
	return;
}

# Tests the rows and the shapes that an index holds, and that it is sound.
sub holds
{
	my ($name, $index, $rows, $shaped, $heap) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	return is(
		sql($node, qq{
			SELECT rows, shaped_rows FROM rqtree_stats('$index');
			SELECT * FROM rqtree_check('$index', ${\($heap // 'true')})}),
		"$rows|$shaped",
		"$name: the index is sound, with $rows rows and $shaped shapes");
}

# Tests the number of rows that an index scan finds within 0.001 of a point.
sub finds
{
	my ($name, $table, $point, $count) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	my $query = "SELECT 1 FROM $table WHERE ST_DWithin(geom, 'POINT($point)'::geometry, 0.001)";

	return like(
		sql($node, "SET enable_seqscan = off; SET enable_bitmapscan = off;
			EXPLAIN (ANALYZE, COSTS off, TIMING off) $query"),
		qr/^Custom Scan \(RQTreeIndexScan\) .*actual rows=$count\b/,
		"$name: a scan finds $count at ($point)");
}

sub make_table
{
	my ($table, $rows) = @_;

	return sql(
		$node, "CREATE UNLOGGED TABLE $table (geom geometry);
		ALTER TABLE $table ALTER geom SET STORAGE external;
		INSERT INTO $table $rows");
}

# A ring with 1,000 waves.  Smoothing makes 32 vertices of each.
my $vertices = $long ? 10_000_000 : 640_000;
my $corners  = $vertices / 32;

make_table(
	huge => qq{
	SELECT ST_ChaikinSmoothing(ST_MakePolygon(ST_MakeLine(
		ST_Point(r * cos(a), r * sin(a)) ORDER BY i)), 5, false)
	FROM generate_series(0, $corners) i, float8mul(2 * pi() / $corners, i % $corners) a,
		float8pl(100, 5 * sin(1000 * a)) r});
cmp_ok(sql($node, 'SELECT ST_NPoints(geom) FROM huge'), '>=', $vertices, 'the row is huge');
for my $method (@methods)
{
	my $name   = "$method, $vertices vertices";
	my $shapes = $method eq 'rqtree' ? 1 : 0;

	# The value takes 16 bytes for each vertex, and making its shape under 10.
	my $bytes = (16 + 10 * $shapes) * $vertices;

	runs_within("$name, built", $bytes, "CREATE INDEX huge_index ON huge USING $method (geom)");
	holds($name, 'huge_index', 1, $shapes);
	finds($name, 'huge', '0 90',  1);
	finds($name, 'huge', '90 90', 0);
	is(sql($node, q{SELECT hits FROM rqtree_verdicts('huge_index', 'POINT(0 90)')}),
		$shapes, "$name: a shape decides, and a box does not");
	report("$name, the index",
		'%s', sql($node, q{SELECT pg_size_pretty(pg_relation_size('huge_index'))}));

	sql($node, "DROP INDEX huge_index;
		CREATE UNLOGGED TABLE again (LIKE huge INCLUDING STORAGE);
		CREATE INDEX again_index ON again USING $method (geom)");
	runs_within("$name, inserted", $bytes, 'INSERT INTO again TABLE huge');
	holds("$name, inserted", 'again_index', 1, $shapes);
	sql($node, 'DROP TABLE again');
}
sql($node, 'DROP TABLE huge');

# Points along a diagonal, on each side of the most paths that a shape holds.
my $MAX_PATHS = 2**21;

for my $paths ($long ? $MAX_PATHS : (), $MAX_PATHS + 1)
{
	my $last   = $paths - 1;
	my $shapes = $paths <= $MAX_PATHS ? 1 : 0;

	# As an aggregate, ST_MakeLine takes quadratic time on the server with
	# assertions, which copies a List whenever it grows.
	make_table(
		many => "SELECT ST_Points(ST_MakeLine(ARRAY(
			SELECT ST_Point(i, i) FROM generate_series(0, $last) i)))");
	runs_within(
		"rqtree, a row of $paths points, built",
		24 * $paths + 256 * $MB * $shapes,
		'CREATE INDEX many_index ON many USING rqtree (geom)');
	holds("$paths paths", 'many_index', 1, $shapes);
	is( sql($node, q{SELECT undecided FROM rqtree_verdicts('many_index', 'POINT(7 1000)')}),
		1 - $shapes,
		"$paths paths: only a row without a shape is rechecked");
	finds("$paths paths", 'many', '7 7',    1);
	finds("$paths paths", 'many', '7 1000', 0);
	sql($node, 'DROP TABLE many');
}

# Evenly spread points in a square of 1,000, moved along x, as the column "p".
sub spread
{
	my ($count, $shift) = @_;

	return "(SELECT ST_Point($shift + 1000 * (x - floor(x)), 1000 * (y - floor(y))) p
		FROM (SELECT i * 0.7548776662466927::float8 x, i * 0.5698402909980532::float8 y
			FROM (SELECT generate_series(1, $count) i) i) xy) points";
}

# An entry takes 52 bytes while it is packed, so these would not fit.
my $memory = $long ? 64 : 2;

for my $rows ($long ? (1_900_000, 19_000_000) : 500_000)
{
	make_table(large => 'SELECT p FROM ' . spread($rows, 0));
	for my $method (@methods)
	{
		my $name = "$method, $rows points in $memory MB";

		runs_within(
			$name, $memory * $MB, "SET maintenance_work_mem = '${memory}MB';
			CREATE INDEX large_index ON large USING $method (geom)");
		holds($name, 'large_index', $rows, 0, 'false');
		finds($name, 'large', '754.8776662 569.8402910', 1);
		sql($node, 'DROP INDEX large_index');
	}
	sql($node, 'DROP TABLE large');
}

$node->append_conf('postgresql.conf', 'shared_buffers = 64MB');
$node->restart;
for my $kind (
	[ points => 10_000, 'p' ],
	[ boxes  => 6_000,  'ST_Expand(p, 0.5)' ],
	[   polygons => 3_000,
		q{ST_Translate(ST_Buffer('POINT(0 0)'::geometry, 0.5, 16), ST_X(p), ST_Y(p))} ])
{
	my ($what, $rows, $value) = @$kind;

	$rows *= 10 if $long;
	make_table(churned => "SELECT $value FROM " . spread($rows, 0));
	sql($node, "CREATE INDEX churned_$_ ON churned USING $_ (geom)") for @methods;
	sql($node,
		join '',
		map {
			"DELETE FROM churned; VACUUM churned;
		INSERT INTO churned SELECT $value FROM " . spread($rows, 2000 * $_) . ';'
		} 1 .. 10);
	for my $method (@methods)
	{
		my $name = "$method, $rows $what replaced ten times";
		my $size = "SELECT pg_relation_size('churned_$method') / 8192";

		holds($name, "churned_$method", $rows,
			$method eq 'rqtree' && $what eq 'polygons' ? $rows : 0);

		my ($pages, $fresh) = split /\n/, sql($node, "$size; REINDEX INDEX churned_$method; $size");

		report($name, '%.2f times a fresh index', $pages / $fresh);
		cmp_ok($pages, '<=', 2 * $fresh, "$name: at most twice a fresh index");
	}
	sql($node, 'DROP TABLE churned');
}

# This is in the form that bench/figures reads.
print { Test::More->builder->failure_output }
  "<!-- figures: limits -->\n| Case | Figures |\n|---|---|\n", @figures, "<!-- end -->\n"
  if $long;

done_testing();
