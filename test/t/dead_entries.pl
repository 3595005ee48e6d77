# Marking and reclaiming dead entries takes no row from a standby's snapshot, and
# mistakes no new row for a dead one.  docs/design/locking.md has the argument.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeStress qw(kinds start_stress_node start_standby replay);
use RQTreeTest qw(sql is_sound);
use Test::More;

my $primary = start_stress_node('primary', allows_streaming => 1);
my $standby = start_standby($primary, 'max_standby_streaming_delay = 0');

sub count_of
{
	my ($table) = @_;
	my $query = "SELECT count(*) FROM $table WHERE geom &< ST_Point(200, 0)";

	return "SELECT FROM use_scan('plain'), require_scan('$query', 'plain'); $query";
}

# The heap pages have so much room that nothing prunes them, so any conflict is
# the index's own.
sub test_standby
{
	my ($table) = @_;

	replay(
		$primary, $standby, "CALL make_table('$table');
		ALTER TABLE $table SET (fillfactor = 20);
		INSERT INTO $table (geom) SELECT stocked(200);
		ALTER TABLE $table SET (fillfactor = 100)");

	my $reader = $standby->background_psql('postgres', on_error_stop => 0);
	my $offset = -s $standby->logfile;

	is($reader->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ;' . count_of($table)),
		200, "$table: a standby's snapshot has the rows");
	replay($primary, $standby,
		"DELETE FROM $table WHERE id > 50; BEGIN;" . count_of($table) . '; COMMIT');
	is(sql($standby, "SELECT marked('${table}_idx')"),
		150, "$table: a scan on the primary marks the deleted ones");
	is($reader->query_safe(count_of($table)), 200, "$table: the snapshot still has them all");
	ok(!$standby->log_contains(qr/conflict with recovery/, $offset), "$table: with no conflict");

	replay($primary, $standby, "INSERT INTO $table (geom) SELECT stocked(400)");
	cmp_ok(sql($standby, "SELECT rows FROM rqtree_stats('${table}_idx')"),
		'<', 550, "$table: inserts reclaim the entries");
	ok($standby->log_contains(qr/row versions that must be removed/, $offset),
		"$table: which ends the snapshot's session");
	$reader->{run}->kill_kill;
	is_sound($standby, 'afterwards', $table);
	return;
}

# A cursor passes dead rows, and marks their entries only when it is closed.  By
# then the same leaf has new rows with the same TIDs and boxes.
sub test_reused_tids
{
	my ($table) = @_;
	my $dead = "INSERT INTO $table (geom) SELECT ST_Point(1, 1) FROM generate_series(1, 300)";
	my $reader = $primary->background_psql('postgres');

	sql(
		$primary, "CALL make_table('$table');
		ALTER INDEX ${table}_idx RESET (node_capacity);
		REINDEX TABLE $table;
		$dead;
		INSERT INTO $table (geom) SELECT ST_Point(9, i) FROM generate_series(1, 100) i;
		CREATE TABLE ${table}_tids AS SELECT ctid AS tid FROM $table WHERE id <= 300;
		DELETE FROM $table WHERE id <= 300");
	is( $reader->query_safe(
			"BEGIN; SELECT FROM use_scan('plain');
			DECLARE c NO SCROLL CURSOR FOR SELECT ST_Y(geom) FROM $table ORDER BY geom <-> ST_Point(1, 1);
			MOVE 80 c; FETCH c"),
		81,
		"$table: a cursor passes the dead rows");
	is( sql(
			$primary, "SELECT marked('${table}_idx'); VACUUM (INDEX_CLEANUP on) $table; $dead;
			SELECT count(*) > 100 FROM $table JOIN ${table}_tids ON $table.ctid = tid"),
		"0\nt",
		"$table: it has marked none when new rows take their TIDs");
	$reader->query_safe('COMMIT');
	$reader->quit;
	is(sql($primary, "SELECT marked('${table}_idx'); BEGIN;" . count_of($table)),
		"0\n400", "$table: the new rows are not marked");
	return;
}

# With the server's table of locks full, a statement fails if it needs another
# heavyweight lock.  Returns the error of an insert then, and whether the leaves
# have changed in number.
sub insert_without_locks
{
	my ($table, $rows) = @_;
	my $leaves = "SELECT leaf_pages FROM rqtree_stats('${table}_idx')";
	my $before = sql($primary, $leaves);
	my (undef, undef, $error) = $primary->psql(
		'postgres', "SET client_min_messages = error;
		BEGIN;
		PREPARE add(int) AS INSERT INTO $table (geom) SELECT $rows FROM generate_series(1, \$1) i;
		EXECUTE add(1);
		DO \$\$ BEGIN
			FOR key IN 1 .. 10000000 LOOP PERFORM pg_advisory_lock(key); END LOOP;
		EXCEPTION WHEN out_of_memory THEN NULL;
		END \$\$;
		EXECUTE add(40);
		SELECT pg_advisory_unlock_all();
		COMMIT");

	return ($error =~ /ERROR: +(.*)/ ? $1 : 'no error') . '|' . (sql($primary, $leaves) - $before);
}

sub test_writer_lock
{
	my ($table) = @_;

	# VACUUM leaves room in the table, which would otherwise be locked to extend it.
	sql(
		$primary, "CALL make_table('$table');
		INSERT INTO $table (geom) SELECT dots(3000) UNION ALL SELECT NULL;
		DELETE FROM $table WHERE id <= 2000;
		VACUUM $table;
		ALTER INDEX ${table}_idx SET (node_capacity = 100, fillfactor = 10);
		REINDEX TABLE $table");
	is(insert_without_locks($table, 'CASE WHEN i % 9 > 0 THEN ST_Point(random() * 200, random() * 200) END'),
		'no error|0', "$table: inserts that add and widen take no writer lock");
	sql($primary, "ALTER INDEX ${table}_idx SET (node_capacity = 4); REINDEX TABLE $table");
	like(insert_without_locks($table, 'ST_Point(50 + i / 1e3, 50)'),
		qr/^out of shared memory/, "$table: inserts that split do");
	return;
}

# VACUUM keeps an inner node that has split lately, even if it frees all its
# children.  A row without a box prefers such a node.
sub test_childless_node
{
	my ($columns) = @_;
	my $holder = $primary->background_psql('postgres');
	my $childless = "SELECT count(*) FROM rqtree_nodes('line_idx') WHERE level > 0 AND entries = 0";

	sql(
		$primary, "CREATE TABLE line AS SELECT i AS id, ST_Point(i, i) AS geom FROM generate_series(1, 64) i;
		CREATE INDEX line_idx ON line USING rqtree $columns WITH (node_capacity = 4, fillfactor = 100);
		DELETE FROM line WHERE id <= 60");
	$holder->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
	is( sql(
			$primary, "INSERT INTO line SELECT i, ST_Point(i, i) FROM generate_series(65, 70) i;
			VACUUM line; $childless;
			INSERT INTO line VALUES (0, NULL); $childless;
			SELECT count(*) FROM rqtree_check('line_idx', true)"),
		"1\n0\n0",
		"$columns: an insert gives a childless node a child");
	$holder->quit;
	sql($primary, 'DROP TABLE line');
	return;
}

# A snapshot from before a promotion is taken up by a transaction from after it.
sub test_promotion
{
	my $reader = $standby->background_psql('postgres');

	replay($primary, $standby,
		"CALL make_table('rq'); INSERT INTO rq (geom) SELECT dots(100)");

	my $snapshot =
	  $reader->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT pg_export_snapshot()');

	replay($primary, $standby, 'DELETE FROM rq WHERE id > 50; BEGIN;' . count_of('rq') . '; COMMIT');
	$standby->promote;
	is( sql(
			$standby, "SELECT marked('rq_idx');
			BEGIN ISOLATION LEVEL REPEATABLE READ; SET TRANSACTION SNAPSHOT '$snapshot';" . count_of('rq')),
		"50\n100",
		"a standby's snapshot ignores the marks after a promotion too");
	$reader->quit;
	return;
}

# Each version is made by a transaction of its own, and an old snapshot keeps all alive.
sub test_many_versions
{
	my $shapes = "SELECT shape_pages FROM rqtree_stats('versions_geom')";
	my $built = sql(
		$primary, qq{
		CREATE TABLE versions AS SELECT 0 AS n, blob(8000) AS geom;
		CREATE INDEX ON versions (n);
		CREATE INDEX versions_geom ON versions USING rqtree (geom);
		$shapes});
	my $reader = $primary->background_psql('postgres');

	$reader->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT n FROM versions');
	is( sql(
			$primary, qq{
			SET enable_seqscan = off; SET synchronous_commit = off;
			DO 'BEGIN FOR i IN 0 .. 2999 LOOP UPDATE versions SET n = n + 1 WHERE n = i; COMMIT; END LOOP; END';
			SELECT rows FROM rqtree_stats('versions_geom');
			$shapes;
			SELECT * FROM rqtree_check('versions_geom', true)}),
		"3001\n$built",
		'thousands of versions that are not dead share one shape');
	$reader->quit;
	return;
}

test_many_versions();
for my $table (kinds())
{
	test_standby($table);
	test_reused_tids($table);
	test_writer_lock($table) if $table ne 'rq';
}
test_childless_node($_) for '(geom)', '(geom) INCLUDE (id)', '(geom, id)';
test_promotion();

done_testing();
