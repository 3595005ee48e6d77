# After a crash, WAL replay gives a sound index that can be written to.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeStress qw(kinds start_stress_node await send_query);
use RQTreeTest qw(sql is_sound);
use Test::More;

my $node = start_stress_node('crashing', conf => 'checkpoint_timeout = 1h');

sub crash
{
	sql($node, 'INSERT INTO flushes DEFAULT VALUES');
	$node->stop('immediate');
	$node->start;
	return;
}

sql($node, q{
	SELECT setseed(0);
	CHECKPOINT;
	CALL load_rows($$SELECT * FROM shapes('ordinary', 1000, 100)
		UNION ALL VALUES (0, place(blob(20000), 50, 50, 50)), (-1, NULL), (-2, 'POINT EMPTY')$$)});
crash();
is_sound($node, 'after a build and inserts', qw(built inserted));

# With wal_level = minimal, what a transaction writes to its own new index is not
# logged, but what later ones write there is.
for my $kind (kinds())
{
	sql(
		$node, "BEGIN;
		CALL make_table('$kind');
		INSERT INTO $kind (geom) SELECT stocked(200);
		COMMIT;
		INSERT INTO $kind (geom) SELECT stocked(200);
		CALL make_table('$kind', '${kind}_unlogged', 'UNLOGGED');
		INSERT INTO ${kind}_unlogged TABLE $kind");
}
is(sql($node, 'SHOW wal_level'), 'minimal', 'new indexes skip WAL');
crash();
for my $kind (kinds())
{
	is(sql($node, "SELECT rows FROM rqtree_stats('${kind}_unlogged_idx')"),
		0, "$kind: an unlogged index is empty");
	sql($node, "INSERT INTO ${kind}_unlogged TABLE $kind");
	is_sound($node, 'after a crash', $kind, "${kind}_unlogged");
}

# Concurrent builds that have read half of their tables, and written it out.
my @sessions = $node->background_psql('postgres');
$sessions[0]->query_safe('SELECT pg_advisory_lock(1)');
for my $kind (kinds())
{
	my $clause = sql($node, "SELECT index_clause('$kind')");

	push @sessions, $node->background_psql('postgres', on_error_stop => 0);
	send_query(
		$sessions[-1], "SET max_parallel_maintenance_workers = 0;
		CREATE INDEX CONCURRENTLY ${kind}_half ON $kind $clause WHERE id < 200 OR park(1, id)");
	await($node, "count(*) = $#sessions FROM parked");
}
sql($node, 'CHECKPOINT');
crash();
shift(@sessions)->quit;
$_->{run}->finish for @sessions;
for my $kind (kinds())
{
	is( sql(
			$node, "INSERT INTO $kind (geom) SELECT stocked(50);
			VACUUM (INDEX_CLEANUP on) $kind;
			SELECT indisvalid FROM pg_index WHERE indexrelid = '${kind}_half'::regclass;
			REINDEX INDEX ${kind}_half"),
		'f',
		"$kind: an interrupted build is invalid, and stops no writer");
	is_sound($node, 'after REINDEX', $kind);
}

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
send_query($writer,
	'INSERT INTO inserted SELECT -generate_series(10, 1000000), geom FROM inserted WHERE id = 0');
await($node, "pg_relation_size('inserted_geom_idx') > $size + 4e6");
crash();
$writer->{run}->finish;
is_sound($node, 'after an interrupted insert', 'inserted');

sql($node, 'VACUUM (INDEX_CLEANUP on) inserted');
my ($rows_after, $shape_pages_after) = split /\|/, sql($node, $shapes);
is($rows_after, $rows, 'VACUUM removes the entries of that insert');
cmp_ok($shape_pages_after, '<=', $shape_pages, 'and its shapes');
is_sound($node, 'after that VACUUM', 'inserted');

done_testing();
