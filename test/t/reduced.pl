# Holds distances and overlays of large shapes against PostGIS's own: distances bit
# for bit, and overlays vertex for vertex.  The coastlines are Natural Earth's.
#
# RQTREE_SEED chooses the shapes, and RQTREE_LONG=1 makes more of them.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeTest  qw(start_node load_sql sql);
use RQTreeTools qw(load_coastlines);
use Test::More;

my $seed  = $ENV{RQTREE_SEED} // 1;
my $count = $ENV{RQTREE_LONG} ? 200 : 20;
my $node  = start_node('reduced', conf => "shared_buffers = 64MB\njit = off");

diag "RQTREE_SEED=$seed";
load_sql($node, $_) for qw(coverages globe reduced);

sub fill
{
	my ($name, $statements) = @_;

	return sql($node, qq{
		SELECT setseed(1.0 / (2 + abs(hashtext('$seed $name') % 1000000)));
		TRUNCATE large, aimed RESTART IDENTITY; $statements});
}

# Nothing would be tested if PostGIS got every pair whole.
sub agrees
{
	my ($name, $comparison, $least_share) = @_;
	my ($share, $faults) = split /\|/, sql($node, "SELECT * FROM $comparison"), 2;
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	note sprintf '%s: %.0f%% reduced', $name, 100 * $share;
	is($faults, '', "$name: the results are PostGIS's");
	return cmp_ok($share, '>=', $least_share, "$name: PostGIS is spared enough pairs");
}

sub test_plane
{
	my ($name, $least_share) = @_;

	agrees("$name, $_", "compare_distances('geom', '$_')", $least_share)
	  for 'l <-> a', 'ST_Distance(a, l)';
	agrees("$name, $_->[0] with argument $_->[1] large",
		"compare_overlays('$_->[0]', $_->[1])", $least_share)
	  for [ intersection => 1 ], [ intersection => 2 ], [ difference => 2 ];
	return;
}

sub test_sphere
{
	my ($name, $least_share) = @_;

	agrees("$name, $_ on the globe", "compare_distances('geog', '$_')", $least_share)
	  for 'l <-> a', 'ST_Distance(a, l)', 'ST_Distance(l, a, false)';
	return;
}

for my $case ([ ordinary => 0.4 ], [ invalid => 0.1 ])
{
	fill($case->[0], qq{
		INSERT INTO large (geom) SELECT geom FROM shapes('$case->[0]', 26, 1200) WHERE ST_NPoints(geom) > 5;
		CALL aim($count, 0.4)});
	test_plane(@$case);
}
agrees('a large first argument', "compare_overlays('difference', 1)", 0);

# Borders are shared, and windows lie along edges and through vertices.
fill('grids', qq{
	INSERT INTO large (geom) SELECT CASE i % 4 WHEN 0 THEN ST_Boundary(g) WHEN 1 THEN ST_Rotate(g, 0.3) ELSE g END
	FROM (SELECT i, patchwork(24) AS g FROM generate_series(1, 8) i OFFSET 0) s;
	CALL aim(3 * $count, 0.2)});
test_plane('grids', 0.3);

# What we do not reduce gets PostGIS's result, or its error.
fill('oddities', q{
	INSERT INTO large (geom) VALUES (blob(400)), (ST_SetSRID(blob(400), 4326)), (ST_Force3DZ(blob(400), 5)),
		(ST_Force3DM(ring(400), 5)), (shape('collection', 600)), (shape('curve polygon', 4)), ('POLYGON EMPTY');
	INSERT INTO aimed (large, geom) SELECT l.id, o.geom FROM large l,
		(SELECT geom FROM oddities WHERE class IN ('empty', 'null', 'huge')
			UNION ALL SELECT place(shape(kind, 8), 0.2, 0.7, 0) FROM kinds) o});
agrees("oddities, $_->[0]", "compare_overlays('$_->[0]', $_->[1])", 0)
  for [ intersection => 1 ], [ difference => 1 ], [ difference => 2 ];

