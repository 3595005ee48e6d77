# Holds every operator and predicate against a sequential scan, on random rows
# and on queries aimed at their vertices, edges and block corners.
#
# RQTREE_SEED    a whole number, or "random"; the default is fixed
# RQTREE_ROUNDS  how many times to go through the settings (default 1)
# RQTREE_METHOD  test only this access method
# RQTREE_DATA    "coverage" tests only geometries that share borders

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeDifferential
  qw(start_differential methods rounds reseed make_table compare compare_converted
  test_excuses test_matched);
use RQTreeTest qw(sql);
use Test::More;

# Scale, shift and snap: coordinates from 1e-9 to 1e12, near zero and far from it.
my @settings = (
	[ 1, -50, 'false' ],
	[ 1, 0, 'true' ],
	[ 1e-11, 0, 'false' ],
	[ 1e10, 0, 'false' ],
	[ 1e-4, 170, 'false' ],
	[ 1e5, 1e12, 'false' ],
	[ 2**-30, 1e-9, 'true' ],
	[ 1e3, -2e7, 'true' ],
);

# Conditions that PostGIS answers quickly enough for large shapes.
my $quick = '&&|^ORDER|^st_(intersects|contains|within|covers|dwithin|distance)';

# All but ST_DFullyWithin, whose buffer of a large shape can take GEOS many minutes.
my $bearable = '^(operator|order)$|^st_(?!dfullywithin)';

# The predicates that have exact tests.
my $exact = '^st_(?!3d|dfullywithin|orderingequals)[^&]*$|^ORDER BY geom <->';

# What an index serves on a projection of its column.
my $projected = '^geom && q$|^st_(intersects|within|touches|dwithin|distance)\(geom, q(, r)?\)( < r)?$';

my $only_coverage = ($ENV{RQTREE_DATA} // '') eq 'coverage';
my $node = start_differential('differential');

sub setting
{
	my ($setting) = @_;
	return sprintf '(%.17g, %.17g, %s)::setting', @$setting;
}

# Rechecks alone would pass the comparisons, so most candidates must not need one.
# Without exact tests, that takes shapes.
sub test_decided
{
	my ($method, $setting, $exact_tests) = @_;
	my $where = setting($setting);

	sql($node,
		reseed() . "TRUNCATE source;
		INSERT INTO source SELECT id, settle(geom, $where) FROM shapes('ordinary', 130, 400, 20)");
	my $table = make_table($method, 'default', rand 3);

	for my $kind (qw(point rectangle line polygon multipoint))
	{
		my $poor = sql(
			$node, reseed() . qq{
			SET rqtree.exact_tests = $exact_tests;
			SELECT * FROM (VALUES ('st_intersects', 1), ('st_contains', 1), ('st_coveredby', 2),
					('st_dwithin', 2)) v(predicate, row_position),
				decided('$table', '$kind', predicate, row_position, $where)
			WHERE (candidates >= 50 AND by_scan >= 0.8 AND by_verdicts >= 0.8) IS NOT TRUE});
		ok($poor eq '',
			"$method decides most $kind queries with exact tests $exact_tests, setting (@$setting)")
		  or diag "predicate|position|candidates|decided by scan|by rqtree_verdicts\n$poor";
	}
	return;
}

# The first setting covers the map, and the second a few metres.  Every other probe is a tile.
sub compare_projected
{
	my ($method, $round) = @_;

	for my $setting ([ 3.9e5, -1.95e7, 'false' ], [ 0.05, 2e7, 'false' ])
	{
		for my $shown ($method eq 'rqtree' ? (3857, 4326) : 3857)
		{
			my ($stored, $turn_width) = $shown == 3857 ? (4326, 360) : (3857, 40075016.686);

			sql($node, reseed() . 'TRUNCATE source, probes; CALL fill_mixed(' . setting($setting) . ");
				UPDATE probes SET q = ST_Envelope(q) WHERE id % 2 = 0;
				CALL put_on_map($shown)");
			compare_converted($method, "round $round, (@$setting)", $projected,
				"ST_Transform(geom, $stored)", "ST_Transform(geom, $shown)", $turn_width);
		}
	}
	return;
}

for my $method (methods())
{
	sql($node, 'TRUNCATE report');

	for my $round (1 .. rounds())
	{
		for my $i (0 .. $#settings)
		{
			my $setting = setting($settings[$i]);
			my $phase = ($i + $round) % 4;

			compare($method, 'coverage', $setting, $exact, '4MB')
			  if $only_coverage || $phase % 2 == ($method eq 'rqtree');
			next if $only_coverage;
			compare($method, 'mixed', $setting, '', '4MB');
			compare($method, 'large_rows', $setting,
				$phase == 0 ? $bearable : $quick, '4MB')
			  if $phase % 2 == 0;
			compare($method, 'large_queries', $setting, $quick,
				$phase == 1 ? '64kB' : '4MB')
			  if $phase % 2 == 1;
		}
		compare_projected($method, $round) if !$only_coverage;
	}

	test_excuses($method);
	next if $only_coverage;
	test_matched($method);
	test_decided($method, $_, 'on') for @settings[ 0, 3 ];
	test_decided($method, $_, 'off') for $method eq 'rqtree' ? @settings[ 0, 3, 4 ] : ();
}

done_testing();
