# osm2pgsql, ogr2ogr and a vector-tile query use the index and give what GiST
# gives.  The style is the one in docs/clients.md.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use PostgreSQL::Test::Utils;
use RQTreeTest qw(start_node sql);
use Test::More;

# The map is a square of SIDE by SIDE triangles, 0.001 degrees apart.
my $side = 50;
my $dir = PostgreSQL::Test::Utils::tempdir();
my $node = start_node('clients');

sub write_map
{
	my ($nodes, $ways) = ('', '');

	for my $way (1 .. $side * $side)
	{
		my ($x, $y) = (($way - 1) % $side, int(($way - 1) / $side));
		my @corners = ([ $x, $y ], [ $x + 0.8, $y ], [ $x, $y + 0.8 ]);

		$nodes .= sprintf qq{<node id="%d" lon="%.4f" lat="%.4f"/>\n},
		  3 * $way + $_, map { $_ / 1000 } @{ $corners[$_] }
		  for 0 .. 2;
		$ways .= sprintf qq{<way id="%d">%s<tag k="building" v="yes"/></way>\n},
		  $way, join '', map { sprintf '<nd ref="%d"/>', 3 * $way + $_ } 0, 1, 2, 0;
	}
	append_to_file("$dir/map.osm", qq{<osm version="0.6">\n$nodes$ways</osm>\n});
	return;
}

# Imports the map to a table named for the method, and returns its index's name.
sub import_map
{
	my ($method) = @_;
	my ($style) =
	  slurp_file("$FindBin::RealBin/../../docs/clients.md") =~ /^```lua\n(.*?)^```/ms;

	$style =~ s/'rqtree'/'$method'/;
	$style =~ s/'buildings'/'by_$method'/;
	append_to_file("$dir/$method.lua", $style);
	$node->command_ok(
		[
			'osm2pgsql', '--database=postgres', '--output=flex',
			"--style=$dir/$method.lua", "$dir/map.osm"
		],
		"$method: osm2pgsql imports the map");

	my $index = sql(
		$node, qq{
		SELECT indexname FROM pg_indexes
		WHERE tablename = 'by_$method' AND indexdef ~ 'USING $method .geom.'});
	isnt($index, '', "$method: the style made the index");
	return $index;
}

# Returns the ids that ogr2ogr finds in a window, sorted.
sub export_window
{
	my ($method, $index) = @_;
	my $scans = "SELECT pg_stat_get_numscans('$index'::regclass)";
	my $before = sql($node, $scans);

	$node->command_ok(
		[
			'ogr2ogr', '-f', 'CSV', "$dir/$method.csv", 'PG:dbname=postgres',
			"by_$method", '-spat', 1050, 1050, 1500, 1500
		],
		"$method: ogr2ogr exports a window");
	ok($node->poll_query_until('postgres', "$scans > $before"),
		"$method: ogr2ogr's query scanned the index");
	return [ sort { $a <=> $b } slurp_file("$dir/$method.csv") =~ /^"?(\d+)/mg ];
}

sub make_tile
{
	my ($method, $index) = @_;
	my $query = qq{
		SELECT count(*), ST_AsMVT(features, 'buildings' ORDER BY way_id)
		FROM (SELECT way_id, ST_AsMVTGeom(geom, ST_TileEnvelope(16, 32770, 32765)) AS geom
			FROM by_$method
			WHERE ST_Intersects(geom, ST_TileEnvelope(16, 32770, 32765))) features};

	is( sql(
			$node,
			"SELECT source FROM scans(\$\$$query\$\$) WHERE condition IS NOT NULL"),
		$index,
		"$method: the tile's query uses the index");
	return sql($node, $query);
}

write_map();

my (%index, %window, %tile);
for my $method (qw(gist rqtree smrtree))
{
	$index{$method} = import_map($method);
	$window{$method} = export_window($method, $index{$method});
	$tile{$method} = make_tile($method, $index{$method});
}

cmp_ok(scalar @{ $window{gist} }, '>', 10, 'the window holds buildings');
like($tile{gist}, qr/^\d\d\|\\x[0-9a-f]{500}/, 'so does the tile');

for my $method (qw(rqtree smrtree))
{
	is_deeply($window{$method}, $window{gist}, "$method: the window is GiST's");
	is($tile{$method}, $tile{gist}, "$method: the tile is GiST's, byte for byte");
	is(sql($node, "SELECT * FROM rqtree_check('$index{$method}', true)"),
		'', "$method: the index has no faults");
}

append_to_file("$dir/roads.geojson",
	'{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}');
$node->command_ok(
	[
		'ogr2ogr', 'PG:dbname=postgres', "$dir/roads.geojson",
		qw(-nln roads -lco GEOMETRY_NAME=geom -lco SPATIAL_INDEX=NONE)
	],
	'ogr2ogr loads a table');
is( sql(
		$node, q{
		CREATE INDEX ON roads USING rqtree (geom);
		SELECT indexdef ~ 'USING rqtree', rows
		FROM pg_indexes, rqtree_stats('roads_geom_idx')
		WHERE tablename = 'roads' AND indexdef ~ 'geom'}),
	't|1',
	'whose only spatial index is the one made afterwards');

# Without GiST, ST_EstimatedExtent has only what ANALYZE gathered.
sql($node, q{
	CREATE TABLE sites AS SELECT geom::geometry FROM by_rqtree;
	CREATE INDEX sites_geom ON sites USING rqtree (geom)});
my $extents = q{
	SELECT ST_EstimatedExtent('sites', 'geom')::geometry ~ ST_Centroid(whole),
		ST_EstimatedExtent('sites', 'geom')::geometry ~ whole,
		extent ~ whole AND ST_Expand(whole, 0.01) ~ extent
	FROM rqtree_stats('sites_geom'),
		(SELECT ST_Extent(geom)::geometry AS whole FROM sites) s};

is(sql($node, $extents), '||t', 'before ANALYZE only rqtree_stats has an extent');
sql($node, 'ANALYZE sites; INSERT INTO sites VALUES (ST_Point(9000, 9000, 3857))');
is(sql($node, $extents),
	't|f|t', 'after it both have, but only rqtree_stats follows writes');

done_testing();