# Returns a query's result, and how many times over it has fetched the one large value.
sub reading
{
	my ($query) = @_;
	my $pages = "pg_stat_get_xact_blocks_fetched(reltoastrelid)::float8 / (pg_relation_size(reltoastrelid) / 8192)
		FROM pg_class WHERE relname = 'large'";

	return split /\n/, sql($node, "SET enable_seqscan = off; BEGIN; $query; SELECT $pages; COMMIT");
}

fill('one row', q{
	INSERT INTO large (geom) SELECT ST_MakePolygon(ST_ExteriorRing(ST_Buffer(ST_Point(0, 0), 10, 10000)),
		ARRAY[ST_ExteriorRing(ST_Buffer(ST_Point(5, 0), 2, 100))]);
	CALL aim(100, 0.01); DELETE FROM aimed WHERE NOT ST_IsValid(geom, 0) OR ST_HasArc(geom); ANALYZE});
for my $call (
	q{ST_Intersection(geom, 'LINESTRING(0 0,1 1,1 1,2 0)')},
	q{ST_Intersection('POLYGON((0 0,0 1,1 1,0 0))', geom)},
	q{ST_Difference('MULTIPOLYGON(((0 0,0 1,1 1,0 0)))', geom)},
	q{ST_Difference('MULTIPOLYGON(((5 0,5 1,6 1,5 0)))', geom)})
{
	my $query = "SELECT ST_AsEWKT(ST_Normalize($call)) FROM large";
	my ($result, $read) = reading($query =~ s/ST_(?=Int|Diff)/rqtree_/r);

	is($result, sql($node, $query), "$call: the result from the stored shape");
	cmp_ok($read, '<', 0.5, "$call: the value is not fetched");
}

