# Without hot_standby_feedback, a scan that replay has overtaken gives the right
# rows or is cancelled with SQLSTATE 40001.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeStress
  qw(kinds start_stress_node start_standby await replay send_query outcome sequential_rows);
use RQTreeTest qw(sql);
use Test::More;

# With no limit to the delay, the server itself never cancels a query.
my $primary = start_stress_node('primary', allows_streaming => 1);
my $standby = start_standby($primary, 'max_standby_streaming_delay = -1');
my $reader = $standby->background_psql('postgres', on_error_stop => 0);
my $everywhere = 'geom &< ST_Point(200, 0)';
my $log_offset = 0;

$reader->set_query_timer_restart;

# Old rows fill their heap pages beyond the fillfactor that new ones get.  Replay
# then has nothing to clean on the page that a cursor has pinned.
sub fill
{
	my ($table, $rows) = @_;

	replay(
		$primary, $standby, "SELECT setseed(" . rand() . ");
		CALL make_table('$table');
		INSERT INTO $table (geom) SELECT $rows;
		ALTER TABLE $table SET (fillfactor = 10);
		ANALYZE $table");
	return;
}

# Returns the first rows.
sub open_cursor
{
	my ($query, $count) = @_;
	my $ordered = $query =~ /ORDER BY/ ? 'true' : 'false';

	$reader->query_safe(
		"BEGIN; SELECT use_scan('plain'), require_scan('$query', 'plain', NOT $ordered, $ordered);
		DECLARE c NO SCROLL CURSOR FOR $query");
	return split /\n/, $reader->query_safe("FETCH $count c");
}

sub is_cancelled
{
	my ($statement, $detail, $name) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	is(scalar outcome($reader, $statement), '40001', "$name: cancelled");
	ok($standby->log_contains($detail, $log_offset), "$name: by the index");
	$log_offset = -s $standby->logfile;
	$reader->query_safe('ROLLBACK');
	return;
}

sub queries
{
	my ($table) = @_;
	return (
		plain => "SELECT id FROM $table WHERE $everywhere",
		ordered => "SELECT id FROM $table ORDER BY geom <-> ST_Point(-5, -9)");
}

# Nodes split under the cursor, and the halves that hold no live row are freed.
for my $table (kinds())
{
	my %queries = queries($table);

	for my $scan (sort keys %queries)
	{
		fill($table, 'dots(200)');
		open_cursor($queries{$scan}, 1);
		replay(
			$primary, $standby,
			"BEGIN; INSERT INTO $table (geom) SELECT dots(3000); ROLLBACK;
			VACUUM (INDEX_CLEANUP on) $table");
		is_cancelled('MOVE ALL c', qr/have been freed/,
			"$table, $scan scan, pages freed");
	}
}

# Rows move between trees under the cursor.
for my $table (grep { $_ ne 'rq' } kinds())
{
	my %queries = queries($table);

	fill($table, 'stocked(300)');
	for my $scan (sort keys %queries)
	{
		my @expected = sequential_rows($standby, $queries{$scan});
		my @got = open_cursor($queries{$scan}, 20);

		for my $count (20, 20, 'ALL')
		{
			replay($primary, $standby,
				"INSERT INTO $table (geom) SELECT stocked(200); CALL insert_until_move('$table')");
			push @got, split /\n/, $reader->query_safe("FETCH $count c");
		}
		$reader->query_safe('COMMIT');
		if ($scan eq 'plain')
		{
			@got = sort @got;
			@expected = sort @expected;
		}
		is("@got", "@expected",
			"$table, $scan scan: restarts, and returns each row once");
	}
}

my $moved = qr/Rows moved between trees/;
my %queries = queries('smr');

# 64 kB list 2,048 rows.
fill('smr', 'stocked(2500, 0.5)');
$reader->query_safe(q{SET work_mem = '64kB'});
open_cursor($queries{plain}, 2200);
replay($primary, $standby, q{CALL insert_until_move('smr')});
is_cancelled('MOVE ALL c', $moved, 'more rows than work_mem lists');

my $writer = $primary->background_psql('postgres');

# Replay is awaited in the reader's session, which is far quicker than polling.
sub move_once
{
	my $lsn = $writer->query_safe(
		q{CALL insert_until_move('smr'); SELECT pg_current_wal_flush_lsn()});

	$reader->query_safe("CALL await_replay('$lsn', commits => false)");
	return;
}

$writer->set_query_timer_restart;
$writer->query_safe('SET seed = ' . rand);
open_cursor($queries{plain}, 1);
is(scalar(grep { move_once(); outcome($reader, 'MOVE 1 c') eq '00000' } 1 .. 100),
	100, 'a scan restarts 100 times');
move_once();
is_cancelled('MOVE 1 c', $moved, 'one restart more');
$writer->quit;

my $holder = $standby->background_psql('postgres');
my $parked = "SELECT count(*) FROM smr WHERE $everywhere AND park(1, id)";

$holder->query_safe('SELECT pg_advisory_lock(1)');
$reader->query_safe("BEGIN; SELECT use_parallel_scan('$parked')");
send_query($reader, $parked);
await($standby, 'count(*) = 3 FROM parked');
replay($primary, $standby, q{CALL insert_until_move('smr')});
$holder->quit;
is_cancelled(undef, $moved, 'a parallel scan');
$reader->quit;

done_testing();
