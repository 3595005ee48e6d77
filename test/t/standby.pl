# A streaming standby replays to the same pages and gives the same answers.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use PostgreSQL::Test::Cluster;
use RQTreeTest qw(start_node sql is_sound);
use Test::More;

# With this setting the standby stops if a page differs from the primary's.
my $primary = start_node(
	'primary',
	allows_streaming => 1,
	conf => 'wal_consistency_checking = generic');
$primary->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'backup', has_streaming => 1);
$standby->append_conf('postgresql.conf',
	"hot_standby_feedback = on\nwal_receiver_status_interval = 1");
$standby->start;

sub replay
{
	my ($statements) = @_;
	sql($primary, "$statements; INSERT INTO flushes DEFAULT VALUES");
	$primary->wait_for_catchup($standby);
	return;
}

# Waits until the primary keeps only what the standby's snapshots now need.
sub await_feedback
{
	my $horizon = sql($standby,
		'SELECT min(backend_xmin::text::bigint) FROM pg_stat_activity');
	$primary->poll_query_until('postgres',
		"SELECT backend_xmin::text = '$horizon' FROM pg_stat_replication")
	  or die 'no feedback from the standby';
	return;
}

replay(q{
	SELECT setseed(0);
	CREATE TABLE flushes ();
	CALL load_probes($$SELECT geom FROM shapes('ordinary', 13)$$);
	CALL load_rows($$SELECT * FROM shapes('ordinary', 500, 60, 5)
		UNION ALL VALUES (0, place(blob(5000), 50, 50, 50)), (-1, NULL), (-2, 'POINT EMPTY')$$);
	CREATE UNLOGGED TABLE unlogged AS TABLE built;
	CREATE INDEX ON unlogged USING rqtree (geom)});
is_sound($standby, 'after a build and inserts', qw(built inserted));

my (undef, undef, $error) = $standby->psql('postgres',
	q{SELECT * FROM rqtree_check('unlogged_geom_idx')});
like($error, qr/unlogged/, 'an unlogged index cannot be read on a standby');

# A cursor that began before the primary vacuums and refills.  It pins a heap
# page, which replay would wait for if that page also held a dead row, so each
# row has a page to itself.
replay(q{
	CREATE TABLE spread (id int, geom geometry, pad char(500) DEFAULT '') WITH (fillfactor = 10);
	ALTER TABLE spread ALTER pad SET STORAGE PLAIN;
	INSERT INTO spread TABLE built;
	CREATE INDEX ON spread USING rqtree (geom) WITH (node_capacity = 4, block_edges = 4);
	DELETE FROM spread WHERE id = 0 OR ST_XMin(geom) > 40});
my $query =
  'SELECT id FROM spread WHERE ST_DWithin(geom, ST_Point(50, 50), 60)';
my $reader = $standby->background_psql('postgres');
my $expected = sql($standby, "$query ORDER BY id");
$reader->query_safe(
	"BEGIN; SELECT use_scan('plain'), require_scan('$query', 'plain');
	DECLARE c NO SCROLL CURSOR FOR $query");
my $first = $reader->query_safe('FETCH 5 FROM c');
await_feedback();

replay('VACUUM spread');
my $free = q{SELECT free_pages FROM rqtree_stats('spread_geom_idx')};
my $freed = sql($standby, $free);
is_sound($standby, 'after VACUUM', 'spread');
replay(q{INSERT INTO spread
	SELECT id + 1000, ST_FlipCoordinates(geom) FROM built});
cmp_ok(sql($standby, $free), '<', $freed, 'freed pages were reused');

my @ids = split /\n/, "$first\n" . $reader->query_safe('FETCH ALL FROM c');
is(join("\n", sort { $a <=> $b } @ids),
	$expected, 'the cursor returns the rows of its snapshot');
is( $reader->query_safe(
		"COMMIT; SELECT disagreements('{spread}', '^st_intersects')"),
	'',
	'its connection sees the new tree');
$reader->quit;
is_sound($standby, 'after the refill', 'spread');

$standby->promote;
sql($standby, q{
	INSERT INTO unlogged TABLE built;
	DELETE FROM spread WHERE id % 2 = 0;
	VACUUM spread;
	INSERT INTO spread SELECT id + 2000, geom FROM built});
is_sound($standby, 'after promotion', qw(spread unlogged));

done_testing();
