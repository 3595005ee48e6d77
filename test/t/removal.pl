# Creating, using and dropping the extension leaves the catalogs, and PostGIS's
# plans and answers, as they were.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeTest qw(start_node sql);
use Test::More;

my $node = start_node('removal');

# A database that has never held the extension.
sql($node, 'CREATE DATABASE gis');
$node->safe_psql(
	'gis', q{
	CREATE EXTENSION postgis;
	CREATE TABLE t AS SELECT i AS id, ST_Buffer(ST_Point(i % 50, i / 50), 0.4, 16) AS geom
	FROM generate_series(0, 1999) i;
	CREATE INDEX by_gist ON t USING gist (geom);
	ANALYZE t});

# xmin also shows a row that was changed and changed back.
my $catalogs = join ';', map {
	"SELECT '$_', count(*), md5(string_agg(c.xmin || c::text, ',' ORDER BY c::text))
	FROM $_ c"
} qw(pg_aggregate pg_am pg_amop pg_amproc pg_cast pg_depend pg_description
  pg_extension pg_opclass pg_operator pg_opfamily pg_proc pg_type);

my $query = q{SELECT id FROM t WHERE ST_DWithin(geom, ST_Point(7, 7), 0.7) ORDER BY id};
my $behaviour = "EXPLAIN (COSTS OFF) $query; $query";
my $indexes = q{
	CREATE INDEX by_rqtree ON t USING rqtree (geom);
	CREATE INDEX by_smrtree ON t USING smrtree (geom)};

my $catalogs_before = $node->safe_psql('gis', $catalogs);
my $before = $node->safe_psql('gis', $behaviour);
like($before, qr/by_gist.*^356\n357\n358$/ms, 'GiST serves the query at first');

$node->safe_psql('gis', "CREATE EXTENSION rqtree; $indexes");
isnt($node->safe_psql('gis', $catalogs),
	$catalogs_before, 'the comparison of catalogs sees the extension');

my (undef, undef, $error) = $node->psql('gis', 'DROP EXTENSION rqtree');
like(
	$error,
	qr/index by_rqtree depends on.*CASCADE/s,
	'the extension is not dropped from under its indexes');

# The planner hook stays loaded in the connection that drops the extension.
my ($during, $after) = split /\ndropped\n/, $node->safe_psql(
	'gis', qq{
	BEGIN; DROP INDEX by_gist; $behaviour; ROLLBACK;
	DROP EXTENSION rqtree CASCADE;
	SELECT 'dropped';
	$behaviour});
like($during, qr/Index Name: by_(rq|smr)tree/, 'the extension was in use');
is($after, $before, 'the same connection has the old plan and rows');
is($node->safe_psql('gis', $behaviour), $before, 'so has a new connection');
is($node->safe_psql('gis', $catalogs),
	$catalogs_before, 'the catalogs are as they were');

# A server without the library is played by a catalog that names another file.  From
# PostgreSQL 18 on, the planner asks each method that has an operator whether it orders.
$node->safe_psql(
	'gis', q{
	CREATE EXTENSION rqtree;
	UPDATE pg_proc SET probin = 'absent' WHERE probin ~ 'rqtree'});
my $fails = $node->pg_version >= 18;
(undef, undef, $error) = $node->psql('gis', 'SELECT FROM t WHERE id = 1');
like($error, $fails ? qr/could not access file "absent"/ : qr/^$/,
	'without the library, an ordinary query ' . ($fails ? 'fails' : 'works') . ', as the manual says');
is($node->safe_psql('gis', "DROP EXTENSION rqtree CASCADE; $behaviour"),
	$before, 'the extension can be dropped without its library');

done_testing();
