# A cancel takes effect within a bounded count of work, whatever is running and
# whenever it comes.  test/modules/meter.c says how that is counted.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use PostgreSQL::Test::Utils;
use RQTreeBuilds qw(top_folder build_module build_extension staging_settings);
use RQTreeTest qw(start_node sql);
use Test::More;

# In basic blocks.  One pass over a hard shape takes more than the first figure.  The
# second is for the work on whole nodes, which is done under their locks.
my $ALLOWED = 100_000;
my $ALLOWED_ON_NODES = 500_000;

# A statement that has not ended by then is cancelled.
my $MOST_WORK = $ENV{RQTREE_LONG} ? 1_000_000_000 : 25_000_000;

my $top = top_folder();
my $dir = Cwd::abs_path(PostgreSQL::Test::Utils::tempdir);
my $settings = staging_settings("$dir/stage")
  or plan skip_all => 'this server can load only installed extensions';
my $meter = build_module('meter');

system_or_bail('sh', '-c', "cd '$top' && tar --create --exclude='*.o' Makefile rqtree.control sql src | tar --extract --directory='$dir'");
build_extension($dir, "$dir/stage", '-O1 -g1 -fsanitize-coverage=trace-pc');

my $node = start_node('interrupts',
	conf => "${settings}shared_preload_libraries = '$meter'
	work_mem = 64MB
	max_parallel_workers_per_gather = 0
	max_parallel_maintenance_workers = 0");

sql($node, "\\set meter '$meter'\n\\i '$top/test/sql/hard_shapes.sql'");

# Runs each statement to its end, or as far as is allowed.  One that has ended is run
# again, and cancelled on the way.
sub test_statements
{
	my ($name, $allowed, $setup, @statements) = @_;
	my $script = join '', "SET enable_seqscan = off; $setup;\n", map {
		"SELECT metered(\$s\$$_\$s\$, $MOST_WORK, $allowed) AS first \\gset
		SELECT :'first', CASE WHEN :'first' ^@ 'done'
			THEN metered(\$s\$$_\$s\$, split_part(:'first', ' ', 2)::bigint / 4, $allowed) END;\n"
	} @statements;
	my @lines = split /\n/, sql($node, $script);
	my ($cancelled, $worst, @late) = (0, 0);

	for my $i (0 .. $#statements)
	{
		my @runs = map { [split] } split /\|/, $lines[$i];

		$cancelled++ if $runs[-1][0] eq 'cancelled';
		for my $run (@runs)
		{
			my (undef, $work, $longest, $culprit) = @$run;

			$worst = $longest if $longest > $worst;
			next if $longest < $allowed;
			push @late, "$longest blocks, in "
			  . (run_command([ 'addr2line', '--pretty-print', '--inlines', '--functions', '--basenames', "--exe=$dir/rqtree.so", $culprit ]))[0]
			  . ": $statements[$i]";
			last;
		}
	}
	is(scalar @late, 0, "$name: no check for interrupts comes late") or diag join "\n", @late;
	is($cancelled, scalar @statements, "$name: each statement has been cancelled");
	note "$name: the longest stretch is $worst";
	return;
}

my @kinds = split /\n/, sql($node, 'SELECT kind FROM hard');
my @calls = (
	(map { "ST_$_(geom, Q)" } qw(Intersects Contains ContainsProperly Covers Within CoveredBy Touches Crosses Overlaps Equals)),
	(map { "ST_DWithin(geom, Q, $_)" } qw(1e-7 0.1)),
	'ST_Intersects(geog, Q::geography)', 'ST_Covers(Q::geography, geog)', 'ST_DWithin(geog, Q::geography, 0.01)');
my $frame = 'ST_MakeEnvelope(-1, -1, 1, 1, 4326)';
my $window = 'ST_MakeEnvelope(-0.9, -0.8, 0.85, 0.7, 4326)';

for my $kind (@kinds)
{
	my $query = "(SELECT geom FROM queries WHERE kind = '$kind')";
	my $row = "(SELECT geom FROM hard WHERE kind = '$kind')";
	my $point = 'ST_Point(0.012, 0.034, 4326)';
	my $index = "'${kind}_rqtree_geom_idx'::regclass";
	my @filters = map { "WHERE $_" } @calls;
	my @orders = ('ORDER BY geom <-> Q LIMIT 3', 'ORDER BY geog <-> Q::geography LIMIT 3');
	my @scans;

	for my $table ("${kind}_rqtree", "${kind}_smrtree")
	{
		push @scans, map { "SELECT FROM $table $_" =~ s/\bQ\b/$query/r } @filters, @orders;
	}
	push @scans, map { "SELECT $_ FROM ${kind}_rqtree WHERE geom IS NOT NULL" }
	  "geom <-> 'SRID=4326;LINESTRING(2 0,3 1)'", "ST_Distance(geog, 'LINESTRING(2 0,3 1)')";
	push @scans, map { "SELECT FROM spots $_" =~ s/\bQ\b/$query/r } grep { /Intersects|DWithin|ORDER/ } @filters, @orders;
	push @scans, map { "SELECT FROM ${kind}_rqtree $_" =~ s/\bQ\b/$point/r } grep { /Intersects|DWithin|ORDER/ } @filters, @orders;
	test_statements("$kind, scans", $ALLOWED, '', @scans);

	# Where edges are long and dense, GEOS takes minutes for any overlay but with a point.
	my @overlays = "rqtree_intersection(geom, $point)";

	push @overlays, "rqtree_intersection(geom, ST_Expand(ST_Point(0.85, 0.1, 4326), 0.1))",
	  'rqtree_difference(geom, ST_Point(9, 9, 4326))'
	  if $kind =~ /lakes|disc|dots/;
	test_statements("$kind, overlays", $ALLOWED, '', map { "SELECT $_ FROM ${kind}_rqtree" } @overlays);
	test_statements(
		"$kind, builds and functions", $ALLOWED, '',
		(map { "CREATE INDEX ON ${kind}_rqtree USING $_" } 'rqtree (geom)', 'rqtree (geog)', 'smrtree (geom)', 'smrtree (geog)'),
		"INSERT INTO ${kind}_rqtree TABLE ${kind}_smrtree",
		"SELECT FROM rqtree_check($index, true)",
		"SELECT FROM rqtree_check('${kind}_rqtree_geog_idx', true)",
		"SELECT FROM rqtree_stats($index)",
		"SELECT FROM rqtree_verdicts($index, $query, 'st_touches')",
		"SELECT FROM ${kind}_rqtree WHERE geom @@ rqtree_query('st_intersects', 1, $query)",
		"SELECT FROM rqtree_clip($index, $window)",
		"SELECT FROM rqtree_clip($index, $window, 0.01)",
		"SELECT FROM rqtree_clip($index, ST_Expand($frame, 1))",
		"SELECT rqtree_clip_bound($index)",
		"SELECT FROM rqtree_tile($index, $window)",
		"SELECT FROM rqtree_tile($index, $window, 64, 0)",
		"SELECT rqtree_mvt_geom(geom, $window) FROM ${kind}_rqtree",
		"SELECT rqtree_mvt_geom(geom, ST_Expand($frame, 1), 100000) FROM ${kind}_smrtree",
		"SELECT FROM rqtree_window_blocks($index, $window)",
		"SELECT FROM rqtree_window_cost($index, $window)",
		"SELECT rqtree_region($row, $frame, 6)",
		"SELECT rqtree_block($row, $frame)",
		"SELECT FROM rqtree_window_ranges($row, ST_Expand($frame, 1))",
		"SELECT FROM rqtree_pmr('{1}', ARRAY(SELECT CASE WHEN ST_Dimension(g) = 2 THEN ST_Boundary(g) ELSE g END FROM $row r(g)), $frame, 8, 4)");
}

for my $kind (qw(lakes dots))
{
	my $region = "(SELECT region FROM regions WHERE kind = '$kind')";

	test_statements(
		"$kind, regions", $ALLOWED, '',
		"SELECT FROM rqtree_region_blocks($region)",
		"SELECT rqtree_region_geom($region, $frame)",
		"SELECT rqtree_region_area($region, $frame)",
		"SELECT rqtree_shared_area($region, $region, $frame)",
		"SELECT rqtree_translate(rqtree_region(ST_Scale((SELECT geom FROM hard WHERE kind = '$kind'), 0.9, 0.9), $frame, 9), 3, 1, 9)",
		"SELECT rqtree_rotate($region, 1)",
		"SELECT FROM rqtree_components($region)",
		"SELECT FROM rqtree_window_blocks($region, $window, $frame)",
		"SELECT FROM rqtree_decompose($window, $frame, 14)");
}

test_statements(
	'many rows', $ALLOWED_ON_NODES, '',
	(map { "CREATE INDEX ON crowd USING $_" } 'rqtree (geom)', 'rqtree (id, geom)', 'smrtree (geom)', 'smrtree (geom) WITH (trees = 4)'),
	'INSERT INTO crowd TABLE crowd LIMIT 20000',
	q{SELECT FROM rqtree_check('crowd_geom', true)},
	q{SELECT FROM rqtree_nodes('crowd_geom')},
	'SELECT count(*) FROM crowd WHERE ST_DWithin(geom, ST_Point(50, 50), 60)',
	'SELECT FROM crowd ORDER BY geom <#> ST_Point(50, 50) LIMIT 100000');
test_statements(
	'many rows in little memory', $ALLOWED_ON_NODES,
	q{SET maintenance_work_mem = '1MB'; SET work_mem = '64kB'; SET enable_indexscan = off},
	(map { "CREATE INDEX ON crowd USING $_ (geom)" } qw(rqtree smrtree)),
	'SELECT count(*) FROM crowd WHERE ST_DWithin(geom, ST_Point(50, 50), 60)',
	"SELECT FROM rqtree_clip('lakes_rqtree_geom_idx', $window)");

for my $memory (qw(64MB 64kB))
{
	test_statements(
		"joins in $memory", $ALLOWED_ON_NODES,
		"SET enable_seqscan = on; SET enable_nestloop = off; SET work_mem = '$memory'; LOAD 'rqtree'",
		map { "SELECT count(*) FROM (TABLE crowd LIMIT 30000) a $_" }
		  'JOIN crowd b ON ST_DWithin(a.geom, b.geom, 0.1)',
		  'FULL JOIN (TABLE crowd LIMIT 30000) b ON a.geom && ST_Translate(b.geom, 1000, 0)',
		  'JOIN crowd b ON ST_Intersects(ST_Scale(a.geom, 0, 0), ST_Scale(b.geom, 0, 0)) AND a.id <> b.id');
}

is(sql($node, 'SELECT index_faults()'), '', 'the indexes are sound');

# PL/pgSQL's expressions share a cache for a whole transaction.  One function is cancelled, at
# any point of its work, and another then gets the same values.  This needs PostGIS's real function.
sql(
	$node, q{
	UPDATE pg_proc SET (probin, prosrc) = (SELECT probin, prosrc FROM pg_proc WHERE proname = '_st_intersects')
	WHERE oid = 'st_intersects(geometry, geometry)'::regprocedure;
	CREATE TABLE lines (id int, geom geometry);
	ALTER TABLE lines ALTER geom SET STORAGE external;
	INSERT INTO lines VALUES (0, ST_Buffer(ST_Point(0, 0), 1, 100)),
		(1, ST_Segmentize(geometry 'LINESTRING(-5 0,5 0,5 -5)', 0.01)),
		(2, ST_Segmentize(geometry 'LINESTRING(-5 5,5 5,5 -5)', 0.0002))});
my $matches = q{a @@ rqtree_query('st_intersects', 1, b)};
my $call = 'SELECT meets_%d(a.geom, b.geom) FROM lines a, lines b WHERE a.id = %d AND b.id = 0';

# The cache admits a row when it comes again, if there is room.
for my $case (
	[ 'PostGIS fetches a row', $matches, q{SET rqtree.exact_tests = off; SET work_mem = '64kB'}, 1 ],
	[ 'the engine prepares a row', $matches, '', 2 ],
	[ 'an overlay prepares a row', 'NOT ST_IsEmpty(rqtree_intersection(a, b))', '', 1 ])
{
	my ($name, $meets, $settings, $first) = @$case;
	my $start = sprintf "$settings; BEGIN; $call \\g /dev/null\nSELECT metered('$call'", 1, $first, 1, 2;

	sql($node, "CREATE OR REPLACE FUNCTION meets_$_(a geometry, b geometry) RETURNS boolean
		LANGUAGE plpgsql AS \$\$ BEGIN RETURN $meets; END \$\$") for 1, 2;

	my ($work) = sql($node, "$start, $MOST_WORK, $ALLOWED)") =~ /^done (\d+)/m;
	my @points = ((map { int($work * $_ / 20) } 1 .. 19), grep { $_ > 0 } map { $work - 2**$_ } 2 .. 12);
	my $output = sql($node, join '', map { sprintf "$start, $_, $ALLOWED); $call; $call; COMMIT;\n", 2, 2, 2, 1 } @points);

	like($output, qr/^cancelled/m, "$name: calls have been cancelled");
	is($output =~ s/^(?:done|cancelled).*|\n//gmr, 'ft' x @points, "$name: later calls are right");
}

done_testing();