my $joined = 'FROM aimed a, LATERAL (SELECT %s AS v FROM large l WHERE %s OFFSET 0) s';
my %statements = (
	'a distance of 0' => [ 0.5, "SELECT geom <-> 'POINT(1 1)' FROM large ORDER BY 1 LIMIT 1" ],
	'overlays' => [ 2, "SELECT count(rqtree_intersection(l.geom, a.geom)) FROM aimed a, large l" ],
	'distances that are put out' =>
	  [ 4, sprintf "SELECT sum(v) $joined", 'ST_Distance(l.geom, a.geom)', 'l.geom && ST_Expand(a.geom, 1)' ],
	'distances that are tested' =>
	  [ 4, sprintf "SELECT sum(v) $joined", 1, 'l.geom && a.geom AND l.geom <-> a.geom > 0.01' ],
	'distances above the scan' => [ 8, 'SET rqtree.enable_join = off;
		SELECT max(ST_Distance(l.geom, a.geom)) FROM aimed a JOIN large l ON ST_DWithin(l.geom, a.geom, 1)
		WHERE l.geom <-> ST_Centroid(a.geom) < a.id * random() + 9' ],
	'distances in a join' => [ 4, 'SET enable_seqscan = on; SET enable_nestloop = off; LOAD \'rqtree\';
		SELECT sum(d) FROM (SELECT l.geom <-> a.geom AS d FROM aimed a JOIN large l ON l.geom && a.geom OFFSET 0) s' ]);

for my $name (sort keys %statements)
{
	my ($most, $query) = @{ $statements{$name} };
	my ($result, $read) = reading("SET jit = on; SET jit_above_cost = 0; $query");

	is($result, sql($node, "SET rqtree.exact_tests = off; $query"), "$name: the result");
	cmp_ok($read, '<', $most, "$name: the value is not fetched again and again");
}

# The value's own table is not as its catalog says, or its index is half built.
for my $change (
	'ALTER TABLE changed ALTER id TYPE text, ALTER cut TYPE geometry USING CALL',
	'ALTER TABLE changed ALTER geom TYPE geometry USING CALL; UPDATE changed SET cut = geom',
	'ALTER TABLE changed ALTER id TYPE text, DROP cut, ADD cut geometry GENERATED ALWAYS AS (CALL) STORED',
	'CREATE INDEX ON changed USING rqtree (geom) WHERE ST_Area(CALL) > 0; REINDEX TABLE changed;
	UPDATE changed SET cut = CALL')
{
	sql($node, q{
		CREATE TABLE changed AS SELECT 2147483644 AS id, geom, NULL::geometry AS cut FROM large;
		CREATE INDEX ON changed USING rqtree (geom)});
	sql($node, $change =~ s/CALL/rqtree_intersection(geom, ST_MakeEnvelope(0, 0, 1, 2))/gr);
	is(sql($node, 'SELECT ST_Area(cut) FROM changed; DROP TABLE changed'), 2, substr $change, 0, 70);
}

my (undef, undef, $refusal) = $node->psql('postgres', q{
	BEGIN; REVOKE EXECUTE ON FUNCTION ST_Intersection(geometry, geometry, float8) FROM PUBLIC;
	CREATE ROLE guest; SET ROLE guest; SELECT rqtree_intersection('POINT(0 0)', 'POINT(1 1)')});
like($refusal, qr/permission denied for function st_intersection/, "PostGIS's privileges hold");

fill('globe', qq{
	INSERT INTO large (geom, geog)
	SELECT g, as_geography(g) FROM (
		SELECT globe_shape(pick('ordinary', 'ordinary', 'invalid'), roll(40, 300), origin, pick(0.01, 1, 8, 30))
		FROM unnest('{"(0,90)", "(40,-89)", "(180,0)", "(-179,60)", "(0,0)", "(12,47)"}'::point[]) origin,
			generate_series(1, 4) OFFSET 0) s(g) WHERE ST_NPoints(g) > 30;
	INSERT INTO aimed (large, geog)
	SELECT id, as_geography(globe_aimed_at(geom, least(ST_YMax(geom) - ST_YMin(geom), 20)))
	FROM large, generate_series(1, $count) WHERE geog IS NOT NULL ORDER BY random()});
test_sphere('poles and antimeridian', 0.25);

# PostGIS 3.3 finds no distance between some shapes that each have a repeated vertex.
fill('repeats', qq{
	INSERT INTO large (geog)
	SELECT as_geography(wrapped(shape('repeated', 40), point(180, pick(0, 50, 87)), 0.5)) FROM generate_series(1, 6);
	INSERT INTO aimed (large, geog)
	SELECT id, as_geography(wrapped(shape(pick('repeated', 'polygon'), 10),
		travel(ST_PointN(ST_ExteriorRing(geog::geometry), 1)::point, uniform(1, 2), uniform(0, 360)), 0.3))
	FROM large, generate_series(1, 3 * $count);
	INSERT INTO large (geog) VALUES ('POLYGON((152.66086504497488 87.75771694814189,161.8813113287912 87.12048234980963,
		179.45721613632637 87.2267873581794,-176.45831405543944 87.44533792642164,-176.45831405543944 87.44533792642164,
		178.1765274444645 87.93975023456846,152.66086504497488 87.75771694814189))');
	INSERT INTO aimed (large, geog) VALUES (7, 'POLYGON((-176.11721259707636 87.2982147926895,
		176.93344484569016 86.79856323512531,-177.75343051435013 86.46888803747882,-177.75343051435013 86.46888803747882,
		-171.05494029126564 86.71733239431344,-176.11721259707636 87.2982147926895))')});
test_sphere('repeated vertices', 0.2);

SKIP:
{
	skip 'the coastlines or ogr2ogr are not installed', 1 if !load_coastlines($node);

	fill('coastlines', qq{
		INSERT INTO large (geom)
		(SELECT geom FROM land WHERE ST_NPoints(geom) BETWEEN 500 AND 5000 ORDER BY random() LIMIT 8)
		UNION ALL (SELECT geom FROM rivers WHERE ST_NPoints(geom) > 300 ORDER BY random() LIMIT 4)
		UNION ALL (SELECT ST_Intersection(geom, ST_MakeEnvelope(20, 34, 29, 42)) FROM ocean
			WHERE ST_NRings(geom) > 100);
		CALL aim($count, 0.3)});
	test_plane('coastlines', 0.6);
	sql($node, q{
		UPDATE large SET geog = as_geography(geom);
		UPDATE aimed SET geog = as_geography(geom) WHERE ST_NPoints(geom) < 15 AND NOT ST_HasArc(geom)
			AND GeometryType(geom) NOT IN ('TRIANGLE', 'CURVEPOLYGON')});
	test_sphere('coastlines', 0.5);
}

done_testing();
