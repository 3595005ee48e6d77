# Holds all that an index of geography answers against a sequential scan, at the
# poles, on the antimeridian, and on shapes from metres across to over a hemisphere.
#
# RQTREE_SEED, RQTREE_ROUNDS and RQTREE_METHOD are as for differential.pl.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeDifferential
  qw(start_differential methods rounds compare compare_converted test_excuses test_matched);
use RQTreeTest qw(sql);
use Test::More;

# Longitude, latitude, an angle in degrees, and an SRID.  The last two SRIDs are
# Clarke's spheroid of 1866, and a sphere.
my @settings = (
	[ 10, 50, 1, 4326 ],
	[ 180, 20, 5, 4326 ],
	[ 0, 90, 3, 4326 ],
	[ -70, -30, 40, 4326 ],
	[ -180, 0, 0.001, 4326 ],
	[ 100, -89.99, 0.05, 4326 ],
	[ 170, 70, 25, 4267 ],
	[ 90, 10, 130, 4047 ]);

# What an index of geometry serves on the cast of its column, with one order of the arguments.
my $through_cast = '^st_(intersects|dwithin|covers)\(geom, q(, r)?\)$|^st_distance|^ORDER';

my $node = start_differential('geography', qw(globe globe_differential));

for my $method (methods())
{
	sql($node, 'TRUNCATE report');
	for my $round (1 .. rounds())
	{
		for my $i (0 .. $#settings)
		{
			my $setting = sprintf '(point(%s, %s), %s, %s)::globe_setting', @{ $settings[$i] };
			my $phase = ($i + $round) % 2;

			# The methods differ only in their trees, and in that rqtree stores shapes.
			my @kinds = $phase ? 'mixed' : 'points';

			push @kinds, 'large_rows' if $method eq 'rqtree' && !$phase;
			@kinds = () if $method ne 'rqtree' && $i % 4 < 2;
			compare($method, $_, $setting, '', $i == 3 ? '64kB' : '4MB')
			  for @kinds, $i == 0 ? 'landmarks' : ();
			compare_converted($method, "@kinds, $setting", $through_cast, 'geom::geometry',
				'geom::geography', 360)
			  if @kinds && $method eq 'rqtree' || $i == 2;
		}
	}
	test_excuses($method);
	test_matched($method);
}

done_testing();
