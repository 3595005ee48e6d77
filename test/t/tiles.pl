# The tile functions of docs/tiles.md give, as GDAL decodes them, the tiles that the
# usual query gives.  Clipping also keeps to its memory, and can be cancelled.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use PostgreSQL::Test::Utils;
use RQTreeMemory qw(why_unmeasurable measure);
use RQTreeTest qw(start_node sql);
use Test::More;

my $dir = PostgreSQL::Test::Utils::tempdir();
my $node = start_node('tiles', conf => 'shared_buffers = 1MB');
my @examples =
  slurp_file("$FindBin::RealBin/../../docs/tiles.md") =~ /^```sql\n(.*?)^```/msg;

sql(
	$node, qq{@examples
	INSERT INTO lakes
	SELECT 5 + i, 'Pond ' || i, ST_SetSRID(place(shape(kind, n), size, 400000 + 9000 * i, 200000), 3857)
	FROM (VALUES (1, 'holed', 6000, 150000), (2, 'polygon', 12, 20000), (3, 'comb', 300, 30000)) v(i, kind, n, size);
	CREATE FUNCTION usual_tile(z int, x int, y int) RETURNS bytea LANGUAGE sql
	RETURN (SELECT ST_AsMVT(features, 'lakes')
		FROM (SELECT id, name, ST_AsMVTGeom(geom, ST_TileEnvelope(z, x, y)) AS geom FROM lakes
			WHERE geom && ST_TileEnvelope(z, x, y, margin => 256.0 / 4096)) features);
	CREATE TABLE decoded (tile text, maker text, wkt text, mvt_id text, id int, name text)});

# Has GDAL decode a tile, in the tile's own pixels, and adds its features to "decoded".
sub decode
{
	my ($maker, $tile) = @_;
	my $name = "$dir/$maker" . $tile =~ tr/, /_/dr;

	open my $file, '>:raw', "$name.mvt" or BAIL_OUT("$name.mvt: $!");
	print {$file} pack 'H*', sql($node, "SELECT encode($maker($tile), 'hex')");
	close $file;
	system_or_bail(qw(ogr2ogr -f CSV -lco GEOMETRY=AS_WKT -oo CLIP=NO),
		"$name.csv", "MVT:$name.mvt");
	sql($node,
		"\\copy decoded (wkt, mvt_id, id, name) FROM '$name.csv' CSV HEADER\n"
		  . "UPDATE decoded SET tile = '$tile', maker = '$maker' WHERE tile IS NULL");
	return;
}

# Returns whether a decoded tile has features, and the names of those that are not as usual.
sub differences
{
	my ($maker, $tile) = @_;

	return sql(
		$node, qq{
		WITH features AS (SELECT maker, id, name, wkt::geometry AS geom FROM decoded WHERE tile = '$tile')
		SELECT count(*) > 0, string_agg(name, ', ') FILTER (WHERE (
			ST_IsValid(ours.geom) AND ST_HausdorffDistance(ST_Envelope(ours.geom), ST_Envelope(usual.geom)) < 2.9
			AND ST_Area(ST_SymDifference(ours.geom, usual.geom)) < 0.6 * ST_Perimeter(usual.geom)) IS NOT TRUE)
		FROM (SELECT * FROM features WHERE maker = '$maker') ours
			FULL JOIN (SELECT * FROM features WHERE maker = 'usual_tile') usual USING (id, name)});
}

SKIP:
{
	skip 'needs ogr2ogr', 1 if !grep { -x "$_/ogr2ogr" } split /:/, $ENV{PATH};

	# From all lakes in one tile, by way of shores, to the middle of a lake.
	for my $tile ('3, 4, 3', '7, 65, 63', '9, 261, 253', '12, 2088, 2047', '14, 8314, 8191')
	{
		decode($_, $tile) for qw(usual_tile lake_tile clipped_tile);
		is(differences($_, $tile), 't|', "$_($tile) has the usual features, to within a pixel")
		  for qw(lake_tile clipped_tile);
	}
}

# The value of this wavy ring takes 10 MB.
sql(
	$node, q{
	CREATE UNLOGGED TABLE wavy AS
	SELECT ST_ChaikinSmoothing(ST_MakePolygon(ST_MakeLine(ST_Point(r * cos(a), r * sin(a)) ORDER BY i)), 5, false) AS geom
	FROM generate_series(0, 20000) i, float8mul(2 * pi() / 20000, i % 20000) a, float8pl(100, 5 * sin(1000 * a)) r;
	CREATE INDEX wavy_geom ON wavy USING rqtree (geom)});
my $clip =
  q{SELECT pg_column_size((rqtree_clip('wavy_geom', 'LINESTRING(-200 -200,200 100)', %s)).geom)};

SKIP:
{
	skip why_unmeasurable(), 2 if why_unmeasurable();

	my $usage = measure($node, sprintf("SET work_mem = '256kB'; $clip", 100), sprintf($clip, 0));
	my $size = $usage->{output};

	# The server copies the result into a row.
	cmp_ok($size, '>', 8e6, 'the ring is clipped');
	cmp_ok($usage->{over_size} - 2 * $size, '<', 2e6, 'that takes little memory beside the result');
}

my (undef, undef, $full) =
  $node->psql('postgres', sprintf "SET temp_file_limit = '1MB'; $clip", 0);
like($full, qr/exceeds "?temp_file_limit/, 'its temporary files keep to their limit');
is(sql($node, 'SELECT count(*) FROM pg_ls_tmpdir()'), 0, 'none is left behind');

my (undef, undef, $errors) =
  $node->psql('postgres', sprintf "SET statement_timeout = '20ms'; $clip", 0);
like($errors, qr/statement timeout/, 'clipping can be cancelled');

done_testing();
