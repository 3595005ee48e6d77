# Holds rqtree_clip against ST_Intersection on real shapes: the land, ocean and
# rivers of Natural Earth (public domain), as Debian's libmagics++-data has them.
#
# RQTREE_SEED chooses the windows, and RQTREE_LONG=1 makes more of them.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeTest  qw(start_node load_sql sql);
use RQTreeTools qw(load_coastlines);
use Test::More;

my $seed    = $ENV{RQTREE_SEED} // 1;
my $windows = $ENV{RQTREE_LONG} ? 40 : 8;
my $node    = start_node('coastlines', conf => "shared_buffers = 64MB\njit = off");

diag "RQTREE_SEED=$seed";
load_sql($node, 'clip');
plan skip_all => 'libmagics++-data or ogr2ogr is not installed' if !load_coastlines($node);

# The ocean has a hole for each island.  Careless rounding makes real shapes invalid.
sql($node, q{
	CREATE TABLE rounded AS SELECT id, g AS geom FROM land, ST_SnapToGrid(geom, 0.04) g
	WHERE ST_NPoints(geom) BETWEEN 150 AND 600 AND NOT ST_IsValid(g, 0);
	UPDATE land SET geom = ST_CollectionExtract(ST_MakeValid(geom)) WHERE NOT ST_IsValid(geom, 0);
	UPDATE ocean SET geom = ST_CollectionExtract(ST_MakeValid(geom)) WHERE NOT ST_IsValid(geom, 0)});

for my $table (qw(land ocean rivers rounded))
{
	my $index = "'${table}_geom'";

	# Half of the windows lie around vertices, and half are blocks of the shapes.
	sql($node, qq{
		CREATE INDEX ${table}_geom ON $table USING rqtree (geom);
		SELECT setseed(1.0 / (1 + abs(hashtext('$seed'))));
		CREATE TABLE ${table}_windows AS
		WITH around AS (SELECT ST_Translate(ST_Expand(geom, 0.05 + 2 * random() ^ 2), random() / 30, random() / 30) AS win
			FROM (SELECT p.geom FROM $table t, ST_DumpPoints(t.geom) p
				WHERE ST_NPoints(t.geom) > 100 ORDER BY random() LIMIT $windows) s)
		SELECT win, false AS on_blocks FROM around UNION ALL
		SELECT b.geom, true FROM around, LATERAL (SELECT geom FROM rqtree_window_blocks($index, win)
			WHERE kind = 'boundary' AND margin > 0 ORDER BY random() LIMIT 1) b});

	# The oracle is slow on a continent, so it gets only what is around the window.
	my $nearby = $table eq 'rounded' ? 't.geom' : 'ST_CollectionExtract(ST_Intersection(t.geom, ST_Expand(win, 0.1)))';

	sql($node, qq{
		CREATE TABLE ${table}_parts AS
		SELECT id, win, on_blocks, tolerance, greatest(tolerance, rqtree_clip_bound($index, win)) AS bound,
			nearby, c.geom AS clipped
		FROM (SELECT t.ctid AS row_id, id, win, on_blocks, $nearby AS nearby
				FROM ${table}_windows JOIN $table t ON t.geom && win OFFSET 0) n
			CROSS JOIN unnest('{0, 0.0005, 0.02}'::float8[]) tolerance
			LEFT JOIN LATERAL rqtree_clip($index, win, tolerance) c USING (row_id)});
	is( sql($node, qq{
			SELECT count(clipped) >= 3 * $windows AND bool_or(on_blocks), string_agg(
				format('row %s, %s, %s: %s', id, ST_AsText(win, 17), tolerance, fault), E'\\n')
				FILTER (WHERE fault IS NOT NULL)
			FROM ${table}_parts, clip_fault(nearby, clipped, win, bound) fault}),
		't|',
		"$table: results are valid, and their areas and vertices are within the bound");
	next if $table eq 'rounded';

	# Only a wedge along a side, which is thinner than the bound, may make a difference.
	my ($count, $within, $worst) = split /\|/, sql($node, qq{
		SELECT count(*), count(*) FILTER (WHERE distance <= bound), max(beyond_wedges / bound)
		FROM ${table}_parts, members_of(ST_Intersection(nearby, win), ST_Dimension(nearby)) exact,
			ST_HausdorffDistance(clipped, exact) distance,
			greatest(furthest(clipped, ST_Intersection(nearby, ST_Expand(win, bound))),
				furthest(ST_Intersection(nearby, ST_Expand(win, -bound)), clipped)) beyond_wedges
		WHERE tolerance = 0 AND NOT on_blocks AND clipped IS NOT NULL});

	note "$table: $within of $count results are within the bound, and beyond wedges $worst of it";
	cmp_ok($within, '>=', 0.75 * $count, "$table: most Hausdorff distances are within the bound");
	cmp_ok($worst, '<=', 1, "$table: all are, but for wedges along the sides");
}

done_testing();
