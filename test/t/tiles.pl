# Our tile functions give, as GDAL decodes them, the tiles that the usual query gives.
# Clipping also keeps to its memory, and can be cancelled.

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

# Every layer has something at this place, which is on the shore of a lake.
my ($x, $y) = (399_000, 14_100);
my @layers = qw(lakes seas roads houses wells);

sql(
	$node, qq{@examples
	INSERT INTO lakes
	SELECT 5 + i, 'Pond ' || i, true, ST_SetSRID(place(shape(kind, n), size, 400000 + 9000 * i, 200000), 3857)
	FROM (VALUES (1, 'holed', 6000, 150000), (2, 'polygon', 12, 20000), (3, 'polygon', 300, 30000)) v(i, kind, n, size);
	INSERT INTO seas SELECT id + 1, ST_Transform(ST_Translate(geom, 3, 3), 4326) FROM lakes;
	CREATE TABLE roads AS SELECT id, ST_Boundary(ST_Translate(geom, -3, -3)) AS geom FROM lakes;
	CREATE TABLE houses AS
	SELECT i AS id, ST_SetSRID(place(blob(4 + i % 5), 12 + i % 9 * 9, $x + uniform(-1, 1) * i, $y + uniform(-1, 1) * i), 3857) AS geom
	FROM generate_series(1, 300) i;
	CREATE TABLE wells AS SELECT id, ST_Centroid(geom) AS geom FROM houses;
	CREATE INDEX ON roads USING rqtree (geom);
	CREATE INDEX ON houses USING rqtree (geom);
	CREATE INDEX ON wells USING rqtree (geom);
	CREATE FUNCTION is_near(a geometry, b geometry) RETURNS boolean LANGUAGE sql
	RETURN (SELECT count(*) = 0 FROM ST_DumpPoints(a) p
		WHERE p.geom && ST_MakeEnvelope(-255, -255, 4351, 4351) AND ST_DWithin(p.geom, b, 1.5) IS NOT TRUE);
	CREATE TABLE decoded (wkt text, z int, maker text, layer text, id int)});

# Returns a query for a layer of the tile that is made so.  Ours of lakes is the manual's.
sub layer_of
{
	my ($maker, $layer, $tile) = @_;
	my $geom = $layer eq 'seas' ? 'ST_Transform(geom, 3857)' : 'geom';
	my $index = { lakes => 'lakes_geom', seas => 'seas_st_transform_idx' }->{$layer} // "${layer}_geom_idx";
	my $filter = $layer eq 'lakes' ? 'permanent' : 'true';

	return "lake_tile($tile)" if $maker eq 'rqtree_mvt_geom' && $layer eq 'lakes';
	return "(SELECT ST_AsMVT(f, '$layer') FROM ("
	  . (
		$maker eq 'rqtree_tile'
		? "SELECT id, t.geom FROM rqtree_tile('$index', ST_TileEnvelope($tile)) t JOIN $layer l ON l.ctid = row_id WHERE $filter"
		: "SELECT id, $maker($geom, ST_TileEnvelope($tile)) FROM $layer WHERE $filter AND $geom && ST_TileEnvelope($tile, margin => 256.0 / 4096)"
	  ) . ') f)';
}

# Has GDAL decode a tile, in the tile's own pixels, into "decoded".  Returns its size.
sub decode
{
	my ($maker, $z) = @_;
	my $half = 20_037_508.342789244;
	my $tile = join ', ', $z, map { int(($half + $_) / (2 * $half) * 2**$z) } $x, -$y;
	my $bytes = pack 'H*',
	  sql($node, 'SELECT encode(' . join(' || ', map { layer_of($maker, $_, $tile) } @layers) . ", 'hex')");
	my $name = "$dir/$maker$z";

	open my $file, '>:raw', "$name.mvt" or BAIL_OUT("$name.mvt: $!");
	print {$file} $bytes;
	close $file;
	system_or_bail(qw(ogr2ogr -f CSV -lco GEOMETRY=AS_WKT -oo CLIP=NO -select id), $name, "MVT:$name.mvt");
	sql($node, join '', map {
		"\\copy decoded (wkt, id) FROM '$name/$_.csv' CSV HEADER\n"
		  . "UPDATE decoded SET z = $z, maker = '$maker', layer = '$_' WHERE z IS NULL;\n"
	} grep { -e "$name/$_.csv" } @layers);
	return length $bytes;
}

# Lists the features that are not as usual.  A sliver may be in one tile alone, so polygons
# are compared by what is left of their difference once it has lost half a pixel all round.  A line
# may go on along the buffer's edge in one.
sub differences
{
	my ($maker) = @_;

	return sql(
		$node, qq{
		WITH features AS (SELECT maker, z, layer, id, wkt::geometry AS geom FROM decoded)
		SELECT z, layer, id
		FROM (SELECT * FROM features WHERE maker = '$maker') ours
			FULL JOIN (SELECT * FROM features WHERE maker = 'ST_AsMVTGeom') usual USING (z, layer, id)
		WHERE CASE WHEN ST_Dimension(coalesce(ours.geom, usual.geom)) < 2 THEN is_near(ours.geom, usual.geom) AND is_near(usual.geom, ours.geom)
			ELSE ST_IsValid(ours.geom) IS NOT FALSE
				AND ST_IsEmpty(ST_Buffer(coalesce(ST_SymDifference(ours.geom, usual.geom), ours.geom, usual.geom), -0.75))
			END IS NOT TRUE});
}

SKIP:
{
	skip 'needs ogr2ogr', 1 if !grep { -x "$_/ogr2ogr" } split /:/, $ENV{PATH};

	my @ours = qw(rqtree_mvt_geom rqtree_tile);

	for my $z (0 .. 16)
	{
		my ($usual, $size) = map { decode($_, $z) } 'ST_AsMVTGeom', @ours;

		cmp_ok($size, '<=', 1.02 * $usual, "the tile at zoom $z is no larger than usual");
	}
	is(sql($node, 'SELECT count(DISTINCT layer) FROM decoded WHERE z = 16'), scalar @layers, 'the finest has all layers');
	is(differences($_), '', "$_ gives the usual features, to within a pixel") for @ours;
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
