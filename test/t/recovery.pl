# After a crash, WAL replay gives a sound index that can be written to.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeTest qw(start_node sql is_sound);
use Test::More;

my $node = start_node('crashing', conf => 'checkpoint_timeout = 1h');

sub crash
{
	# A commit flushes the WAL before it, which VACUUM does not.
	sql($node, 'INSERT INTO flushes DEFAULT VALUES');
	$node->stop('immediate');
	$node->start;
	return;
}

sql($node, q{
	SELECT setseed(0);
	CREATE TABLE flushes ();
	CALL load_probes($$SELECT geom FROM shapes('ordinary', 13)$$);
	CHECKPOINT;
	CALL load_rows($$SELECT * FROM shapes('ordinary', 1000, 100)
		UNION ALL VALUES (0, place(blob(20000), 50, 50, 50)), (-1, NULL), (-2, 'POINT EMPTY')$$);
	CREATE UNLOGGED TABLE unlogged AS TABLE built;
	CREATE INDEX ON unlogged USING rqtree (geom) WITH (node_capacity = 6)});
crash();
is_sound($node, 'after a build and inserts', qw(built inserted));

is(sql($node, q{SELECT rows FROM rqtree_stats('unlogged_geom_idx')}),
	0, 'an unlogged index is empty');
sql($node, 'INSERT INTO unlogged TABLE built');
is_sound($node, 'refilled', 'unlogged');

# Replay must use the changes alone, where no page image follows a checkpoint.
sql($node, q{
	ALTER SYSTEM SET full_page_writes = off;
	SELECT pg_reload_conf();
	DELETE FROM built WHERE id = 0 OR ST_XMin(geom) < 50;
	CHECKPOINT;
	VACUUM built});
my $stats = q{SELECT rows, pages, free_pages FROM rqtree_stats('built_geom_idx')};
my $before = sql($node, $stats);
crash();
is(sql($node, $stats), $before, 'replay frees what VACUUM freed');
is_sound($node, 'after VACUUM', 'built');

# The free space map is not logged, so the next VACUUM must restore it.
my (undef, $pages, $free) = split /\|/, $before;
sql($node, q{
	VACUUM built;
	INSERT INTO built SELECT * FROM inserted WHERE id > 0 AND id < 300 AND ST_XMin(geom) < 50});
crash();
my (undef, $pages_after, $free_after) = split /\|/, sql($node, $stats);
ok($pages_after == $pages && $free_after < $free, 'freed pages are reused')
  or diag "$pages pages with $free free became $pages_after with $free_after";
is_sound($node, 'after reuse', 'built');

# A crash in the middle of a statement that writes large shapes.
sql($node, 'VACUUM inserted');
my $shapes = q{SELECT rows, shape_pages FROM rqtree_stats('inserted_geom_idx')};
my ($rows, $shape_pages) = split /\|/, sql($node, $shapes);
my $size = sql($node, q{SELECT pg_relation_size('inserted_geom_idx')});
my $writer = $node->background_psql('postgres', on_error_stop => 0);
$writer->query_until(
	qr/started/, q{\echo started
	INSERT INTO inserted SELECT -generate_series(10, 1000000), geom FROM inserted WHERE id = 0;
});
$node->poll_query_until('postgres',
	"SELECT pg_relation_size('inserted_geom_idx') > $size + 4e6")
  or die 'the insert did not start';
crash();
$writer->{run}->finish;
is_sound($node, 'after an interrupted insert', 'inserted');

sql($node, 'VACUUM (INDEX_CLEANUP on) inserted');
my ($rows_after, $shape_pages_after) = split /\|/, sql($node, $shapes);
is($rows_after, $rows, 'VACUUM removes the entries of that insert');
cmp_ok($shape_pages_after, '<=', $shape_pages, 'and its shapes');
is_sound($node, 'after that VACUUM', 'inserted');

done_testing();
